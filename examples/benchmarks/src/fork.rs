//! A fork of the Chinook data, beside loading it from JSON and beside SQLite's backup into memory.

#[path = "../../music_store/models.rs"]
#[allow(dead_code)]
mod models;

use crate::report::{Outcome, figure, heading, median, row, timed};
use lazy_record::Registry;
use rusqlite::Connection;
use rusqlite::backup::Backup;
use std::path::PathBuf;

fn copy_of(source: &Connection) -> Outcome<Connection> {
    let mut copy = Connection::open_in_memory()?;
    Backup::new(source, &mut copy)?.step(-1)?;
    Ok(copy)
}

pub fn report() -> Outcome<()> {
    let Some(folder) = std::env::var_os("CHINOOK_DIR").map(PathBuf::from) else {
        println!("\nSkipped the fork: set CHINOOK_DIR to a folder with the Chinook data.");
        return Ok(());
    };
    let data = std::fs::read(folder.join("ChinookData.json"))?;
    let read_only = rusqlite::OpenFlags::SQLITE_OPEN_READ_ONLY;
    let database =
        copy_of(&Connection::open_with_flags(folder.join("Chinook_Sqlite.sqlite"), read_only)?)?;
    let mut samples = [const { Vec::new() }; 3];
    for _ in 0..31 {
        lazy_record::reset();
        let (load, outcome) = timed(|| models::load(&data));
        let loaded = Registry::current();
        let ((fork, forked), (backup, copy)) =
            (timed(|| loaded.fork()), timed(|| copy_of(&database)));
        outcome?;
        let tracks: i64 = copy?.query_row("SELECT count(*) FROM Track", [], |row| row.get(0))?;
        if forked.enter(models::Track::count) != usize::try_from(tracks)? {
            return Err("the answers differ".into());
        }
        samples.iter_mut().zip([fork, load, backup]).for_each(|(all, time)| all.push(time * 1e3));
    }
    let [fork, load, backup] = samples.map(|all| median(&all));
    heading(
        "A copy of the Chinook data: milliseconds (fork ÷ theirs)",
        &["fork", "load from JSON", "SQLite's backup"],
    );
    let beside = |theirs| format!("{} ({:.2})", figure(theirs), fork / theirs);
    row(&[figure(fork), beside(load), beside(backup)]);
    Ok(())
}
