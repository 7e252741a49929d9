//! Answers questions about a music store: `cargo run --example music_store --features json -- FILE`.
//!
//! FILE is `ChinookData.json` of the Chinook sample database. With the feature `sqlite` too, it
//! may be `Chinook_Sqlite.sqlite`. Without a file, a few made-up rows serve.

mod models;

use models::{Artist, Customer, Employee, Genre, Invoice, Playlist, Track};
use std::error::Error;
use std::process::ExitCode;

fn main() -> ExitCode {
    match load().and_then(|()| report()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn load() -> Result<(), Box<dyn Error>> {
    let data = match std::env::args().nth(1) {
        #[cfg(feature = "sqlite")]
        Some(path) if !path.ends_with(".json") => return Ok(models::open(path)?),
        Some(path) => {
            std::fs::read(&path).map_err(|error| format!("cannot read {path}: {error}"))?
        }
        None => include_bytes!("sample.json").to_vec(),
    };
    Ok(models::load(&data)?)
}

fn report() -> Result<(), Box<dyn Error>> {
    let without_albums = Artist::all().where_not(Artist::ALBUMS.exists()).count();
    println!(
        "{} tracks; {} artists, {without_albums} with no album",
        Track::count(),
        Artist::count()
    );
    if let Some(genre) = Track::all().mode(Track::GENRE_ID).and_then(Genre::find) {
        let buyers = Customer::where_by(Customer::TRACKS.matches(Track::GENRE.is(&genre)));
        println!(
            "The commonest genre is {}; customers who bought it: {}",
            genre.name,
            buyers.count()
        );
    }
    let love = Track::all().where_args("name LIKE ?", &["%love%".into()])?;
    println!("Tracks with love in their name: {}", love.count());

    println!("\nLongest tracks");
    for (track, artist) in Track::longest(3).joins(Track::ARTIST) {
        println!("{:6} min  {}, by {}", track.milliseconds / 60_000, track.name, artist.name);
    }

    println!("\nFirst playlists");
    for playlist in Playlist::where_by(Playlist::TRACKS.exists()).limit(3) {
        println!(
            "{:6} min  {}",
            playlist.tracks().sum(Track::MILLISECONDS) / 60_000,
            playlist.name
        );
    }

    println!("\nSales, by employee");
    for employee in Employee::where_by(Employee::CUSTOMERS.exists()).order(Employee::LAST_NAME) {
        let sales =
            Invoice::where_by(Invoice::CUSTOMER.matches(Customer::SUPPORT_REP.is(&employee)));
        println!(
            "{:10.2}  {} {}",
            sales.sum(Invoice::TOTAL),
            employee.first_name,
            employee.last_name
        );
    }
    Ok(())
}
