//! Random writes to other programs' tables do what plain SQL does, or are refused for a reason.
//!
//! `SEEDS=0..5000` in the environment tries more than the usual few.

mod schemas;
mod twin;
mod writes;

use crate::Scratch;
use crate::random_steps::inspection::rows;
use crate::registry_kind::RegistryKind;
use fastrand::Rng;
use lazy_record::sqlite::Database;
use lazy_record::{Error, Value, lazy_record, try_transaction};
use schemas::Order;
use std::collections::BTreeMap;
use twin::{Moved, Twin, assert_sound, contents, orphans};
use writes::{Effect, Write};

lazy_record! {
    struct Author {
        attrs { name: String, score: i64 }
        has_many { works: Work [polymorphic, inverse_of: author, dependent: nullify], tags: Tag }
        table {}
    }

    struct Tag { attrs { name: String, loud: Option<String> } table {} }

    enum Work {
        attrs { title: String }
        belongs_to { author: Author [optional] }
        table {}
        descendants { struct Book { attrs { pages: u32 } } struct Film {} }
    }
}

fn memory() -> Vec<String> {
    let mut lines = vec![
        format!("{:?}", Tag::all().order(Tag::ID).iter().collect::<Vec<_>>()),
        format!("{:?}", Book::all().order(Book::ID).iter().collect::<Vec<_>>()),
        format!("{:?}", Film::all().order(Film::ID).iter().collect::<Vec<_>>()),
    ];
    for author in Author::all().order(Author::ID).iter() {
        lines.push(format!("{author:?} {:?}", author.tags().ids()));
    }
    lines
}

fn loaded(file: &Scratch) -> lazy_record::Result<Vec<String>> {
    Ok(Database::options().read_only().open::<Author>(file)?.registry().enter(memory))
}

/// Why a transaction has not committed.
enum Undone {
    OnPurpose,
    Refused(Error),
}

impl From<Error> for Undone {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// For each kind of step: how many were taken, and how many refused.
type Tally = BTreeMap<String, [usize; 2]>;

/// One file, and the steps on it. Each step makes its changes on a twin too.
struct Trial<'t> {
    random: Rng,
    file: &'t Scratch,
    db: Database,
    order: Order,
    is_keyed: bool,
    /// What the present step may have reordered.
    moved: Option<Moved>,
    tally: &'t mut Tally,
}

impl Trial<'_> {
    fn step(&mut self) {
        self.moved = None;
        let is_behind = self.random.u8(..6) == 0 && self.let_another_program_write();
        let before = std::fs::read(self.file).unwrap();
        let old_orphans = orphans(&self.file.raw());
        let twin = Twin::of(self.file);
        let is_taken = match self.random.u8(..10) {
            0..3 if is_behind => {
                self.db.refresh().unwrap();
                twin.commit().is_ok()
            }
            0..3 => self.transaction(&twin, 1),
            3..6 => self.execute(&twin),
            // No other write can be chosen while memory is behind.
            _ if is_behind => {
                let name = schemas::name(&mut self.random);
                self.write(&Write::CreateTag { name }, &twin, 0)
            }
            _ => {
                let write = Write::choose(&mut self.random);
                self.write(&write, &twin, 0)
            }
        };

        let raw = self.file.raw();
        assert_eq!(memory(), loaded(self.file).unwrap(), "memory, and a fresh open");
        if !is_taken {
            assert!(std::fs::read(self.file).unwrap() == before, "the file has changed");
            return;
        }
        assert_sound(&raw);
        assert!(orphans(&raw).iter().all(|orphan| old_orphans.contains(orphan)), "a new orphan");
        let ours = contents(&raw, self.moved.as_ref());
        let theirs = contents(&twin.connection, self.moved.as_ref());
        let only_ours: Vec<_> = ours.iter().filter(|line| !theirs.contains(line)).collect();
        let only_theirs: Vec<_> = theirs.iter().filter(|line| !ours.contains(line)).collect();
        assert!(ours == theirs, "the file has {only_ours:?}, and its twin {only_theirs:?}");
    }

    /// Returns whether it has. It checks no keys, but stores nothing that the models cannot load.
    fn let_another_program_write(&mut self) -> bool {
        let sql = schemas::statement(&mut self.random);
        let twin = Twin::of(self.file);
        twin.run("ROLLBACK; PRAGMA foreign_keys = OFF");
        if twin.connection.execute_batch(&sql).is_err() || loaded(&twin.file).is_err() {
            return false;
        }
        println!("another program: {sql}");
        self.file.run(&sql);
        true
    }

    fn execute(&mut self, twin: &Twin) -> bool {
        let sql = schemas::statement(&mut self.random);
        println!("execute: {sql}");
        let ours = self.db.execute(&sql, &[]);
        let theirs = (twin.connection.execute_batch(&sql).map_err(|error| error.to_string()))
            .and_then(|()| twin.commit())
            .and_then(|()| loaded(&twin.file).map(drop).map_err(|error| error.to_string()));
        // SQLite's own words about the user's own statement need name no table.
        if let (Err(ours), Err(theirs)) = (&ours, &theirs) {
            let words = theirs.split(" in ").next().unwrap();
            if ours.to_string().contains(words) && !words.contains("FOREIGN KEY") {
                self.tally.entry("execute".to_owned()).or_default()[1] += 1;
                return false;
            }
        }
        self.judge("execute", ours.err(), theirs)
    }

    /// `depth` is 1 for the outermost.
    fn transaction(&mut self, twin: &Twin, depth: usize) -> bool {
        println!("begin");
        twin.run("SAVEPOINT inner");
        let outcome = try_transaction(|| {
            for _ in 0..self.random.u8(1..5) {
                if depth < 3 && self.random.u8(..4) == 0 {
                    self.transaction(twin, depth + 1);
                } else {
                    let write = Write::choose(&mut self.random);
                    self.write(&write, twin, depth);
                }
            }
            if self.random.u8(..4) == 0 { Err(Undone::OnPurpose) } else { Ok(()) }
        });
        let refusal = match outcome {
            Ok(()) => None,
            Err(Undone::Refused(error)) => Some(error),
            Err(Undone::OnPurpose) => {
                println!("roll back");
                twin.run("ROLLBACK TO inner; RELEASE inner");
                return false;
            }
        };
        println!("commit");
        twin.run("RELEASE inner");
        self.judge("transaction", refusal, if depth == 1 { twin.commit() } else { Ok(()) })
    }

    /// `depth` is the number of transactions around it.
    fn write(&mut self, write: &Write, twin: &Twin, depth: usize) -> bool {
        println!("{write:?}");
        // A refused record has no id, and triggers may depend on the one that it would have had.
        let rehearsed =
            if depth == 0 { self.db.registry().fork().enter(|| write.make()) } else { Ok(None) };
        let ours = write.make();
        let new_id = match &ours {
            Ok(id) => *id,
            Err(error) => id_named_by(error).or(rehearsed.ok().flatten()),
        };
        twin.run("SAVEPOINT write; PRAGMA defer_foreign_keys = ON");
        let mut theirs = by_hand(write, new_id, ours.is_ok(), self.order, twin);
        let excuse = ours.as_ref().err().is_some_and(|error| is_excused(write, error, twin));
        if depth == 0 {
            theirs = theirs.and_then(|()| twin.commit());
        } else {
            twin.run(if ours.is_ok() {
                "RELEASE write"
            } else {
                "ROLLBACK TO write; RELEASE write"
            });
        }
        if excuse {
            theirs = Err("excused".to_owned());
        }

        match write {
            Write::Replace { author, new, .. } if ours.is_ok() && self.order != Order::Fixed => {
                assert_eq!(&Author::fetch(*author).unwrap().tags().ids(), new);
                // In a transaction, the places of later links depend on these.
                let links = if depth == 0 { format!("author_id = {author}") } else { "1".into() };
                self.moved = Some(Moved { links, order: self.order });
            }
            Write::Push { author, tag } if ours.is_ok() && self.order != Order::Fixed => {
                assert_eq!(Author::fetch(*author).unwrap().tags().ids().last(), Some(tag));
                if self.is_keyed {
                    self.moved = Some(Moved { links: "1".into(), order: self.order });
                }
            }
            _ => {}
        }
        if depth > 0 && ours.is_ok() && self.moved.is_some() && self.order == Order::Position {
            self.copy_positions(twin);
        }
        let description = format!("{write:?}");
        self.judge(description.split(' ').next().unwrap(), ours.err(), theirs)
    }

    /// Whether a later link of the transaction finds its position free depends on those that we chose.
    fn copy_positions(&self, twin: &Twin) {
        let has_rowid = twin.connection.prepare("SELECT rowid FROM authors_tags").is_ok();
        let key = if has_rowid { "rowid" } else { "author_id * 1000 + tag_id" };
        let updates = format!(
            "SELECT format('UPDATE authors_tags SET position = %s WHERE {key} = %d', quote(position), {key})
             FROM authors_tags"
        );
        twin.run("UPDATE authors_tags SET position = position - 1000000");
        for row in self.db.select(&updates, &[]).unwrap() {
            let [Value::Text(update)] = &row[..] else { panic!("{row:?}") };
            twin.run(update);
        }
    }

    /// Returns whether the step was taken.
    fn judge(&mut self, kind: &str, refusal: Option<Error>, by_hand: Result<(), String>) -> bool {
        self.tally.entry(kind.to_owned()).or_default()[usize::from(refusal.is_some())] += 1;
        let Some(refusal) = refusal else {
            // SQLite's count of broken keys can be wrong beside old orphans. The rows are compared anyway.
            let is_miscounted = by_hand == Err("FOREIGN KEY constraint failed".to_owned());
            assert!(by_hand.is_ok() || is_miscounted, "taken, but not by plain SQL: {by_hand:?}");
            return true;
        };
        let message = refusal.to_string();
        println!("  refused: {message}");
        assert!(by_hand.is_err(), "refused, but not by plain SQL: {message}");
        let tables = ["authors", "tags", "works", "awards", "prizes", "remarks"];
        assert!(tables.iter().any(|table| message.contains(table)), "no table in: {message}");
        false
    }
}

/// For a write that creates no record, or whose record's id cannot be told.
const UNUSED_ID: u64 = 900;

fn id_named_by(error: &Error) -> Option<u64> {
    error.to_string().split_once(", id ")?.1.split_once(':')?.0.parse().ok()
}

/// It is an `Err` too if the file ignores a statement, or removes another row to make room.
fn by_hand(
    write: &Write,
    new_id: Option<u64>,
    is_taken: bool,
    order: Order,
    twin: &Twin,
) -> Result<(), String> {
    for statement in write.as_sql(new_id.unwrap_or(UNUSED_ID), order) {
        let sql = &statement.sql;
        // `OR ABORT` gets round the table's `ON CONFLICT`, and so shows whether that would act.
        twin.run("SAVEPOINT probe");
        let strict =
            sql.replacen("INSERT", "INSERT OR ABORT", 1).replacen("UPDATE", "UPDATE OR ABORT", 1);
        let probe = twin.connection.execute(&strict, []).map_err(|error| error.to_string());
        twin.run("ROLLBACK TO probe; RELEASE probe");
        let table = sql.split(' ').find(|word| word.starts_with(char::is_lowercase)).unwrap();
        let conflict = probe.err().unwrap_or_default();
        // Only a trigger gives a row another's id. What comes of that may be taken or refused.
        let is_triggers_affair = conflict.ends_with(&format!("{table}.id")) && is_taken;
        if conflict.contains(&format!("failed: {table}.")) && !is_triggers_affair {
            return Err(conflict);
        }

        let changed = twin.connection.execute(sql, []).map_err(|error| error.to_string())?;
        let has_effect = match &statement.effect {
            Effect::OneRow => changed == 1,
            Effect::NoneLeft(from) => {
                rows(&twin.connection, &format!("SELECT 1 FROM {from}")).unwrap().is_empty()
            }
        };
        if !has_effect {
            return Err(format!("ignored: {sql}"));
        }
    }
    Ok(())
}

/// The reasons to refuse what plain SQL takes: a new order needs new rowids, and those are the
/// members' ids, or are referred to.
fn is_excused(write: &Write, error: &Error, twin: &Twin) -> bool {
    let Write::Replace { author, .. } = write else { return false };
    if error.to_string().contains("in the order of its members' ids") {
        let keyed = "SELECT 1 FROM sqlite_schema WHERE sql LIKE '%PRIMARY KEY (tag_id)%'";
        return !rows(&twin.connection, keyed).unwrap().is_empty();
    }
    let remarks = format!(
        "SELECT 1 FROM remarks JOIN authors_tags ON id = link_id WHERE author_id = {author}"
    );
    error.to_string().contains("cannot change while \"remarks\" refers to them")
        && rows(&twin.connection, &remarks).is_ok_and(|found| !found.is_empty())
}

fn try_seed(seed: u64, kind: RegistryKind, tally: &mut Tally) {
    let mut random = Rng::with_seed(seed);
    let schema = schemas::generate(&mut random);
    println!("seed {seed}: {}", schema.sql);
    let file = Scratch::new().sql(&format!("BEGIN; {} COMMIT", schema.sql));
    let db = kind.options().open::<Author>(&file).unwrap();
    db.registry().make_current();
    let mut trial = Trial {
        random,
        file: &file,
        db,
        order: schema.order,
        is_keyed: schema.is_keyed,
        moved: None,
        tally,
    };
    for _ in 0..16 {
        trial.step();
    }
}

#[test]
fn a_write_does_what_plain_sql_does_or_is_refused_for_a_reason() {
    let seeds = std::env::var("SEEDS").unwrap_or_else(|_| "0..32".to_owned());
    let (first, end) = seeds.split_once("..").expect("a range, as in 0..5000");
    let mut tally = Tally::new();
    let mut failed = Vec::new();
    for (seed, kind) in RegistryKind::share_out(first.parse().unwrap()..end.parse().unwrap()) {
        let attempt = std::panic::AssertUnwindSafe(|| try_seed(seed, kind, &mut tally));
        if std::panic::catch_unwind(attempt).is_err() {
            failed.push((seed, kind));
        }
    }
    println!("{tally:?}");
    assert!(failed.is_empty(), "these seeds failed: {failed:?}");
    assert_eq!(tally.len(), 15, "a kind of step was never tried");
    for (kind, [taken, refused]) in tally {
        assert!(taken * 2 > refused, "{kind}: {taken} taken, and {refused} refused");
    }
}
