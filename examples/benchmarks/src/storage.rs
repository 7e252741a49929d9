//! Writes to a file and opening it, beside rusqlite with prepared statements and beside Diesel.
//! All three have the same table, under WAL, and sync each commit.

use crate::report::{Outcome, figure, fresh_file, heading, median, row, timed};
use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use lazy_record::sqlite::Database;
use lazy_record::{lazy_record, transaction};
use rusqlite::params;

lazy_record! {
    struct Member { attrs { name: String, email: String, age: i32, score: f64 } table {} }
}

diesel::table! { members { id -> BigInt, name -> Text, email -> Text, age -> Integer, score -> Double } }

#[derive(Queryable)]
#[expect(dead_code, reason = "it is only loaded")]
struct Row(i64, String, String, i32, f64);

const SETTINGS: &str = "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL";
const INSERT: &str = "INSERT INTO members (name, email, age, score) VALUES (?, ?, ?, ?)";
const COMMITS: i32 = 300;

/// Seconds: for each record of a batch, for one create, for one update, and for each row at opening.
type Times = [f64; 4];

fn values(n: i32) -> (String, String, i32, f64) {
    (format!("member {n}"), format!("member{n}@home"), n % 90, f64::from(n) / 8.0)
}

/// The median time of one call.
fn each(mut commit: impl FnMut(i32) -> Outcome<()>) -> Outcome<f64> {
    let timed = (0..COMMITS).map(|n| timed(|| commit(n)));
    Ok(median(&timed.map(|(time, outcome)| outcome.map(|()| time)).collect::<Outcome<Vec<_>>>()?))
}

fn times(
    size: i32,
    batch: (f64, Outcome<()>),
    singles: [f64; 2],
    open: (f64, Outcome<usize>),
) -> Outcome<Times> {
    batch.1?;
    if open.1? != usize::try_from(size + COMMITS)? {
        return Err("rows are missing".into());
    }
    Ok([batch.0 / f64::from(size), singles[0], singles[1], open.0 / f64::from(size)])
}

fn ours(path: &str, size: i32) -> Outcome<Times> {
    let create = |n| Member::new(|m| (m.name, m.email, m.age, m.score) = values(n)).map(drop);
    let (batch, singles) = Database::open::<Member>(path)?.registry().enter(|| -> Outcome<_> {
        let batch = timed(|| Ok(transaction(|| (0..size).try_for_each(create))?));
        let update =
            |n: i32| Ok(Member::fetch(u64::try_from(1 + n * 97)?)?.update(|m| m.age = -n)?);
        Ok((batch, [each(|n| Ok(create(n)?))?, each(update)?]))
    })?;
    let (time, db) = timed(|| Database::open::<Member>(path));
    times(size, batch, singles, (time, Ok(db?.registry().enter(Member::count))))
}

fn with_rusqlite(path: &str, size: i32) -> Outcome<Times> {
    let db = rusqlite::Connection::open(path)?;
    db.execute_batch(SETTINGS)?;
    let (mut insert, mut update) =
        (db.prepare(INSERT)?, db.prepare("UPDATE members SET age = ? WHERE id = ?")?);
    let mut create = |n| -> Outcome<()> { Ok(insert.execute(values(n)).map(drop)?) };
    let batch = timed(|| {
        db.execute_batch("BEGIN")?;
        (0..size).try_for_each(&mut create)?;
        Ok(db.execute_batch("COMMIT")?)
    });
    let singles =
        [each(create)?, each(|n| Ok(update.execute(params![-n, 1 + n * 97]).map(drop)?))?];
    let (time, rows) = timed(|| -> rusqlite::Result<Vec<Row>> {
        let read = |row: &rusqlite::Row<'_>| {
            Ok(Row(row.get(0)?, row.get(1)?, row.get(2)?, row.get(3)?, row.get(4)?))
        };
        rusqlite::Connection::open(path)?
            .prepare("SELECT * FROM members")?
            .query_map([], read)?
            .collect()
    });
    times(size, batch, singles, (time, Ok(rows?.len())))
}

fn with_diesel(path: &str, size: i32) -> Outcome<Times> {
    use self::members::dsl::{age, email, members, name, score};
    let db = &mut SqliteConnection::establish(path)?;
    db.batch_execute(SETTINGS)?;
    let create = |db: &mut SqliteConnection, n| {
        let new = values(n);
        diesel::insert_into(members)
            .values((name.eq(new.0), email.eq(new.1), age.eq(new.2), score.eq(new.3)))
            .execute(db)
            .map(drop)
    };
    let batch = timed(|| Ok(db.transaction(|db| (0..size).try_for_each(|n| create(db, n)))?));
    let creates = each(|n| Ok(create(db, n)?))?;
    let updates = each(|n| {
        Ok(diesel::update(members.find(i64::from(1 + n * 97)))
            .set(age.eq(-n))
            .execute(db)
            .map(drop)?)
    })?;
    let (time, rows) = timed(|| -> Outcome<Vec<Row>> {
        Ok(members.load(&mut SqliteConnection::establish(path)?)?)
    });
    times(size, batch, [creates, updates], (time, Ok(rows?.len())))
}

/// Of a file that a contestant has filled.
pub fn memory_and_catching_up(path: &str, size: i32) -> Outcome<()> {
    let resident = || -> Option<f64> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        status.split_once("RssAnon:")?.1.split_whitespace().next()?.parse().ok()
    };
    let (before, db) = (resident(), Database::open::<Member>(path)?);
    let memory = resident()
        .zip(before)
        .map_or("?".to_owned(), |(after, before)| figure((after - before) / 1024.0));
    let (other, mut samples) = (rusqlite::Connection::open(path)?, Vec::new());
    for _ in 0..3 {
        other.execute("UPDATE members SET age = age + 1 WHERE id = 1", [])?;
        let (time, outcome) = timed(|| db.refresh());
        samples.push(outcome.map(|()| time * 1e3)?);
    }
    println!(
        "\n{size} records take {memory} MiB. Catching up with one change takes {} ms.",
        figure(median(&samples))
    );
    Ok(())
}

pub fn report() -> Outcome<()> {
    for (size, rounds) in [(100_000, 7), (1_000_000, 3)] {
        let (mut samples, mut path) = ([const { Vec::new() }; 3], String::new());
        for _ in 0..rounds {
            for (contestant, samples) in [ours, with_rusqlite, with_diesel].iter().zip(&mut samples)
            {
                path = fresh_file("storage")?;
                Database::open::<Member>(&path)?;
                samples.push(contestant(&path, size)?);
            }
        }
        heading(
            &format!("A file of {size} records: microseconds (ours ÷ theirs)"),
            &["", "lazy_record", "rusqlite", "Diesel"],
        );
        for (place, label) in [
            "create, in one transaction",
            "create and commit",
            "update and commit",
            "open, for each row",
        ]
        .iter()
        .enumerate()
        {
            let [ours, peers @ ..] = samples
                .each_ref()
                .map(|all| median(&all.iter().map(|times| times[place] * 1e6).collect::<Vec<_>>()));
            let [first, second] =
                peers.map(|theirs| format!("{} ({:.2})", figure(theirs), ours / theirs));
            row(&[label.to_string(), figure(ours), first, second]);
        }
        // In a process of its own, whose allocator has no freed memory to use again.
        print!(
            "{}",
            crate::report::output_of(std::process::Command::new(std::env::current_exe()?).args([
                "opened",
                &path,
                &size.to_string()
            ]))?
        );
    }
    Ok(())
}
