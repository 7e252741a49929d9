//! Reads wait for no file.

use crate::scratch::Scratch;
use crate::threads::{PATIENCE, Paused, elsewhere, finish, on_concurrent, start, wait_until};
use crate::{Point, at, reach};
use lazy_record::sqlite::Database;
use lazy_record::{Error, Result, lazy_record, observe, transaction};
use rusqlite::Connection;
use serde::{Deserialize, Deserializer, Serialize};
use std::sync::mpsc;
use std::time::Duration;

lazy_record! {
    struct Note { attrs { text: String, mood: Mood } indexes { text } table {} }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
struct Mood(u8);

impl<'de> Deserialize<'de> for Mood {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        reach(Point::Deserialize);
        u8::deserialize(deserializer).map(Self)
    }
}

/// Makes the file current, with the note "old" in it.
fn open(file: &Scratch, busy_timeout: Duration) -> Result<Database> {
    let options = Database::options().fast().concurrent().busy_timeout(busy_timeout);
    options.open::<Note>(file)?.registry().enter(|| note("old"))?;
    let db = options.open::<Note>(file)?;
    db.registry().make_current();
    Ok(db)
}

fn note(text: &str) -> Result<Note> {
    Note::new(|n| _ = n.text(text))
}

fn texts() -> Vec<String> {
    Note::all().pluck(Note::TEXT)
}

fn another_program(file: &Scratch, sql: &str) -> Connection {
    let connection = Connection::open(file).unwrap();
    connection.execute_batch("PRAGMA synchronous = OFF").unwrap();
    connection.execute_batch(sql).unwrap();
    connection
}

const THEIR_CHANGE: &str = "UPDATE notes SET text = 'changed'; INSERT INTO notes (text, mood) SELECT 'theirs', mood FROM notes";

#[test]
fn a_read_does_not_wait_for_a_write_that_waits_for_the_files_lock() {
    on_concurrent(|| {
        let file = Scratch::new();
        let _db = open(&file, PATIENCE)?;
        let holder = another_program(&file, &format!("BEGIN IMMEDIATE; {THEIR_CHANGE}"));
        let (sender, started) = mpsc::channel();
        let writer = start(move || {
            sender.send(()).unwrap();
            transaction(|| note("ours"))
        });
        started.recv().unwrap();
        // No user's code runs as the wait begins, so many reads give the writer its chance to get there.
        for _ in 0..500 {
            assert_eq!(elsewhere(texts), ["old"]);
        }
        assert!(!writer.is_finished());
        holder.execute_batch("COMMIT").unwrap();
        finish(writer)?;
        assert_eq!(texts(), ["changed", "theirs", "ours"]);
        Ok(())
    });
}

#[test]
fn a_write_that_the_file_refuses_is_never_seen() {
    on_concurrent(|| {
        let file = Scratch::new();
        let _db = open(&file, Duration::ZERO)?;
        let holder = another_program(&file, "BEGIN IMMEDIATE");
        assert!(note("locked out").is_err());
        let trigger = "CREATE TRIGGER refuses BEFORE INSERT ON notes WHEN new.text = 'refused'
                       BEGIN SELECT RAISE(ABORT, 'no'); END; COMMIT";
        holder.execute_batch(trigger).unwrap();
        assert!(transaction(|| note("undone").and(note("refused"))).is_err());
        assert_eq!(elsewhere(texts), ["old"]);
        note("new")?;
        assert_eq!(elsewhere(texts), ["old", "new"]);
        Ok(())
    });
}

#[test]
fn a_read_does_not_wait_for_catching_up() {
    on_concurrent(|| {
        let file = Scratch::new();
        let db = open(&file, PATIENCE)?;
        let (sender, heard) = mpsc::channel();
        let _observer = observe::<Note>(move |_, _| sender.send(elsewhere(texts)).unwrap());
        another_program(&file, THEIR_CHANGE);
        let refresher = Paused::start(move |pause| {
            at(Point::Deserialize, move || pause.wait());
            db.refresh()
        });
        assert_eq!(texts(), ["old"]);
        refresher.finish()?;
        assert_eq!(texts(), ["changed", "theirs"]);
        assert_eq!(heard.try_iter().collect::<Vec<_>>(), [["changed", "theirs"]; 2]);
        Ok(())
    });
}

#[test]
fn what_a_transaction_catches_up_with_outlasts_its_rollback() {
    on_concurrent(|| {
        let file = Scratch::new();
        let _db = open(&file, PATIENCE)?;
        another_program(&file, THEIR_CHANGE);
        let outcome = transaction(|| {
            note("undone")?;
            let seen = elsewhere(texts);
            assert!(seen == ["old"] || seen == ["changed", "theirs"], "{seen:?}");
            Err::<(), _>(Error::abort("no"))
        });
        assert!(outcome.is_err());
        assert_eq!(elsewhere(texts), ["changed", "theirs"]);
        note("ours")?;
        assert_eq!(elsewhere(texts), ["changed", "theirs", "ours"]);
        Ok(())
    });
}

#[test]
fn find_by_sql_takes_a_writers_turn() {
    on_concurrent(|| {
        let file = Scratch::new();
        let db = open(&file, PATIENCE)?;
        let finder = transaction(|| {
            note("new")?;
            Ok(start(move || db.find_by_sql::<Note>("SELECT id FROM notes ORDER BY id", &[])))
        })?;
        assert_eq!(finish(finder)?.ids(), [1, 2]);
        Ok(())
    });
}

#[test]
fn in_a_read_whatever_needs_the_writers_connection_is_an_error() {
    on_concurrent(|| {
        let file = Scratch::new();
        let db = open(&file, PATIENCE)?;
        let reader = Paused::start(move |pause| {
            let pause = std::sync::Mutex::new(pause);
            let slow = Note::where_(|_| {
                pause.lock().unwrap().wait();
                assert!(db.refresh().is_err());
                assert!(db.execute("DELETE FROM notes", &[]).is_err());
                assert!(db.find_by_sql::<Note>("SELECT id FROM notes", &[]).is_err());
                assert!(db.close().is_err());
                assert!(transaction(|| note("refused")).is_err());
                true
            });
            slow.count()
        });
        let writer = start(|| note("new"));
        wait_until(|| Note::count() == 2);
        assert_eq!(reader.finish(), 1);
        finish(writer)?;
        note("newer")?;
        assert_eq!(texts(), ["old", "new", "newer"]);
        Ok(())
    });
}
