//! How fast records are written and read.

mod collections;
mod ours;
mod sqlite;
mod workload;

use crate::report::{Outcome, figure, heading, median, output_of, row, timed};
use std::env::current_exe;
use std::hint::black_box;
use std::process::Command;
use workload::{Contestant, Person, TEAM_SIZE, scatter};

const CONTESTANTS: [&str; 4] = ["lazy_record", "SQLite", "multi_index_map", "`Vec`, `HashMap`"];

/// A name, the number of units that its time is divided by, and the work.
type Operation<'w> = (&'static str, usize, Box<dyn Fn(&mut dyn Contestant) -> Option<u64> + 'w>);

fn contestant(place: usize) -> Outcome<Box<dyn Contestant>> {
    Ok(match place {
        0 => Box::new(ours::Ours),
        1 => Box::new(sqlite::Sqlite::new()?),
        2 => Box::new(collections::MultiIndexIndexedMap::default()),
        _ => Box::new(collections::Std::default()),
    })
}

fn operations(people: &[Person]) -> Vec<Operation<'_>> {
    let size = people.len();
    let random = |count: usize, below: usize| -> Vec<u64> {
        (0..count as u64).map(|n| 1 + scatter(n + 7) % below as u64).collect()
    };
    let (ids, teams) = (random(100_000, size), random(20_000, size / TEAM_SIZE));
    let emails: Vec<&str> = ids.iter().map(|&id| people[id as usize - 1].email.as_str()).collect();
    let mut tenth: Vec<u64> = (1..=size as u64).collect();
    tenth.sort_by_key(|&id| scatter(id + 99));
    tenth.truncate(size / 10);
    let doomed = tenth.clone();
    let scans = 3_000_000 / size;
    let repeat = |times: usize, read: fn(&mut dyn Contestant) -> Option<u64>| {
        Box::new(move |c: &mut dyn Contestant| (0..times).map(|_| read(black_box(&mut *c))).sum())
    };
    vec![
        ("create", size, Box::new(|c| c.create(people))),
        ("find by id", ids.len(), Box::new(move |c| c.find(&ids))),
        ("count by closure, a row", scans * size, repeat(scans, |c| c.count_by_closure())),
        ("count by condition, the first time", size, repeat(1, |c| c.count_by_condition())),
        ("count by condition, a row", scans * size, repeat(scans, |c| c.count_by_condition())),
        ("indexed lookup", emails.len(), Box::new(move |c| c.look_up(&emails))),
        ("has_many of 10", teams.len(), Box::new(move |c| c.members(&teams))),
        ("order, limit 10, indexed", 20_000, repeat(20_000, |c| c.best_ten())),
        ("order, limit 10, a row", scans * size, repeat(scans, |c| c.oldest_ten())),
        ("update", tenth.len(), Box::new(move |c| c.raise_scores(&tenth))),
        ("destroy", doomed.len(), Box::new(move |c| c.destroy(&doomed))),
    ]
}

/// Prints a line for each operation: its name, the answer, and the nanoseconds for one unit.
pub fn run_one(place: usize, size: usize) -> Outcome<()> {
    let people = workload::people(size);
    let operations = operations(&people);
    let mut contestant = contestant(place)?;
    contestant.add_teams(size / TEAM_SIZE);
    for (name, units, work) in &operations {
        let (seconds, answer) = timed(|| work(&mut *contestant));
        println!("{name}\t{answer:?}\t{}", seconds * 1e9 / *units as f64);
    }
    Ok(())
}

struct Line {
    name: String,
    answer: String,
    nanoseconds: [Vec<f64>; CONTESTANTS.len()],
}

/// Each run has a process of its own, so that none inherits the heap of another.
pub fn compare(size: usize, rounds: usize) -> Outcome<()> {
    let mut lines = Vec::new();
    for place in (0..rounds).flat_map(|_| 0..CONTESTANTS.len()) {
        let arguments = ["contestant".to_owned(), place.to_string(), size.to_string()];
        for (index, printed) in
            output_of(Command::new(current_exe()?).args(arguments))?.lines().enumerate()
        {
            let [name, answer, time] = printed.split('\t').collect::<Vec<&str>>()[..] else {
                return Err(format!("unexpected line: {printed}").into());
            };
            if index == lines.len() {
                lines.push(Line {
                    name: name.into(),
                    answer: answer.into(),
                    nanoseconds: Default::default(),
                });
            }
            // Ours and SQLite take part in everything.
            if answer == "None" && place > 1 {
                continue;
            }
            if answer == "None" || answer != lines[index].answer {
                return Err(format!("{} answers {answer} to {name}", CONTESTANTS[place]).into());
            }
            lines[index].nanoseconds[place].push(time.parse()?);
        }
    }
    let title = format!("Run time at {size} records: nanoseconds (ours ÷ theirs)");
    heading(&title, &[&[""], &CONTESTANTS[..]].concat());
    for Line { name, nanoseconds, .. } in lines {
        let ours = median(&nanoseconds[0]);
        let mut cells = vec![name, figure(ours)];
        cells.extend(nanoseconds[1..].iter().map(|theirs| match &theirs[..] {
            [] => String::new(),
            theirs => format!("{} ({:.2})", figure(median(theirs)), ours / median(theirs)),
        }));
        row(&cells);
    }
    Ok(())
}
