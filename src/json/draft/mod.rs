//! Drafts models from samples of JSON.
//!
//! The steps, each in a file of its own:
//!
//! 1. `tree` parses the samples.
//! 2. `envelope` finds the records in each; for JSON:API, `jsonapi` does.
//! 3. `groups` sorts the objects into *groups* of one shape, and `identity` finds their ids.
//! 4. `planner` turns groups into the models of a `plan`, with the help of `types`.
//! 5. `links` turns ids of other records into associations.
//! 6. `naming` makes each name legal and unique, and `print` writes the source.
//!
//! Each choice is checked against all the values that it concerns. What does not pass gets a
//! plainer form that takes more, and in the end `serde_json::Value`.

mod envelope;
mod groups;
mod identity;
mod instance;
mod jsonapi;
mod links;
mod naming;
mod plan;
mod planner;
mod print;
mod tree;
mod types;
mod words;

use crate::error::{Error, Result};
use groups::Groups;
use instance::Instance;
use plan::{Call, Plan};
use planner::Planner;
use tree::Json;

/// The values at the top level of one sample: one, or one for each line of JSON Lines.
type Sample = Vec<Json>;

pub fn draft_models(name: &str, inputs: &[&[u8]]) -> Result<String> {
    if inputs.is_empty() {
        let message = "there is no sample: give at least one response".to_owned();
        return Err(Error::json("draft_models", String::new(), message));
    }
    let mut samples = Vec::new();
    for (number, input) in inputs.iter().enumerate() {
        samples.push(tree::parse(input).map_err(|message| refusal(number, message))?);
    }
    let mut plan = match jsonapi::plan(name, &samples) {
        Some(plan) => plan,
        None => plain_plan(name, &samples)?,
    };
    naming::settle(&mut plan);
    Ok(print::source(&plan))
}

fn refusal(sample: usize, message: String) -> Error {
    Error::json("draft_models", format!("sample {}", sample + 1), message)
}

fn plain_plan(name: &str, samples: &[Sample]) -> Result<Plan> {
    let mut plan = Plan::default();
    let mut records = Vec::new();
    for (number, sample) in samples.iter().enumerate() {
        let opened = envelope::open(name, sample).map_err(|message| refusal(number, message))?;
        records.extend(Instance::list(number, &opened.records));
        plan.calls.push(Call::At(opened.pointer));
        plan.checks.extend(opened.checks);
    }
    let mut groups = Groups::default();
    let root = groups.create(&words::snake(name));
    groups.add(root, records.clone(), 0);

    let mut planner = Planner::new(&groups);
    planner.model_of(root, name);
    plan.models = planner.finish();
    naming::name_response(&mut plan.models, name);
    links::find(&mut plan.models, &records);
    Ok(plan)
}
