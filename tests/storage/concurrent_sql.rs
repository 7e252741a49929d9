//! `select` and `backup` in a concurrent registry, where they have connections of their own.

use crate::{Person, Scratch, assert_refused, person, refusal};
use lazy_record::sqlite::Database;
use lazy_record::{Result, Value, transaction};
use std::path::Path;
use std::sync::Mutex;
use std::sync::mpsc::channel;
use std::thread;

const COUNT: &str = "SELECT count(*) FROM people";

/// With one person.
fn open(path: impl AsRef<Path>) -> Result<Database> {
    let db = Database::options().fast().concurrent().open::<Person>(path)?;
    db.registry().make_current();
    person("Jo")?;
    Ok(db)
}

fn number(number: i128) -> Vec<Vec<Value>> {
    vec![vec![Value::Int(number)]]
}

fn files_beside(file: &Scratch) -> usize {
    file.as_ref().parent().unwrap().read_dir().unwrap().count() - 1
}

fn inside_a_read<T: Send>(body: impl Fn() -> T + Send + Sync) -> T {
    let outcome = Mutex::new(None);
    let found = Person::all().where_(|_| outcome.lock().unwrap().replace(body()).is_none()).count();
    assert_eq!(found, 1);
    outcome.into_inner().unwrap().unwrap()
}

#[test]
fn they_see_the_last_commit_while_another_thread_has_a_transaction_open() -> Result<()> {
    let file = Scratch::new();
    let copy = Scratch::new();
    let db = open(&file)?;
    transaction(|| {
        person("Al")?;
        assert_eq!(db.select(COUNT, &[])?, number(2));
        assert_refused(db.backup(&copy), "inside a transaction");
        thread::scope(|scope| {
            scope.spawn(|| assert_eq!(db.select(COUNT, &[]).unwrap(), number(1)));
            scope.spawn(|| db.backup(&copy).unwrap());
        });
        Ok(())
    })?;
    assert_eq!(db.select(COUNT, &[])?, number(2));
    assert_eq!(copy.rows("SELECT name FROM people"), "Jo");
    Ok(())
}

#[test]
fn they_work_inside_a_read_where_what_needs_the_writers_turn_is_refused() -> Result<()> {
    let file = Scratch::new();
    let copy = Scratch::new();
    let db = open(&file)?;
    assert_eq!(inside_a_read(|| db.select(COUNT, &[]))?, number(1));
    inside_a_read(|| db.backup(&copy))?;
    assert_eq!(copy.rows(COUNT), "1");
    assert!(inside_a_read(|| db.find_by_sql::<Person>("SELECT id FROM people", &[]).is_err()));
    assert_refused(inside_a_read(|| db.close()), "writer's turn");
    Ok(())
}

#[test]
fn in_memory_they_take_the_writers_turn() -> Result<()> {
    let db = &open(":memory:")?;
    assert_refused(inside_a_read(|| db.select(COUNT, &[])), "writer's turn");
    assert_refused(inside_a_read(|| db.backup(Scratch::new())), "writer's turn");
    let (starting, has_started) = channel();
    thread::scope(|scope| {
        let reader = transaction(|| {
            let reader = scope.spawn(move || {
                starting.send(()).unwrap();
                db.select(COUNT, &[])
            });
            has_started.recv().unwrap();
            person("Al")?;
            Ok(reader)
        })?;
        assert_eq!(reader.join().unwrap()?, number(2));
        Ok(())
    })
}

#[test]
fn they_have_the_restrictions_and_settings_of_an_ordinary_registry() -> Result<()> {
    let file = Scratch::new();
    let db = open(&file)?;
    let ordinary = file.open::<Person>()?;
    let refused = ["DELETE FROM people", "BEGIN", "ATTACH ':memory:' AS other", "SELECT ?"];
    for sql in refused.into_iter().chain(["PRAGMA foreign_keys = OFF", "SELECT 1; SELECT 2"]) {
        assert_eq!(refusal(db.select(sql, &[])), refusal(ordinary.select(sql, &[])));
    }
    for sql in ["PRAGMA foreign_keys", "PRAGMA synchronous", "PRAGMA busy_timeout", COUNT] {
        assert_eq!(db.select(sql, &[])?, ordinary.select(sql, &[])?);
    }
    assert_eq!(refusal(db.backup(&file)), refusal(ordinary.backup(&file)));

    let read_only = Database::options().read_only().concurrent().open::<Person>(&file)?;
    assert_eq!(read_only.select(COUNT, &[])?, number(1));
    Ok(())
}

#[test]
fn the_writers_temporary_tables_are_seen_inside_a_transaction() -> Result<()> {
    let file = Scratch::new();
    let db = open(&file)?;
    db.execute("CREATE TEMP TABLE drafts AS SELECT 7", &[])?;
    assert_refused(db.select("SELECT * FROM drafts", &[]), "no such table");
    assert_eq!(transaction(|| db.select("SELECT * FROM drafts", &[]))?, number(7));
    Ok(())
}

#[test]
fn a_close_among_busy_readers_leaves_one_whole_file() -> Result<()> {
    let file = Scratch::new();
    let db = open(&file)?;
    let (reading, has_read) = channel();
    thread::scope(|scope| {
        for _ in 0..3 {
            scope.spawn(|| {
                reading.send(db.select(COUNT, &[]).is_ok()).unwrap();
                while db.select(COUNT, &[]).is_ok() {}
                assert_refused(db.select(COUNT, &[]), "closed");
            });
        }
        assert!(has_read.iter().take(3).all(|is_ok| is_ok));
        person("Al")?;
        db.close()?;
        assert_eq!(files_beside(&file), 0);
        Result::Ok(())
    })?;
    assert_refused(db.backup(Scratch::new()), "closed");
    assert_refused(db.select(COUNT, &[]), "closed");
    assert_eq!(file.rows(COUNT), "2");
    db.close()
}

#[test]
fn after_a_refused_close_they_go_on() -> Result<()> {
    let file = Scratch::new();
    let options = Database::options().fast().concurrent().busy_timeout(Default::default());
    let db = options.open::<Person>(&file)?;
    db.registry().make_current();
    let other = file.raw();
    other.execute_batch("BEGIN; SELECT * FROM people").unwrap();
    person("Jo")?;
    assert_refused(db.close(), "older state");
    assert_eq!(inside_a_read(|| db.select(COUNT, &[]))?, number(1));
    Ok(())
}

#[cfg(unix)]
#[test]
fn a_file_that_has_lost_its_path_is_not_read_but_can_be_saved() -> Result<()> {
    for loss in ["deleted", "replaced", "WAL deleted"] {
        for earlier_selects in 0..2 {
            let file = Scratch::new();
            let older = Scratch::new();
            let rescued = Scratch::new();
            open(&older)?.close()?;
            let db = open(&file)?;
            person("Al")?;
            for _ in 0..earlier_selects {
                db.select(COUNT, &[])?;
            }
            match loss {
                "deleted" => std::fs::remove_file(&file).unwrap(),
                "replaced" => std::fs::rename(&older, &file).unwrap(),
                _ => std::fs::remove_file(file.as_ref().with_extension("db-wal")).unwrap(),
            }
            assert_refused(db.select(COUNT, &[]), "while it was open");
            db.backup(&rescued)?;
            assert_eq!(rescued.rows(COUNT), "2");
            db.close()?;
            match loss {
                "deleted" => assert!(!file.as_ref().exists()),
                "replaced" => assert_eq!(file.rows(COUNT), "1"),
                _ => assert_eq!(file.rows(COUNT), "2"),
            }
        }
    }
    Ok(())
}
