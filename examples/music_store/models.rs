//! The 11 tables of Luis Rocha's Chinook sample database.

use lazy_record::json::load_at;
use lazy_record::{Result, lazy_record, transaction};

/// In your program, `table` is a section like the others. This one also builds without the feature
/// `sqlite`, so each stands after its model, and is put in only if that is on.
macro_rules! models {
    ($(pub struct $Model:ident { $($sections:tt)* } table $table:tt)*) => {
        #[cfg(feature = "sqlite")]
        lazy_record! { $(pub struct $Model { $($sections)* table $table })* }
        #[cfg(not(feature = "sqlite"))]
        lazy_record! { $(pub struct $Model { $($sections)* })* }
    };
}

models! {
    pub struct Genre {
        attrs { name: String }
        json { id: "GenreId" }
    }
    table { "Genre", id: "GenreId" }

    pub struct MediaType {
        attrs { name: String }
        json { id: "MediaTypeId" }
    }
    table { "MediaType", id: "MediaTypeId" }

    pub struct Artist {
        attrs { name: String }
        has_many {
            albums: Album [inverse_of: artist, dependent: destroy],
            tracks: Track [through: albums.tracks],
        }
        indexes { name }
        json { id: "ArtistId" }
    }
    table { "Artist", id: "ArtistId" }

    pub struct Album {
        attrs { title: String }
        belongs_to { artist: Artist }
        has_many { tracks: Track [inverse_of: album, dependent: destroy] }
        json { id: "AlbumId" }
    }
    table { "Album", id: "AlbumId", artist_id: "ArtistId" }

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
        has_many { playlists: Playlist [inverse_of: tracks] }
        scopes { longest(count: usize) => order(Track::MILLISECONDS.desc()).limit(count) }
        indexes { milliseconds [sorted] }
        hooks { before_validation(t) { empty_to_none([&mut t.composer]); } }
        json { id: "TrackId" }
    }
    table {
        "Track", id: "TrackId", unit_price: "UnitPrice",
        album_id: "AlbumId", genre_id: "GenreId", media_type_id: "MediaTypeId",
    }

    pub struct Playlist {
        attrs { name: String }
        has_many { tracks: Track }
        json { id: "PlaylistId" }
    }
    table { "Playlist", id: "PlaylistId", tracks: "PlaylistTrack"("PlaylistId", "TrackId") }

    pub struct Employee {
        attrs { first_name: String, last_name: String, title: String }
        belongs_to { manager: Employee [optional] }
        has_many {
            reports: Employee [inverse_of: manager],
            customers: Customer [inverse_of: support_rep],
        }
        json { id: "EmployeeId", manager_id: "ReportsTo" }
    }
    table {
        "Employee", id: "EmployeeId", first_name: "FirstName",
        last_name: "LastName", manager_id: "ReportsTo",
    }

    pub struct Customer {
        attrs {
            first_name: String,
            last_name: String,
            email: String,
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
    table {
        "Customer", id: "CustomerId", first_name: "FirstName",
        last_name: "LastName", support_rep_id: "SupportRepId",
    }

    pub struct Invoice {
        attrs { invoice_date: String, billing_country: String, total: f64 }
        belongs_to { customer: Customer }
        has_many { lines: InvoiceLine [inverse_of: invoice, dependent: destroy] }
        json { id: "InvoiceId" }
    }
    table {
        "Invoice", id: "InvoiceId", invoice_date: "InvoiceDate",
        billing_country: "BillingCountry", customer_id: "CustomerId",
    }

    pub struct InvoiceLine {
        attrs { unit_price: f64, quantity: u32 }
        belongs_to { invoice: Invoice, track: Track }
        json { id: "InvoiceLineId" }
    }
    table {
        "InvoiceLine", id: "InvoiceLineId", unit_price: "UnitPrice",
        invoice_id: "InvoiceId", track_id: "TrackId",
    }
}

lazy_record! {
    /// One entry of a playlist, as the JSON file has it.
    struct Listing {
        attrs { playlist_id: u64, track_id: u64 }
        hooks { after_create(l) { Playlist::fetch(l.playlist_id)?.tracks().push(&Track::fetch(l.track_id)?)?; } }
        json {}
    }
}

/// In this data an empty string means that there is no value.
fn empty_to_none<const N: usize>(fields: [&mut Option<String>; N]) {
    for field in fields {
        field.take_if(|text| text.is_empty());
    }
}

/// Loads the JSON file into memory, and makes that current.
pub fn load(data: &[u8]) -> Result<()> {
    lazy_record::reset();
    transaction(|| {
        load_at::<Genre>(data, "/Genre")?;
        load_at::<MediaType>(data, "/MediaType")?;
        load_at::<Artist>(data, "/Artist")?;
        load_at::<Album>(data, "/Album")?;
        load_at::<Track>(data, "/Track")?;
        load_at::<Playlist>(data, "/Playlist")?;
        load_at::<Listing>(data, "/PlaylistTrack")?.delete_all()?;
        load_at::<Employee>(data, "/Employee")?;
        load_at::<Customer>(data, "/Customer")?;
        load_at::<Invoice>(data, "/Invoice")?;
        load_at::<InvoiceLine>(data, "/InvoiceLine")?;
        Ok(())
    })
}

/// Opens the SQLite file, and makes that current.
#[cfg(feature = "sqlite")]
pub fn open(path: impl AsRef<std::path::Path>) -> Result<()> {
    let db = lazy_record::sqlite::Database::options().read_only().open::<Customer>(path)?;
    db.registry().make_current();
    Ok(())
}
