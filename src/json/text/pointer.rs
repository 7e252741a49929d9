//! JSON pointers, by RFC 6901, with `*` for every value.

use super::node::Node;
use super::raw::{Raw, Shape};
use super::spelling::is_same_word;

pub const EVERY: &str = "*";

/// Why a step leads nowhere.
#[derive(Clone, Copy, PartialEq)]
pub enum Miss {
    NoKey,
    NoItem,
    SeveralKeys,
    NoIndex,
    NoContainer,
}

impl Miss {
    /// Whether the input merely lacks the value, and has the shape that the pointer expects.
    pub fn is_absence(self) -> bool {
        matches!(self, Self::NoKey | Self::NoItem)
    }

    /// `keys` are those of the value from which the step was taken.
    pub fn reason(self, from: Raw<'_>, keys: &[String]) -> String {
        match self {
            Self::NoKey | Self::SeveralKeys => {
                format!("exactly one key must match, and the keys are {keys:?}")
            }
            Self::NoItem => "the array has ended".to_owned(),
            Self::NoIndex => {
                "an array takes `*`, or an index with no sign or leading zero".to_owned()
            }
            Self::NoContainer => from.mismatch("an object"),
        }
    }
}

/// Where a pointer has failed.
pub struct DeadEnd<'n, 't> {
    pub from: Node<'n, 't>,
    pub step: String,
    pub miss: Miss,
}

pub fn pointer_of(steps: &[String]) -> String {
    let mut pointer = String::new();
    for step in steps {
        pointer += "/";
        pointer += &step.replace('~', "~0").replace('/', "~1");
    }
    pointer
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

/// A key matches exactly; or else, if it is a word, in any style.
pub fn child<'n, 't>(node: Node<'n, 't>, step: &str) -> Result<Node<'n, 't>, Miss> {
    match node.shape() {
        Shape::Array => match step.parse::<usize>() {
            Ok(index) if index.to_string() == step => node.values().nth(index).ok_or(Miss::NoItem),
            _ => Err(Miss::NoIndex),
        },
        Shape::Object => match only_match(node, &|key| key == step) {
            Err(Miss::NoKey) => only_match(node, &|key| is_same_word(step, key)),
            exact => exact,
        },
        _ => Err(Miss::NoContainer),
    }
}

fn only_match<'n, 't>(
    object: Node<'n, 't>,
    is_it: &dyn Fn(&str) -> bool,
) -> Result<Node<'n, 't>, Miss> {
    let mut matches = object.entries().filter(|(key, _)| is_it(&key.plain()));
    match (matches.next(), matches.next()) {
        (Some((_, value)), None) => Ok(value),
        (None, _) => Err(Miss::NoKey),
        (Some(_), Some(_)) => Err(Miss::SeveralKeys),
    }
}

/// The values that the steps lead to. After a `*`, a `null` stands for no record, and is left out.
pub fn follow<'n, 't>(
    mut nodes: Vec<Node<'n, 't>>,
    steps: &[String],
) -> Result<Vec<Node<'n, 't>>, DeadEnd<'n, 't>> {
    let mut has_branched = false;
    for step in steps {
        for node in std::mem::take(&mut nodes) {
            if step == EVERY && node.shape().is_container() && !node.has(EVERY) {
                has_branched = true;
                nodes.extend(node.values());
                continue;
            }
            let dead_end = |miss| DeadEnd { from: node, step: step.clone(), miss };
            nodes.push(child(node, step).map_err(dead_end)?);
        }
        if has_branched {
            nodes.retain(|node| !node.is_null());
        }
    }
    Ok(nodes)
}
