//! Random sequences of JSON loads, against a plain reading of `serde_json::Value`.
//!
//! For a longer run, set `JSON_SEEDS` to the number of seeds.

mod documents;
mod models;
mod reading;
mod schema;
mod world;

use crate::registry_kind::RegistryKind;
use documents::Document;
use lazy_record::{Registry, isolate};
use models::{Export, automatic_parts, snapshot};
use std::collections::BTreeMap;
use world::{Snapshot, Verdict, World};

const DOCUMENTS_FOR_A_SEED: usize = 8;

/// What went wrong, in words.
type Checked<T> = Result<T, String>;

/// All that the registry holds.
#[derive(PartialEq)]
struct State {
    records: Snapshot,
    automatic_parts: Vec<String>,
}

impl State {
    fn now() -> Self {
        Self { records: snapshot(), automatic_parts: automatic_parts() }
    }

    fn still_holds(&self, after: &str) -> Checked<()> {
        let now = Self::now();
        compare(&self.records, &now.records, after)?;
        if self.automatic_parts != now.automatic_parts {
            let only_in = |one: &Self, other: &Self| {
                let mut parts = one.automatic_parts.clone();
                parts.retain(|part| !other.automatic_parts.contains(part));
                parts
            };
            let lost = only_in(self, &now);
            let gained = only_in(&now, self);
            return Err(format!("after {after}, {lost:?} became {gained:?}"));
        }
        Ok(())
    }
}

fn compare(expected: &Snapshot, found: &Snapshot, after: &str) -> Checked<()> {
    for name in expected.keys().chain(found.keys()) {
        if expected.get(name) != found.get(name) {
            let expected = serde_json::json!(expected.get(name));
            let found = serde_json::json!(found.get(name));
            return Err(format!("after {after}, {name} is\n{found}, not\n{expected}"));
        }
    }
    Ok(())
}

/// Loads a document and judges the result. Gives the new world, or the reason why there is none.
fn check_load(world: &World, document: &Document) -> Checked<Result<World, &'static str>> {
    let reading = reading::read(document.table, document.call, &document.value);
    let verdict = match &reading {
        Ok(reading) => world.after(reading),
        Err(refusal) => Verdict::MustFail(refusal),
    };
    let before = State::now();
    let untouched = Registry::current().fork();
    let result = models::load_table(document.table, document.call, &document.text);
    if result.is_err() {
        before.still_holds("a refusal")?;
    }
    match (verdict, result) {
        (Verdict::MustLoad(next) | Verdict::MayLoad(next), Ok(returned)) => {
            compare(&next.snapshot(), &snapshot(), "the load")?;
            if returned != reading?.top_level {
                return Err(format!("the load returned {returned:?}"));
            }
            Ok(Ok(next))
        }
        (Verdict::MustLoad(_), Err(error)) => Err(format!("sound input was refused: {error}")),
        (Verdict::MayLoad(_), Err(_)) => Ok(Err("overruled damage")),
        (Verdict::MustFail(refusal), Ok(_)) => Err(format!("it loaded in spite of {refusal}")),
        (Verdict::MustFail(refusal), Err(_)) => Ok(Err(refusal)),
        (Verdict::Open, _) => {
            untouched.make_current();
            Ok(Err("two owners"))
        }
    }
}

fn check_own_output() -> Checked<()> {
    let state = State::now();
    let export = Export::new().map_err(|error| format!("no output: {error}"))?;
    let load_back = |place: &str| {
        export.load().map_err(|error| format!("{place} was refused: {error}"))?;
        state.still_holds(place)
    };
    isolate(|| load_back("our output, in an empty registry"))?;
    load_back("our output, in its own registry")
}

/// Runs the sequence of one seed in the current registry, and counts how its loads end.
fn check_seed(seed: u64, endings: &mut BTreeMap<&'static str, u64>) -> Checked<()> {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut world = World::default();
    for _ in 0..DOCUMENTS_FOR_A_SEED {
        let document = documents::generate(&mut random, &world);
        let Document { table, call, value, .. } = &document;
        let explain = |fault: String| format!("{fault}\n{call:?} for {table}: {value}");

        let outcome = check_load(&world, &document).map_err(explain)?;
        *endings.entry(*outcome.as_ref().err().unwrap_or(&"loaded")).or_default() += 1;
        let Ok(next) = outcome else { continue };
        world = next;

        let once = State::now();
        let again = check_load(&world, &document).and_then(|_| once.still_holds("a refetch"));
        again.map_err(|fault| explain(format!("the second time, {fault}")))?;
    }
    check_own_output()
}

#[test]
fn a_load_agrees_with_a_plain_reading_or_changes_nothing() {
    let seeds = std::env::var("JSON_SEEDS").map_or(60, |seeds| seeds.parse().unwrap());
    let mut endings = BTreeMap::new();
    let mut faults = Vec::new();
    for (seed, kind) in RegistryKind::share_out(0..seeds) {
        if let Err(fault) = kind.empty().enter(|| check_seed(seed, &mut endings)) {
            faults.push(format!("seed {seed}, {kind:?}: {fault}"));
        }
    }
    println!("{endings:#?}");

    let failed = faults.len();
    faults.sort_by_key(String::len);
    faults.truncate(8);
    assert!(failed == 0, "{failed} seeds failed. The shortest:\n\n{}", faults.join("\n\n"));

    // A generator whose documents are all sound, or mostly refused, would test little.
    let documents: u64 = endings.values().sum();
    assert!(endings["loaded"] > documents / 2, "{endings:?}");
    assert!(endings.len() > 10, "{endings:?}");
}
