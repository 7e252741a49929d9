//! Whether a tag, or a JSON:API type, names a model or its family.

use super::mapping::Mapping;
use crate::inflection::{plural, snake_case};
use crate::json::text::fold;
use crate::schema::Schema;

/// How well a name fits. A later variant beats an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// It has some plural ending, but not the one that English gives the word.
    LoosePlural,
    Plural,
    Singular,
    Declared,
}

/// By a name in the program, in any style.
pub fn derived_fit(given: &str, name: &str) -> Option<Fit> {
    let given = fold(given);
    let singular = fold(name);
    if given == singular {
        return Some(Fit::Singular);
    }
    if given == fold(&plural(&snake_case(name))) {
        return Some(Fit::Plural);
    }
    let has_ending = given
        .strip_prefix(&singular)
        .is_some_and(|ending| ["s", "es"].contains(&ending))
        || given.strip_suffix("ies").is_some_and(|stem| singular.strip_suffix('y') == Some(stem));
    has_ending.then_some(Fit::LoosePlural)
}

/// Declared names take the place of the derived ones.
fn fit(given: &str, declared: &[&str], name: &str) -> Option<Fit> {
    if declared.is_empty() {
        return derived_fit(given, name);
    }
    declared.contains(&given).then_some(Fit::Declared)
}

/// A model without a `json` section has only derived names.
pub fn declared_names(model: &'static Schema) -> &'static [&'static str] {
    Mapping::if_declared(model).map_or(&[], |mapping| mapping.names)
}

pub fn fit_of_model(given: &str, model: &'static Schema) -> Option<Fit> {
    fit(given, declared_names(model), model.name)
}

pub fn fit_of_family(given: &str, model: &'static Schema) -> Option<Fit> {
    let declared = Mapping::if_declared(model).map_or(&[][..], |mapping| mapping.family_names);
    fit(given, declared, model.declared.family?.name)
}

pub fn names_model_or_family(given: &str, model: &'static Schema) -> bool {
    fit_of_model(given, model).is_some() || fit_of_family(given, model).is_some()
}
