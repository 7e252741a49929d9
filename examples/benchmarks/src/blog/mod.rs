//! A blog in a file that is opened with `concurrent()`, beside SQLite.
//!
//! SQLite reads a copy of the same file, so it has the same indexes. It runs under WAL, with
//! statistics, prepared statements and a connection for each thread.

mod contestants;
mod models;
mod threads;
mod writes;

use crate::report::{Outcome, figure, fresh_file, heading, median, row};
use contestants::{Client, Contestant, Listing, Ours, Sqlite};
use lazy_record::sqlite::Database;
use std::hint::black_box;
use std::time::{Duration, Instant};

const ROUNDS: usize = 5;
const LISTING_TIME: Duration = Duration::from_millis(50);
const COMPARED_PAGES: u64 = 5;
const LISTINGS: [(&str, Listing); 8] = [
    ("of all", Listing::All),
    ("of a feed", Listing::Feed),
    ("of a popular tag", Listing::PopularTag),
    ("of a rare tag", Listing::RareTag),
    ("by author", Listing::ByAuthor),
    ("favourited by a user", Listing::Favourited),
    ("by an author found without an index", Listing::ByAuthorWithoutIndex),
    ("favourited by a user found without an index", Listing::FavouritedWithoutIndex),
];

/// Measures the two in turn, so that noise meets both alike, and gives the median of each.
fn in_turn<T: Copy>(
    rounds: usize,
    pair: [T; 2],
    measure: impl Fn(T) -> Outcome<f64>,
) -> Outcome<[f64; 2]> {
    let mut samples = [Vec::new(), Vec::new()];
    for _ in 0..rounds {
        for (one, samples) in pair.into_iter().zip(&mut samples) {
            samples.push(measure(one)?);
        }
    }
    Ok(samples.map(|samples| median(&samples)))
}

/// The mean, over as many reads as fit in the duration.
fn seconds_for_each_read(
    client: &dyn Client,
    listing: Listing,
    duration: Duration,
) -> Outcome<f64> {
    let start = Instant::now();
    let mut reads = 0;
    while start.elapsed() < duration {
        black_box(client.newest(listing, reads)?);
        reads += 1;
    }
    Ok(start.elapsed().as_secs_f64() / reads as f64)
}

fn compare_answers(label: &str, listing: Listing, clients: [&dyn Client; 2]) -> Outcome<()> {
    let mut articles = 0;
    for seed in 0..COMPARED_PAGES {
        let page = clients[0].newest(listing, seed)?;
        if page != clients[1].newest(listing, seed)? {
            return Err(format!("the answers differ: newest 20 {label}").into());
        }
        articles += page.len();
    }
    if articles == 0 {
        return Err(format!("nothing was found: newest 20 {label}").into());
    }
    Ok(())
}

fn report_listings(ours: &Ours, sqlite: &Sqlite) -> Outcome<()> {
    let clients = [&*ours.connect()?, &*sqlite.connect()?];
    heading(
        "The blog's newest 20 articles: microseconds (ours ÷ theirs)",
        &["", "lazy_record", "SQLite", "our plan"],
    );
    for (label, listing) in LISTINGS {
        compare_answers(label, listing, clients)?;
        let times = in_turn(ROUNDS, clients, |client| {
            seconds_for_each_read(client, listing, LISTING_TIME)
        })?;
        let [our_time, their_time] = times.map(|time| time * 1e6);
        let beside = format!("{} ({:.2})", figure(their_time), our_time / their_time);
        row(&[label.to_owned(), figure(our_time), beside, ours.explain(listing)?]);
    }
    Ok(())
}

fn report_on_files() -> Outcome<()> {
    let path = fresh_file("blog")?;
    let filled = Database::options().fast().open::<models::User>(&path)?;
    filled.registry().enter(models::fill)?;
    filled.close()?;
    drop(filled);

    let sqlite = Sqlite { path: fresh_file("blog_sqlite")? };
    std::fs::copy(&path, &sqlite.path)?;
    // It stays open, so that no measured connection is the last, which would checkpoint the file.
    let connection = rusqlite::Connection::open(&sqlite.path)?;
    connection.execute_batch("PRAGMA journal_mode = WAL; ANALYZE")?;
    let db = Database::options().concurrent().open::<models::User>(&path)?;
    let ours = Ours { path, db };

    report_listings(&ours, &sqlite)?;
    threads::report_rates([&ours, &sqlite])?;
    threads::report_waits([&ours, &sqlite])?;
    Ok(ours.db.close()?)
}

pub fn report() -> Outcome<()> {
    report_on_files()?;
    writes::report()
}
