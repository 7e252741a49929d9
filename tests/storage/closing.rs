//! A write that returned `Ok` is in the file at that path: shutting down, backups, and files that go away.

use crate::processes::{as_child, spawn};
use crate::{Person, Scratch, assert_refused, person};
use lazy_record::sqlite::Database;
use lazy_record::{Result, transaction};
use std::path::PathBuf;
use std::time::Duration;

fn beside(file: &Scratch, ending: &str) -> PathBuf {
    format!("{}{ending}", file.as_ref().display()).into()
}

/// The names that a copy of the one file has, without what lies beside it.
fn names_in_copy(file: &Scratch) -> String {
    let copy = Scratch::new();
    std::fs::copy(file, &copy).unwrap();
    copy.rows("SELECT name FROM people")
}

#[test]
#[ignore = "a child process"]
fn keeps_its_database() -> Result<()> {
    as_child(|path| {
        let db = Database::open::<Person>(path)?;
        db.registry().make_global()?;
        person("Jo")?;
        drop(db);
        // No thread-local value is dropped after this.
        std::process::exit(0)
    })
}

#[test]
#[ignore = "a child process"]
fn drops_its_database_at_once() -> Result<()> {
    as_child(|path| {
        Database::open::<Person>(path)?.registry().make_global()?;
        std::thread::spawn(|| person("Jo")).join().unwrap().map(drop)
    })
}

#[test]
fn after_a_clean_exit_the_file_alone_is_whole_and_a_backup_can_replace_it() -> Result<()> {
    for child in ["closing::keeps_its_database", "closing::drops_its_database_at_once"] {
        let file = Scratch::new();
        let backup = Scratch::new();
        let db = file.open::<Person>()?;
        person("early")?;
        db.backup(&backup)?;
        db.execute("DELETE FROM people", &[])?;
        db.close()?;

        assert!(spawn(child, &file).wait_with_output().unwrap().status.success());
        assert_eq!(names_in_copy(&file), "Jo", "{child}");
        std::fs::copy(&backup, &file).unwrap();
        assert_eq!(file.rows("PRAGMA integrity_check"), "ok");
        assert_eq!(file.rows("SELECT name FROM people"), "early");
    }
    Ok(())
}

#[test]
fn close_leaves_one_file_and_only_reads_go_on() -> Result<()> {
    let file = Scratch::new();
    let db = file.open::<Person>()?;
    let jo = person("Jo")?;
    assert_refused(transaction(|| db.close()), "inside a transaction");
    person("Al")?;
    db.clone().close()?;
    assert!(!beside(&file, "-wal").exists() && !beside(&file, "-shm").exists());
    assert_eq!(names_in_copy(&file), "Jo;Al");

    assert_refused(person("Bo"), "closed");
    assert_refused(jo.friends().push(&jo), "closed");
    assert_refused(db.select("SELECT 1", &[]), "closed");
    assert_refused(db.find_by_sql::<Person>("SELECT 1", &[]), "closed");
    assert_refused(db.execute("DELETE FROM people", &[]), "closed");
    assert_refused(db.backup(Scratch::new()), "closed");
    assert_refused(db.refresh(), "closed");
    assert_eq!(Person::all().pluck(Person::NAME), ["Jo", "Al"]);
    db.close()
}

#[test]
fn close_fails_while_a_reader_holds_the_wal_back_and_the_file_stays_open() -> Result<()> {
    let file = Scratch::new();
    let db = Database::options().busy_timeout(Duration::ZERO).open::<Person>(&file)?;
    db.registry().make_current();
    person("Jo")?;
    let reader = file.raw();
    reader.execute_batch("BEGIN; UPDATE people SET name = '' WHERE 0; COMMIT; BEGIN").unwrap();
    reader.query_row("SELECT count(*) FROM people", [], |_| Ok(())).unwrap();
    person("Al")?;
    assert_refused(db.close(), "`close` again");
    person("Bo")?;

    reader.execute_batch("COMMIT").unwrap();
    db.close()?;
    drop(reader);
    assert_eq!(names_in_copy(&file), "Jo;Al;Bo");
    Ok(())
}

#[test]
fn dropping_the_last_database_waits_for_nobody_and_leaves_the_file_attached() -> Result<()> {
    let file = Scratch::new();
    let db = Database::options().busy_timeout(Duration::MAX).open::<Person>(&file)?;
    db.registry().make_current();
    transaction(|| {
        person("Jo")?;
        drop(db);
        Ok(())
    })?;
    person("Al")?;
    assert_eq!(file.rows("SELECT name FROM people"), "Jo;Al");
    Ok(())
}

#[test]
#[cfg(unix)]
fn a_write_to_a_file_that_is_no_longer_at_its_path_is_refused() -> Result<()> {
    for journal in ["WAL", "DELETE"] {
        let file = Scratch::new();
        file.open::<Person>()?.close()?;
        file.rows(&format!("PRAGMA journal_mode = {journal}"));
        let db = file.open::<Person>()?;
        person("Jo")?;

        let away = beside(&file, ".away");
        std::fs::rename(&file, &away).unwrap();
        assert_refused(person("lost"), "deleted, moved or replaced");
        std::fs::write(&file, "").unwrap();
        assert_refused(person("lost"), "deleted, moved or replaced");
        assert_refused(db.execute("DELETE FROM people", &[]), "deleted, moved or replaced");
        assert_refused(db.refresh(), "deleted, moved or replaced");
        assert_eq!(Person::count(), 1);

        std::fs::rename(&away, &file).unwrap();
        person("Al")?;
        std::fs::remove_file(&file).unwrap();
        assert_refused(person("lost"), "`backup` can still save");
        let rescued = Scratch::new();
        db.backup(&rescued)?;
        assert_eq!(rescued.rows("SELECT name FROM people"), "Jo;Al");
    }
    Ok(())
}

#[test]
#[cfg(unix)]
fn a_deleted_wal_refuses_writes_and_close_saves_what_it_held() -> Result<()> {
    let file = Scratch::new();
    let db = file.open::<Person>()?;
    person("Jo")?;
    std::fs::remove_file(beside(&file, "-wal")).unwrap();
    assert_refused(person("lost"), "`close` the database");
    db.close()?;
    assert_eq!(file.rows("SELECT name FROM people"), "Jo");
    Ok(())
}

#[test]
fn a_backup_has_the_journal_mode_of_its_original() -> Result<()> {
    for journal in ["wal", "delete"] {
        let file = Scratch::new();
        let copy = Scratch::new();
        file.open::<Person>()?.close()?;
        file.rows(&format!("PRAGMA journal_mode = {journal}"));
        let db = file.open::<Person>()?;
        person("Jo")?;
        assert!(transaction(|| db.backup(&copy)).is_err() && !copy.as_ref().exists());
        db.backup(&copy)?;
        assert_eq!(names_in_copy(&copy), "Jo");
        assert_eq!(copy.rows("PRAGMA journal_mode"), journal);
    }
    Ok(())
}

/// Permissions do not hold for root. A link that leads nowhere keeps anyone from making the WAL.
#[test]
#[cfg(unix)]
fn a_file_opens_read_only_where_nothing_can_be_made_beside_it() -> Result<()> {
    let file = Scratch::new();
    let write_and_lock = |name: &str| {
        _ = std::fs::remove_file(beside(&file, "-wal"));
        let db = Database::open::<Person>(&file)?;
        db.registry().enter(|| person(name))?;
        db.close()?;
        std::os::unix::fs::symlink("no/such/folder", beside(&file, "-wal")).unwrap();
        Result::<()>::Ok(())
    };
    write_and_lock("Jo")?;
    assert_refused(Database::open::<Person>(&file), "open it with `read_only`");
    let db = Database::options().read_only().open::<Person>(&file)?;
    db.registry().make_current();
    assert_eq!(Person::all().pluck(Person::NAME), ["Jo"]);

    write_and_lock(&"long".repeat(5000))?;
    assert_eq!(db.select("SELECT count(*) FROM people", &[])?, [[2.into()]]);
    db.refresh()?;
    assert_eq!(Person::count(), 2);
    db.close()
}

#[test]
#[cfg(unix)]
fn a_backup_that_is_moved_over_an_open_file_is_not_spoilt_by_its_wal() -> Result<()> {
    for is_noticed_by_a_write in [true, false] {
        let file = Scratch::new();
        let backup = beside(&file, ".backup");
        let db = file.open::<Person>()?;
        person("early")?;
        db.backup(&backup)?;
        (0..60).try_for_each(|_| person(&"late".repeat(200)).map(drop))?;
        std::fs::rename(&backup, &file).unwrap();

        let noticed = if is_noticed_by_a_write { person("lost").map(drop) } else { db.close() };
        assert_refused(noticed, "`close` the database before");
        assert_eq!(std::fs::metadata(beside(&file, "-wal")).unwrap().len(), 0);
        db.close()?;
        assert_eq!(file.rows("PRAGMA integrity_check"), "ok");
        assert_eq!(file.rows("SELECT name FROM people"), "early");
    }
    Ok(())
}
