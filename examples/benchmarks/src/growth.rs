//! Jobs in which a quadratic cost could hide. The time for one record should not follow the size.

use crate::report::{Outcome, figure, heading, median, row, timed};
use lazy_record::{Result, isolate, json, lazy_record, transaction};

lazy_record! {
    struct Owner {
        has_many { items: Item [inverse_of: owner, dependent: destroy], list: Item }
    }

    struct Item {
        attrs { name: String, number: u64, flag: bool }
        belongs_to { owner: Owner [optional] }
        json {}
    }

    struct Unique { attrs { number: u64 } validates { number: [uniqueness()] } }
    struct Flagged { attrs { flag: bool } indexes { flag } }
}

const SIZES: [u64; 3] = [10_000, 100_000, 1_000_000];

fn owner_of(size: u64) -> Result<Owner> {
    let owner = Owner::new(|_| {})?;
    (0..size).try_for_each(|number| owner.items().create(|i| i.number = number).map(drop))?;
    Ok(owner)
}

pub fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let (seconds, outcome) = timed(work);
    outcome.map(|()| seconds)
}

/// Prepares its records, and returns the seconds that the job itself took.
pub type Job = fn(u64) -> Result<f64>;

const JOBS: [(&str, Job); 8] = [
    ("create children of one owner", |size| seconds(|| owner_of(size).map(drop))),
    ("destroy that owner", |size| owner_of(size).and_then(|owner| seconds(|| owner.destroy()))),
    ("destroy from the front, in one transaction", |size| {
        owner_of(size)?;
        seconds(|| {
            transaction(|| std::iter::from_fn(Item::first).try_for_each(|item| item.destroy()))
        })
    }),
    ("update while iterating", |size| {
        owner_of(size)?;
        seconds(|| Item::all().iter().try_for_each(|mut item| item.update(|i| i.number += 1)))
    }),
    ("push on one stored list, then remove", |size| {
        let list = owner_of(size)?.list();
        seconds(|| {
            Item::all().iter().try_for_each(|item| list.push(&item))?;
            std::iter::from_fn(|| list.first()).try_for_each(|item| list.remove(&item))
        })
    }),
    ("create with `uniqueness`", |size| {
        seconds(|| (0..size).try_for_each(|number| Unique::new(|u| u.number = number).map(drop)))
    }),
    ("create, then flip an indexed bool", |size| {
        seconds(|| {
            (0..size).try_for_each(|_| Flagged::new(|_| {}).map(drop))?;
            std::iter::from_fn(|| Flagged::find_by(Flagged::FLAG.eq(false)))
                .try_for_each(|mut next| next.update(|f| f.flag = true))
        })
    }),
    ("load JSON Lines", |size| {
        let line = |id: u64| {
            format!("{{\"id\": {id}, \"name\": \"item {id}\", \"Number\": 7, \"flag\": true}}\n")
        };
        let input: String = (1..=size).map(line).collect();
        seconds(|| json::load::<Item>(&input).map(drop))
    }),
];

/// The jobs that have this word in their name.
pub fn report(word: &str) -> Outcome<()> {
    heading("Growth: nanoseconds for each record", &["", "10,000", "100,000", "1,000,000"]);
    for (name, job) in
        JOBS.into_iter().chain(crate::growth_queries::JOBS).filter(|job| job.0.contains(word))
    {
        let mut cells = vec![name.to_owned()];
        for size in SIZES {
            let samples: Vec<f64> = (0..3).map(|_| isolate(|| job(size))).collect::<Result<_>>()?;
            cells.push(figure(median(&samples) * 1e9 / size as f64));
        }
        row(&cells);
    }
    Ok(())
}
