//! Looks inside an envelope.

use super::keys::fold;
use super::node::{Node, Shape};
use super::place::Place;
use std::borrow::Cow;

/// The value at a JSON pointer, and its place.
pub fn follow<'t>(mut node: Node<'t>, pointer: &str) -> Result<(Node<'t>, String), String> {
    let mut place = String::new();
    if !pointer.is_empty() && !pointer.starts_with('/') {
        return Err(format!(
            "the pointer {pointer:?} must start with a slash, as in \"/data/items\""
        ));
    }
    for step in pointer.split('/').skip(1).map(|step| step.replace("~1", "/").replace("~0", "~")) {
        let missing =
            |there: String| format!("nothing is at {pointer:?}: where {step:?} should be, {there}");
        if let (Shape::Array, Ok(index)) = (node.shape(), step.parse::<usize>()) {
            node = node
                .children()
                .nth(index)
                .ok_or_else(|| missing("the array has ended".to_owned()))?;
            place = Place::Index(&Place::Root(&place), index).to_string();
            continue;
        }
        if node.shape() != Shape::Object {
            return Err(missing(node.mismatch("an object")));
        }
        let entries = || node.entries().filter_map(|(key, value)| Some((key.text().ok()?, value)));
        let mut found: Vec<(Cow<'_, str>, Node<'t>)> =
            entries().filter(|(key, _)| *key == step).collect();
        if found.is_empty() {
            found.extend(entries().filter(|(key, _)| fold(key).eq(fold(&step))));
        }
        let [(key, value)] = &found[..] else {
            let keys: Vec<Cow<'_, str>> = entries().map(|(key, _)| key).take(20).collect();
            return Err(missing(format!("exactly one key must match, and the keys are {keys:?}")));
        };
        place = Place::Key(&Place::Root(&place), key).to_string();
        node = *value;
    }
    Ok((node, place))
}
