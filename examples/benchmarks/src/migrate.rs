//! Changing a column beside the same SQL by hand, and what finished migrations add to opening.

use crate::report::{Outcome, figure, fresh_file, heading, median, row, timed};
use lazy_record::lazy_record;
use lazy_record::sqlite::{Database, Migration, Migrator, Type};
use rusqlite::Connection;

lazy_record! { struct Item { table { "t1" } } }

const FILL: &str = "PRAGMA journal_mode = WAL;
    CREATE TABLE items (id integer PRIMARY KEY AUTOINCREMENT, name varchar, code varchar);
    WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r LIMIT 1000000)
    INSERT INTO items SELECT n, 'item ' || n, n * 7919 % 1000003 FROM r;
    CREATE INDEX by_name ON items (name)";

fn by_hand(path: &str, column_type: &str) -> Outcome<()> {
    Ok(Connection::open(path)?.execute_batch(&format!(
        "PRAGMA foreign_keys = OFF; PRAGMA synchronous = FULL; BEGIN IMMEDIATE;
         CREATE TABLE new (id integer PRIMARY KEY AUTOINCREMENT, name varchar, code {column_type});
         INSERT INTO new (id, name, code) SELECT id, name, code FROM items; DROP TABLE items;
         ALTER TABLE new RENAME TO items; CREATE INDEX by_name ON items (name);
         PRAGMA foreign_key_check; COMMIT"
    ))?)
}

fn ours(path: &str, column_type: &'static str) -> Outcome<()> {
    let migration = Migration::new(1, "change")
        .up(|s| s.change_table("items", |t| _ = t.change("code", Type::Sql(column_type))));
    Ok(Migrator::open(path, [migration])?.migrate().map(drop)?)
}

fn rebuilds() -> Outcome<()> {
    heading(
        "Changing a column of 1,000,000 rows: milliseconds (ours ÷ theirs)",
        &["to", "lazy_record", "by hand"],
    );
    let original = fresh_file("original")?;
    Connection::open(&original)?.execute_batch(FILL)?;
    for column_type in ["text", "integer"] {
        let mut samples = [const { Vec::new() }; 2];
        for _ in 0..5 {
            for (contestant, samples) in [ours, by_hand].iter().zip(&mut samples) {
                let path = fresh_file("rebuild")?;
                std::fs::copy(&original, &path)?;
                let (time, outcome) = timed(|| contestant(&path, column_type));
                samples.push(outcome.map(|()| time * 1e3)?);
            }
        }
        let [ours, theirs] = samples.map(|all| median(&all));
        row(&[
            column_type.to_owned(),
            figure(ours),
            format!("{} ({:.2})", figure(theirs), ours / theirs),
        ]);
    }
    Ok(())
}

fn opening() -> Outcome<()> {
    let creating = |n| {
        Migration::new(n, "create")
            .change(|s| _ = s.create_table(&format!("t{n}"), |t| _ = t.text("name")))
    };
    let (path, mut samples) = (fresh_file("history")?, [const { Vec::new() }; 2]);
    Migrator::open(&path, (1..=100).map(creating))?.migrate()?;
    for _ in 0..51 {
        let with = timed(|| {
            Database::options().migrations((1..=100).map(creating)).open::<Item>(&path).map(drop)
        });
        let without = timed(|| Database::open::<Item>(&path).map(drop));
        for (samples, (time, outcome)) in samples.iter_mut().zip([with, without]) {
            samples.push(outcome.map(|()| time * 1e3)?);
        }
    }
    heading(
        "Opening a file of 100 tables: milliseconds",
        &["with 100 migrations that have run", "without"],
    );
    row(&samples.map(|all| figure(median(&all))));
    Ok(())
}

pub fn report() -> Outcome<()> {
    rebuilds()?;
    opening()
}
