//! The 11 tables of Luis Rocha's Chinook sample database.

use lazy_record::json::load_at;
use lazy_record::{Result, lazy_record, transaction};

lazy_record! {
    pub struct Genre {
        attrs { name: String }
        json { id: "GenreId" }
    }

    pub struct MediaType {
        attrs { name: String }
        json { id: "MediaTypeId" }
    }

    pub struct Artist {
        attrs { name: String }
        has_many {
            albums: Album [inverse_of: artist, dependent: destroy],
            tracks: Track [through: albums.tracks],
        }
        indexes { name }
        json { id: "ArtistId" }
    }

    pub struct Album {
        attrs { title: String }
        belongs_to { artist: Artist }
        has_many { tracks: Track [inverse_of: album, dependent: destroy] }
        json { id: "AlbumId" }
    }

    pub struct Track {
        attrs {
            name: String,
            composer: Option<String>,
            milliseconds: u32,
            bytes: u32,
            unit_price: f64,
        }
        validates { name: [presence()], unit_price: [greater_than(0.0)] }
        belongs_to { album: Album, genre: Genre, media_type: MediaType }
        has_one { artist: Artist [through: album.artist] }
        has_many {
            listings: PlaylistTrack [inverse_of: track, dependent: destroy],
            playlists: Playlist [through: listings.playlist],
        }
        scopes { longest(count: usize) => order(Track::MILLISECONDS.desc()).limit(count) }
        indexes { milliseconds [sorted] }
        hooks { before_validation(t) { empty_to_none([&mut t.composer]); } }
        json { id: "TrackId" }
    }

    pub struct Playlist {
        attrs { name: String }
        has_many {
            listings: PlaylistTrack [inverse_of: playlist, dependent: destroy],
            tracks: Track [through: listings.track],
        }
        json { id: "PlaylistId" }
    }

    pub struct PlaylistTrack {
        validates { track_id: [uniqueness().scope(PlaylistTrack::PLAYLIST_ID)] }
        belongs_to { playlist: Playlist, track: Track }
        json {}
    }

    pub struct Employee {
        attrs { first_name: String, last_name: String, title: String }
        belongs_to { manager: Employee [optional] }
        has_many {
            reports: Employee [inverse_of: manager],
            customers: Customer [inverse_of: support_rep],
        }
        json { id: "EmployeeId", manager_id: "ReportsTo" }
    }

    pub struct Customer {
        attrs {
            first_name: String,
            last_name: String,
            company: Option<String>,
            state: Option<String>,
            country: String,
        }
        belongs_to { support_rep: Employee [optional] }
        has_many {
            invoices: Invoice [inverse_of: customer, dependent: restrict],
            tracks: Track [through: invoices.lines.track],
        }
        hooks { before_validation(c) { empty_to_none([&mut c.company, &mut c.state]); } }
        json { id: "CustomerId" }
    }

    pub struct Invoice {
        attrs { invoice_date: String, billing_country: String, total: f64 }
        belongs_to { customer: Customer }
        has_many { lines: InvoiceLine [inverse_of: invoice, dependent: destroy] }
        json { id: "InvoiceId" }
    }

    pub struct InvoiceLine {
        attrs { unit_price: f64, quantity: u32 }
        belongs_to { invoice: Invoice, track: Track }
        json { id: "InvoiceLineId" }
    }
}

/// In this data an empty string means that there is no value.
fn empty_to_none<const N: usize>(fields: [&mut Option<String>; N]) {
    for field in fields {
        field.take_if(|text| text.is_empty());
    }
}

pub fn load(data: &[u8]) -> Result<()> {
    transaction(|| {
        load_at::<Genre>(data, "/Genre")?;
        load_at::<MediaType>(data, "/MediaType")?;
        load_at::<Artist>(data, "/Artist")?;
        load_at::<Album>(data, "/Album")?;
        load_at::<Track>(data, "/Track")?;
        load_at::<Playlist>(data, "/Playlist")?;
        load_at::<PlaylistTrack>(data, "/PlaylistTrack")?;
        load_at::<Employee>(data, "/Employee")?;
        load_at::<Customer>(data, "/Customer")?;
        load_at::<Invoice>(data, "/Invoice")?;
        load_at::<InvoiceLine>(data, "/InvoiceLine")?;
        Ok(())
    })
}
