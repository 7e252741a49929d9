//! The work of one unit test, from a fresh registry or database to its end: 10 owners, 100 records
//! with a unique rule and a foreign key, and 30 queries and updates.

use crate::report::{Outcome, figure, heading, median, output_of, row, timed};
use lazy_record::{isolate, lazy_record};
use rusqlite::{Connection, params};
use std::process::Command;

lazy_record! {
    struct Owner {
        attrs { name: String }
        has_many { pets: Pet [inverse_of: owner] }
    }

    struct Pet {
        attrs { tag: String, age: u32 }
        validates { tag: [uniqueness()] }
        belongs_to { owner: Owner }
    }
}

fn ours() -> Outcome<u64> {
    isolate(|| {
        for n in 0..10 {
            Owner::new(|o| o.name = format!("owner {n}"))?;
        }
        for n in 0..100 {
            Pet::new(|p| _ = p.tag(format!("tag {n}")).age(n).owner_id(u64::from(1 + n % 10)))?;
        }
        let mut total = 0;
        for n in 0..10 {
            Pet::all().fetch_by(Pet::TAG.eq(format!("tag {}", n * 7)))?.update(|p| p.age += 1)?;
            total += Owner::fetch(n + 1)?.pets().sum(Pet::AGE) as u64;
            total += Pet::where_by(Pet::AGE.gt(n as u32 * 9)).count() as u64;
        }
        Ok(total)
    })
}

fn sqlite() -> Outcome<u64> {
    let db = Connection::open_in_memory()?;
    db.execute_batch(
        "PRAGMA foreign_keys = ON;
         CREATE TABLE owners (id INTEGER PRIMARY KEY, name);
         CREATE TABLE pets (id INTEGER PRIMARY KEY, tag UNIQUE, age, owner_id NOT NULL REFERENCES owners);
         CREATE INDEX by_owner ON pets (owner_id);",
    )?;
    for n in 0..10 {
        db.prepare_cached("INSERT INTO owners VALUES (NULL, ?)")?
            .execute([format!("owner {n}")])?;
    }
    for n in 0..100 {
        db.prepare_cached("INSERT INTO pets VALUES (NULL, ?, ?, ?)")?.execute(params![
            format!("tag {n}"),
            n,
            1 + n % 10
        ])?;
    }
    let number =
        |sql, value: i64| db.prepare_cached(sql)?.query_row([value], |row| row.get::<_, i64>(0));
    let mut total = 0;
    for n in 0..10 {
        db.prepare_cached("UPDATE pets SET age = age + 1 WHERE tag = ?")?
            .execute([format!("tag {}", n * 7)])?;
        total += number("SELECT sum(age) FROM pets WHERE owner_id = ?", n + 1)?;
        total += number("SELECT count(*) FROM pets WHERE age > ?", n * 9)?;
    }
    Ok(total.try_into()?)
}

/// Prints the row of the profile that this program was built in.
pub fn measure() -> Outcome<()> {
    let (mut our_times, mut their_times) = (Vec::new(), Vec::new());
    for _ in 0..1001 {
        let ((our_time, our_answer), (their_time, their_answer)) = (timed(ours), timed(sqlite));
        if our_answer? != their_answer? {
            return Err("the answers differ".into());
        }
        our_times.push(our_time * 1e6);
        their_times.push(their_time * 1e6);
    }
    let (ours, theirs) = (median(&our_times), median(&their_times));
    let profile = if cfg!(debug_assertions) { "debug build" } else { "release build" };
    row(&[profile.to_owned(), figure(ours), format!("{} ({:.2})", figure(theirs), ours / theirs)]);
    Ok(())
}

pub fn report() -> Outcome<()> {
    heading("One unit test: microseconds (ours ÷ theirs)", &["", "lazy_record", "SQLite"]);
    let mut in_debug = Command::new(env!("CARGO"));
    in_debug.args(["run", "--quiet", "--", "one-test"]).current_dir(env!("CARGO_MANIFEST_DIR"));
    print!("{}", output_of(&mut in_debug)?);
    measure()
}
