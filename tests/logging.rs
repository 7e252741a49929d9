//! The events of the feature `tracing`. A program of its own, since its subscriber is global.
#![cfg(all(feature = "tracing", feature = "sqlite"))]

#[path = "suite/scratch.rs"]
mod scratch;

use lazy_record::sqlite::Database;
use lazy_record::{Error, Registry, Result, lazy_record, transaction};
use scratch::Scratch;
use std::cell::{Cell, RefCell};
use std::fmt::{Debug, Write};
use std::sync::Once;
use std::sync::mpsc::channel;
use std::thread;
use std::time::Duration;
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

lazy_record! {
    struct Note {
        attrs { text: String, stars: u32 }
        indexes { text }
        table {}
    }
}

thread_local! {
    static LINES: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
    /// What the subscriber does besides, at each event of this thread.
    static REACTION: Cell<fn()> = const { Cell::new(|| {}) };
}

struct Recorder;

impl Subscriber for Recorder {
    fn event(&self, event: &Event<'_>) {
        let mut line = format!("{} {}", event.metadata().level(), event.metadata().target());
        event.record(&mut |field: &Field, value: &dyn Debug| match field.name() {
            "time" => line += " time",
            name => write!(line, " {name}={value:?}").unwrap(),
        });
        LINES.with_borrow_mut(|lines| lines.push(line));
        REACTION.get()();
    }

    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    fn new_span(&self, _: &Attributes<'_>) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record<'_>) {}
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn enter(&self, _: &Id) {}
    fn exit(&self, _: &Id) {}
}

/// The events of this thread while the body runs.
fn log_of<T>(body: impl FnOnce() -> T) -> String {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| tracing::subscriber::set_global_default(Recorder).unwrap());
    LINES.take();
    body();
    LINES.take().join("\n")
}

#[track_caller]
fn assert_has(log: &str, words: &str) {
    assert!(log.contains(words), "no `{words}` in:\n{log}");
}

fn note(text: &str) -> Result<Note> {
    Note::new(|note| _ = note.text(text).stars(4711u32))
}

fn open(file: &Scratch) -> Database {
    let db = Database::options().fast().busy_timeout(Duration::from_millis(5)).open::<Note>(file);
    db.inspect(|db| db.registry().make_current()).unwrap()
}

#[test]
fn a_query_has_its_model_plan_and_rows() -> Result<()> {
    lazy_record::reset();
    for text in ["a", "a", "b"] {
        note(text)?;
    }
    let query = Note::where_by(Note::TEXT.eq("a"));
    let fields = format!(r#"model="Note" plan={:?} rows=2 time"#, query.explain());
    for log in [log_of(|| query.to_vec()), log_of(|| query.count())] {
        assert_has(&log, &fields);
        assert_eq!(log.lines().count(), 1);
    }
    Ok(())
}

#[test]
fn what_is_slow_is_a_warning() -> Result<()> {
    lazy_record::reset();
    note("a")?;
    let slowly = |_: &Note| {
        thread::sleep(Duration::from_millis(101));
        true
    };
    assert_has(
        &log_of(|| Note::where_(slowly).count()),
        "WARN lazy_record::query message=slow query",
    );
    assert_has(&log_of(|| [(); 9].map(|()| Note::all().to_vec())), "DEBUG lazy_record::query");
    Ok(())
}

#[test]
fn each_write_is_logged_and_only_an_outermost_commit() {
    lazy_record::reset();
    let log = log_of(|| transaction(|| note("a").and(note("b"))));
    assert_eq!(log.matches(r#"model="Note" ok=true"#).count(), 2);
    assert_eq!(log.matches("lazy_record::commit").count(), 1);

    let log = log_of(|| transaction(|| note("c").and(Note::fetch(99))));
    assert_has(&log, r#"model="the transaction" ok=false"#);
    assert!(!log.contains("lazy_record::commit"));
}

#[test]
fn sql_is_logged_and_no_value_is() {
    let file = Scratch::new();
    let log = log_of(|| {
        let db = open(&file);
        note("secret").unwrap().update(|note| _ = note.text("secret 2")).unwrap();
        Note::where_by(Note::TEXT.eq("secret")).where_by(Note::STARS.gt(4711u32)).to_vec();
        Note::all().where_str("text LIKE 'secret%' OR stars = 4711").unwrap().to_vec();
        let sql = r#"SELECT 'it''s secret', "secret", x'4711', .4711, true /* secret */ FROM notes
                     WHERE stars > 4711 AND text = ?1 -- secret"#;
        db.select(sql, &["secret".into()]).unwrap();
        db.execute("CREATE TABLE others (word DEFAULT secret)", &[]).unwrap();
        db.select("SELECT secret", &[]).unwrap_err();
    });
    assert!(!log.contains("secret") && !log.contains("4711"), "{log}");
    assert_has(&log, "SELECT ?, ?, ?, ?, ? FROM notes WHERE stars > ? AND text = ?1");
    for words in ["BEGIN IMMEDIATE", r#"INTO main.\"notes\""#, "UPDATE", "COMMIT"] {
        assert_has(&log, words);
    }
}

#[test]
fn catching_up_and_a_wait_for_the_file_are_logged() {
    let file = Scratch::new();
    let db = open(&file);
    let log = log_of(|| note("a"));
    assert!(!log.contains("::catch_up") && !log.contains("::wait"), "{log}");

    let other = rusqlite::Connection::open(&file).unwrap();
    other.execute_batch("BEGIN IMMEDIATE; DELETE FROM notes").unwrap();
    assert_has(&log_of(|| note("b")), r#"lock="file""#);
    other.execute_batch("COMMIT").unwrap();
    assert_has(&log_of(|| db.refresh()), "lazy_record::catch_up");
}

/// The log of the body, which starts while another thread is inside `hold`. Nothing tells that thread
/// when the body has begun to wait, so it stays for longer each time, until the log shows a wait.
fn log_of_wait(registry: &Registry, hold: fn(&(dyn Fn() + Sync)), body: fn()) -> String {
    let attempt = |pause: Duration| {
        let (holding, is_held) = channel();
        let stay = || {
            holding.send(()).unwrap();
            thread::sleep(pause);
        };
        thread::scope(|scope| {
            scope.spawn(|| registry.enter(|| hold(&stay)));
            is_held.recv().unwrap();
            log_of(|| registry.enter(body))
        })
    };
    let mut logs = (0..12).map(|doublings| attempt(Duration::from_millis(2 << doublings)));
    logs.find(|log| log.contains("lazy_record::wait")).unwrap_or_default()
}

#[test]
fn waits_for_other_threads_are_logged_to_a_subscriber_that_reads() {
    REACTION.set(|| _ = Note::all().to_vec());
    let in_transaction: fn(&(dyn Fn() + Sync)) = |stay| {
        _ = transaction(|| {
            stay();
            Ok(())
        });
    };
    let bodies: [fn(); 2] = [|| _ = note("a"), || _ = Note::count()];
    for body in bodies {
        assert_has(&log_of_wait(&Registry::new(), in_transaction, body), r#"lock="registry""#);
    }

    let registry = Registry::concurrent();
    registry.enter(|| note("a")).unwrap();
    let in_read: fn(&(dyn Fn() + Sync)) = |stay| {
        let slowly = |_: &Note| {
            stay();
            true
        };
        Note::where_(slowly).first();
    };
    let log = log_of_wait(&registry, in_read, || _ = [note("b"), note("c")]);
    assert_has(&log, r#"lock="readers""#);
}

#[test]
fn a_subscriber_may_read_and_panic_but_not_write() {
    thread_local!(static REFUSALS: Cell<usize> = const { Cell::new(0) });
    let file = Scratch::new();
    let db = open(&file);
    REACTION.set(|| {
        assert_eq!(Note::all().to_vec().len(), Note::count());
        if let Err(Error::WriteInPredicate { .. }) = note("from the subscriber") {
            REFUSALS.set(REFUSALS.get() + 1);
        }
        panic!("a faulty subscriber");
    });
    let log = log_of(|| {
        note("a").unwrap();
        db.execute("UPDATE notes SET text = 'b'", &[]).unwrap();
        assert_eq!(Note::where_by(Note::TEXT.eq("b")).count(), 1);
    });
    assert_eq!(REFUSALS.get(), log.lines().count());
    assert_eq!(db.select("SELECT text FROM notes", &[]).unwrap(), [["b".into()]]);
}
