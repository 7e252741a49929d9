//! JSON pointers, by RFC 6901, with `*` for every value.

use super::node::{Node, Shape};
use super::spelling::fold;

pub const EVERY: &str = "*";

/// Why a step leads nowhere.
pub enum Miss {
    Absent(String),
    Wrong(String),
}

pub fn steps(pointer: &str) -> Result<Vec<String>, String> {
    if !pointer.is_empty() && !pointer.starts_with('/') {
        return Err(format!(
            "the pointer {pointer:?} must start with a slash, as in \"/data/items\""
        ));
    }
    if pointer.split('~').skip(1).any(|escaped| !escaped.starts_with(['0', '1'])) {
        return Err(format!(
            "in the pointer {pointer:?}, write a tilde as `~0` and a slash as `~1`"
        ));
    }
    Ok(pointer.split('/').skip(1).map(|step| step.replace("~1", "/").replace("~0", "~")).collect())
}

/// A key matches as an attribute's does: exactly, or else in any style.
pub fn child<'t>(node: Node<'t>, step: &str) -> Result<Node<'t>, Miss> {
    match node.shape() {
        Shape::Array => match step.parse::<usize>() {
            Ok(index) if index.to_string() == step => node
                .values()
                .get(index)
                .copied()
                .ok_or_else(|| Miss::Absent("the array has ended".to_owned())),
            _ => Err(Miss::Wrong(
                "an array takes `*`, or an index with no sign or leading zero".to_owned(),
            )),
        },
        Shape::Object => {
            let entries = node.entries();
            let matching = |is_it: &dyn Fn(&str) -> bool| -> Vec<Node<'t>> {
                entries
                    .iter()
                    .filter(|(key, _)| key.text().is_ok_and(|key| is_it(&key)))
                    .map(|entry| entry.1)
                    .collect()
            };
            let mut found = matching(&|key| key == step);
            if found.is_empty() {
                found = matching(&|key| fold(key).eq(fold(step)));
            }
            let why =
                || format!("exactly one key must match, and the keys are {:?}", node.some_keys());
            match found[..] {
                [value] => Ok(value),
                [] => Err(Miss::Absent(why())),
                _ => Err(Miss::Wrong(why())),
            }
        }
        _ => Err(Miss::Wrong(node.mismatch("an object"))),
    }
}

/// The values at a pointer; or where it fails, and why.
pub fn follow<'t>(
    mut nodes: Vec<Node<'t>>,
    pointer: &str,
) -> Result<Vec<Node<'t>>, (Node<'t>, String)> {
    for step in steps(pointer).map_err(|message| (Node::NULL, message))? {
        for node in std::mem::take(&mut nodes) {
            if step == EVERY
                && matches!(node.shape(), Shape::Array | Shape::Object)
                && node.get(EVERY).is_none()
            {
                nodes.append(&mut node.values());
                continue;
            }
            nodes.push(child(node, &step).map_err(|(Miss::Absent(why) | Miss::Wrong(why))| {
                (node, format!("nothing is at {pointer:?}: where {step:?} should be, {why}"))
            })?);
        }
    }
    Ok(nodes)
}
