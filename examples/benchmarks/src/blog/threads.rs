//! Reading while another thread reads too, or gets in the way.

use super::contestants::{Contestant, Listing};
use super::{ROUNDS, in_turn, seconds_for_each_read};
use crate::report::{Outcome, figure, fresh_file, heading, row};
use std::hint::{black_box, spin_loop};
use std::thread::{Scope, ScopedJoinHandle, scope, sleep};
use std::time::{Duration, Instant};

const READING_TIME: Duration = Duration::from_millis(150);
const TRANSACTION_TIME: Duration = Duration::from_millis(200);
const DISTURBANCE_TIME: Duration = Duration::from_millis(400);
const TIME_BETWEEN_READS: Duration = Duration::from_micros(500);
/// Both contestants must read it well within `TIME_BETWEEN_READS`, or they fall behind when idle.
const PACED_LISTING: Listing = Listing::ByAuthor;

/// The error becomes text, which can pass between threads.
fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> Outcome<T> + Send + 'scope,
) -> ScopedJoinHandle<'scope, Result<T, String>> {
    scope.spawn(|| work().map_err(|error| error.to_string()))
}

fn join<T>(thread: ScopedJoinHandle<'_, Result<T, String>>) -> Outcome<T> {
    Ok(thread.join().map_err(|_| "a thread panicked")??)
}

fn feeds_a_second(contestant: &dyn Contestant, threads: usize) -> Outcome<f64> {
    let read = || seconds_for_each_read(&*contestant.connect()?, Listing::Feed, READING_TIME);
    scope(|scope| {
        let readers: Vec<_> = (0..threads).map(|_| spawn(scope, read)).collect();
        readers.into_iter().map(|reader| Ok(1.0 / join(reader)?)).sum()
    })
}

pub fn report_rates(contestants: [&dyn Contestant; 2]) -> Outcome<()> {
    heading(
        "The blog: thousands of feeds a second (÷ one thread's)",
        &["", "lazy_record", "SQLite"],
    );
    let one = in_turn(ROUNDS, contestants, |contestant| feeds_a_second(contestant, 1))?;
    let two = in_turn(ROUNDS, contestants, |contestant| feeds_a_second(contestant, 2))?;
    for (label, rates) in [("one thread", one), ("two threads", two)] {
        let cell = |place: usize| {
            format!("{} ({:.2})", figure(rates[place] / 1e3), rates[place] / one[place])
        };
        row(&[label.to_owned(), cell(0), cell(1)]);
    }
    Ok(())
}

type Disturbance = fn(&dyn Contestant) -> Outcome<()>;

fn idle(_: &dyn Contestant) -> Outcome<()> {
    sleep(DISTURBANCE_TIME);
    Ok(())
}

fn long_transactions(contestant: &dyn Contestant) -> Outcome<()> {
    let client = contestant.connect()?;
    let start = Instant::now();
    while start.elapsed() < DISTURBANCE_TIME {
        client.comment(TRANSACTION_TIME)?;
    }
    Ok(())
}

/// Another connection holds the file's write lock, and a write waits for it.
fn held_lock(contestant: &dyn Contestant) -> Outcome<()> {
    let holder = rusqlite::Connection::open(contestant.path())?;
    holder.execute_batch("BEGIN IMMEDIATE")?;
    scope(|scope| {
        let writer = spawn(scope, || contestant.connect()?.comment(Duration::ZERO));
        sleep(DISTURBANCE_TIME);
        if writer.is_finished() {
            join(writer)?;
            return Err("the write did not wait for the lock".into());
        }
        holder.execute_batch("ROLLBACK")?;
        join(writer)
    })
}

fn backup(contestant: &dyn Contestant) -> Outcome<()> {
    contestant.connect()?.back_up(&fresh_file("blog_backup")?)
}

/// Reads are due at a steady pace, as a server's requests are, and each is timed from when it was
/// due. Otherwise a stall would count as one slow read, and never reach the 99th percentile.
fn percentile_99(contestant: &dyn Contestant, disturbance: Disturbance) -> Outcome<f64> {
    let client = contestant.connect()?;
    seconds_for_each_read(&*client, PACED_LISTING, Duration::from_millis(50))?;
    let mut waits = Vec::new();
    scope(|scope| {
        let disturber = spawn(scope, || {
            disturbance(contestant)?;
            Ok(Instant::now())
        });
        let mut due = Instant::now();
        let mut read_when_due = || -> Outcome<Instant> {
            due += TIME_BETWEEN_READS;
            while Instant::now() < due {
                spin_loop();
            }
            black_box(client.newest(PACED_LISTING, waits.len() as u64)?);
            waits.push(due.elapsed());
            Ok(due)
        };
        while !disturber.is_finished() {
            read_when_due()?;
        }
        // The reads that a stall has held up still count.
        let end = join(disturber)?;
        while read_when_due()? < end {}
        Outcome::Ok(())
    })?;
    waits.sort();
    Ok(waits[waits.len() * 99 / 100].as_secs_f64())
}

pub fn report_waits(contestants: [&dyn Contestant; 2]) -> Outcome<()> {
    heading(
        "The blog: the 99th percentile of a read by author, microseconds (÷ the idle one)",
        &["", "lazy_record", "SQLite"],
    );
    let measure =
        |disturbance| in_turn(3, contestants, |contestant| percentile_99(contestant, disturbance));
    let when_idle = measure(idle)?;
    for (label, waits) in [
        ("idle", when_idle),
        ("during 200 ms transactions", measure(long_transactions)?),
        ("while a write waits for a held file lock", measure(held_lock)?),
        ("during a backup", measure(backup)?),
    ] {
        let cell = |place: usize| {
            format!("{} ({:.2})", figure(waits[place] * 1e6), waits[place] / when_idle[place])
        };
        row(&[label.to_owned(), cell(0), cell(1)]);
    }
    Ok(())
}
