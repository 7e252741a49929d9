//! Records in SQLite files. Each test has files of its own.
#![cfg(feature = "sqlite")]

mod batches;
mod catching_up;
mod closing;
mod concurrent_sql;
mod definitions;
mod dependents;
mod drafts;
mod failures;
mod foreign_files;
mod history;
mod lists;
mod meanings;
mod notebook;
mod odd_tables;
mod opening;
mod processes;
mod queries;
mod random_steps;
mod random_writes;
mod reactions;
mod rebuilds;
#[path = "../suite/registry_kind.rs"]
mod registry_kind;
#[path = "../suite/scratch.rs"]
mod scratch;
mod values;

use lazy_record::sqlite::{Database, Migration, Migrator, Steps};
use lazy_record::{Models, Result, Value, lazy_record};
use scratch::Scratch;
use std::fmt::Debug;

lazy_record! {
    struct Person {
        attrs { name: String, visits: u32 }
        has_many { pets: Pet [inverse_of: owner, dependent: destroy], friends: Person }
        table {}
    }

    struct Pet {
        attrs { name: String }
        belongs_to { owner: Person }
        has_many { toys: Toy [inverse_of: pet, dependent: nullify] }
        table {}
    }

    struct Toy { belongs_to { pet: Pet [optional] } table {} }
}

fn person(name: &str) -> Result<Person> {
    Person::new(|p| _ = p.name(name))
}

/// All that the current registry holds of these models.
fn state() -> String {
    let friends: Vec<_> =
        Person::all().order(Person::ID).iter().map(|p| p.friends().ids()).collect();
    let (people, pets) = (Person::all().order(Person::ID), Pet::all().order(Pet::ID));
    format!("{} {} {} {friends:?}", people.inspect(), pets.inspect(), Toy::all().inspect())
}

#[track_caller]
fn refusal<T: Debug>(result: Result<T>) -> String {
    result.unwrap_err().to_string()
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T>, words: &str) {
    let message = refusal(result);
    assert!(message.contains(words), "{message}");
}

impl Scratch {
    /// Opens the file, and makes it current.
    fn open<M: Models>(&self) -> Result<Database> {
        Database::options().fast().open::<M>(self).inspect(|db| db.registry().make_current())
    }

    /// Another program's connection.
    fn raw(&self) -> rusqlite::Connection {
        rusqlite::Connection::open(self).unwrap()
    }

    #[track_caller]
    fn sql(self, script: &str) -> Self {
        self.run(script);
        self
    }

    #[track_caller]
    fn run(&self, script: &str) {
        self.raw()
            .execute_batch(&format!(
                "PRAGMA foreign_keys = OFF; PRAGMA synchronous = OFF; {script}"
            ))
            .unwrap();
    }

    /// As the `sqlite3` shell prints them, but with `;` between rows.
    #[track_caller]
    fn rows(&self, sql: &str) -> String {
        use rusqlite::types::Value::{Integer, Null, Real, Text};
        let text = |value| match value {
            Null => String::new(),
            Integer(number) => number.to_string(),
            Real(number) => format!("{number:?}"),
            Text(text) => text,
            blob => format!("{blob:?}"),
        };
        let connection = self.raw();
        let mut statement = connection.prepare(sql).unwrap();
        let places = 0..statement.column_count();
        let line = |row: &rusqlite::Row<'_>| {
            Ok(places
                .clone()
                .map(|place| text(row.get_unwrap(place)))
                .collect::<Vec<_>>()
                .join("|"))
        };
        statement.query_map([], line).unwrap().map(Result::unwrap).collect::<Vec<_>>().join(";")
    }

    /// Runs the steps as the file's next migration.
    fn migrate(&self, steps: impl FnOnce(&mut Steps)) -> Result<Vec<u64>> {
        let next = Migrator::open(self, [])?.version()? + 1;
        Migrator::open(self, [Migration::new(next, "test").change(steps)])?.migrate()
    }

    /// The tables, and all their rows with their rowids.
    fn contents(&self) -> String {
        let tables = self.rows("SELECT name FROM sqlite_schema WHERE type = 'table' AND name != 'schema_migrations' AND name != 'sqlite_sequence' ORDER BY 1");
        let rows = tables
            .split_terminator(';')
            .map(|table| self.rows(&format!("SELECT rowid, * FROM \"{table}\" ORDER BY 1")));
        Migrator::open(self, []).and_then(|migrator| migrator.schema()).unwrap()
            + &rows.collect::<Vec<_>>().join("\n")
    }

    #[track_caller]
    fn assert_equals_memory(&self) {
        let copy = Database::options().read_only().open::<Person>(self).unwrap();
        assert_eq!(copy.registry().enter(state), state());
    }
}

#[test]
fn a_program_keeps_its_records_in_tables_as_rails_names_them() -> Result<()> {
    let file = Scratch::new();
    let db = Database::open::<Person>(&file)?;
    db.registry().make_current();
    drop(db);
    let (jo, al, bo) = (person("Jo")?, person("Al")?, person("Bo")?);
    jo.pets().create(|pet| _ = pet.name("Rex"))?;
    jo.friends().replace([&bo, &al])?;
    person("gone")?.destroy()?;
    file.assert_equals_memory();
    assert_eq!(
        file.rows("SELECT person_id, friend_id FROM people_friends ORDER BY position"),
        "1|3;1|2"
    );
    assert_eq!(
        file.rows("SELECT \"table\", \"from\" FROM pragma_foreign_key_list('pets')"),
        "people|owner_id"
    );
    assert_eq!(
        file.rows("SELECT name, \"unique\" FROM pragma_index_list('pets')"),
        "index_pets_on_owner_id|0"
    );
    assert_eq!(file.rows("PRAGMA journal_mode"), "wal");

    let db = file.open::<Person>()?;
    assert_eq!(person("new")?.id(), 5);
    assert_eq!(db.select("SELECT name FROM pets", &[])?, [[Value::from("Rex")]]);
    Ok(())
}

#[test]
fn a_write_that_no_file_would_keep_is_refused_unless_memory_was_chosen() -> Result<()> {
    lazy_record! { struct Stranger { table {} } struct Cache { belongs_to { person: Person [optional] } } }

    assert_refused(person("Jo"), "call `make_current` or `make_global`");
    lazy_record::isolate(|| person("Jo"))?;
    let file = Scratch::new();
    let db = file.open::<Person>()?;
    assert_refused(Stranger::new(|_| {}), "open::<(…, Stranger)>");
    Cache::new(|c| c.person_id = person("Jo").ok().map(|jo| jo.id()))?;

    db.registry().fork().enter(|| Person::fetch(1)?.destroy())?;
    assert_eq!(file.rows("SELECT name FROM people"), "Jo");
    Ok(())
}
