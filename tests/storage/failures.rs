//! When SQLite refuses, memory and the file still agree.

use crate::{Person, Pet, Scratch, Toy, assert_refused, person, state};
use lazy_record::sqlite::Database;
use lazy_record::{Error, Result, lazy_record, transaction, transaction_with, try_transaction};
use std::sync::Mutex;
use std::time::Duration;

#[test]
fn a_failure_at_each_statement_of_a_cascade_changes_nothing() -> Result<()> {
    let file = Scratch::new();
    file.open::<Person>()?;
    let (jo, al) = (person("Jo")?, person("Al")?);
    jo.friends().push(&al).and(al.friends().push(&jo))?;
    for _ in 0..2 {
        jo.pets().create(|pet| _ = pet.toys.build(|_| {}))?;
    }
    let before = state();
    for refusal in ["ABORT", "FAIL", "ROLLBACK"] {
        file.run(
            "DROP TABLE IF EXISTS fuse; CREATE TABLE fuse (left); INSERT INTO fuse VALUES (0)",
        );
        for event in
            ["DELETE ON people", "DELETE ON pets", "UPDATE ON toys", "DELETE ON people_friends"]
        {
            file.run(&format!(
                "DROP TRIGGER IF EXISTS \"{event}\"; CREATE TRIGGER \"{event}\" AFTER {event} BEGIN
                 SELECT RAISE({refusal}, 'blown') FROM fuse WHERE left = 0; UPDATE fuse SET left = left - 1; END"
            ));
        }
        for statement in 0..7 {
            file.run(&format!("UPDATE fuse SET left = {statement}"));
            assert_refused(Person::fetch(1)?.destroy(), "blown");
            // The transaction around it goes on, unless SQLite has ended that too.
            let around = transaction(|| Ok(Person::fetch(1)?.destroy().is_err()));
            assert_eq!(around.ok(), (refusal != "ROLLBACK").then_some(true));
            assert_eq!(state(), before);
            file.assert_equals_memory();
        }
    }
    file.run("UPDATE fuse SET left = 7");
    Person::fetch(1)?.destroy()?;
    assert_eq!((Pet::count(), Toy::count()), (0, 2));
    file.assert_equals_memory();
    Ok(())
}

#[test]
fn after_sqlite_ends_a_transaction_nothing_more_of_it_is_written() -> Result<()> {
    let file = Scratch::new();
    file.open::<Person>()?;
    file.run("CREATE TRIGGER t BEFORE INSERT ON people WHEN new.name = 'bad' BEGIN SELECT RAISE(ROLLBACK, 'ended'); END");
    let outcome = transaction(|| {
        person("first")?;
        assert_refused(transaction_with(|| person("bad")), "ended");
        assert_refused(person("later"), "rolled back the whole transaction");
        Ok(())
    });
    assert!(outcome.is_err());
    assert_eq!(Person::count(), 0);
    person("next")?;
    file.assert_equals_memory();
    Ok(())
}

#[test]
fn a_refused_commit_is_reported_and_after_commit_follows_the_disk() -> Result<()> {
    static HEARD: Mutex<Vec<String>> = Mutex::new(Vec::new());
    static FILE: Mutex<Option<Scratch>> = Mutex::new(None);
    fn hear(hook: &str) {
        HEARD.lock().unwrap().push(format!(
            "{hook} {}",
            FILE.lock().unwrap().as_ref().unwrap().rows("SELECT count(*) FROM jobs")
        ));
    }
    lazy_record! { struct Job { hooks { after_commit(_) { hear("commit"); } after_rollback(_) { hear("rollback"); } } table {} } }

    FILE.lock().unwrap().insert(Scratch::new()).open::<Job>()?;
    let job = Job::new(|_| {})?;
    FILE.lock()
        .unwrap()
        .as_ref()
        .unwrap()
        .run("CREATE TABLE logs (job REFERENCES jobs); INSERT INTO logs VALUES (1)");
    let outcome = try_transaction(|| -> std::result::Result<(), Box<dyn std::error::Error>> {
        Ok(job.destroy()?)
    });
    assert!(outcome.unwrap_err().to_string().contains("FOREIGN KEY"));
    assert_eq!(*HEARD.lock().unwrap(), ["commit 1", "rollback 1"]);

    assert_refused(transaction_with(|| Job::new(|_| {})), "use `try_transaction`");
    transaction(|| transaction_with(|| Job::new(|_| {})))?;
    Job::build(|_| {}).validate()?;
    assert_eq!(Job::count(), 2);
    FILE.lock().unwrap().take();
    Ok(())
}

#[test]
fn a_lock_held_too_long_and_a_read_only_file_are_errors() -> Result<()> {
    let file = Scratch::new();
    Database::options()
        .busy_timeout(Duration::from_millis(20))
        .open::<Person>(&file)?
        .registry()
        .make_current();
    let other = file.raw();
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    assert_refused(person("Jo"), "locked");
    drop(other);
    person("Al")?;

    let db = Database::options().read_only().busy_timeout(Duration::MAX).open::<Person>(&file)?;
    db.registry().make_current();
    assert_refused(person("Bo"), "read-only");
    assert_refused(Person::fetch(1)?.friends().push(&Person::fetch(1)?), "readonly");
    assert_refused(db.execute("DELETE FROM people", &[]), "read-only");
    file.assert_equals_memory();

    // SQLite takes a file whose write version it does not know for read-only, even for root.
    let locked = Scratch::new();
    db.backup(&locked)?;
    let mut bytes = std::fs::read(&locked).unwrap();
    bytes[18] = 3;
    std::fs::write(&locked, bytes).unwrap();
    locked.open::<Person>()?;
    assert_refused(person("Bo"), "readonly");
    locked.assert_equals_memory();
    Ok(())
}

#[test]
fn what_is_no_database_is_refused_and_left_as_it_is() {
    let file = Scratch::new();
    assert!(Database::options().read_only().open::<Person>(&file).is_err());
    std::fs::write(&file, "Dear Jo, this is a letter and no database.").unwrap();
    assert_refused(file.open::<Person>(), "test.db: file is not a database");
    assert!(std::fs::read_to_string(&file).unwrap().ends_with("no database."));
    assert!(matches!(Database::open::<Person>(""), Err(Error::Storage { .. })));
}

#[test]
fn user_code_that_panics_or_comes_back_in_does_no_harm() -> Result<()> {
    #[derive(Clone, Debug, Default, PartialEq, serde::Deserialize)]
    struct Moody(u8);
    impl serde::Serialize for Moody {
        fn serialize<S: serde::Serializer>(
            &self,
            serializer: S,
        ) -> std::result::Result<S::Ok, S::Error> {
            match self.0 {
                1 => std::panic::resume_unwind(Box::new(())),
                2 => assert_refused(person("inside"), "while it is reading or writing"),
                _ => {}
            }
            self.0.serialize(serializer)
        }
    }
    lazy_record! { struct Holder { attrs { mood: Moody } table {} } }

    let file = Scratch::new();
    file.open::<(Person, Holder)>()?;
    assert!(
        std::panic::catch_unwind(|| transaction(
            || person("Jo").and(Holder::new(|h| h.mood = Moody(1)))
        ))
        .is_err()
    );
    Holder::new(|h| h.mood = Moody(2))?;
    assert_eq!((file.rows("SELECT mood FROM holders").as_str(), Person::count()), ("2", 0));
    file.assert_equals_memory();
    Ok(())
}

#[test]
fn in_a_long_transaction_each_write_stands_or_falls_by_itself() -> Result<()> {
    let file = Scratch::new();
    let db = file.open::<Person>()?;
    let many = |count| (0..count).try_for_each(|n| person(&n.to_string()).map(drop));
    transaction(|| {
        many(40)?;
        assert_refused(Person::new(|p| _ = p.id(u64::MAX)), "no id this high");
        assert!(transaction(|| many(50).and(Err::<(), _>(Error::abort("no")))).is_err());
        assert!(transaction(|| Err::<(), _>(Error::abort("at once"))).is_err());
        transaction(|| many(33))?;
        Person::fetch(73)?.update(|p| p.visits = 1)?;
        many(5)?;
        assert_eq!(db.select("SELECT count(*) FROM people", &[])?, [[78.into()]]);
        many(3)
    })?;
    assert!(transaction(|| many(5).and(Err::<(), _>(Error::abort("no")))).is_err());
    person("last")?;
    assert_eq!(Person::count(), 82);
    file.assert_equals_memory();
    Ok(())
}
