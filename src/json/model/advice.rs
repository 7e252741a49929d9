//! Looks through the input for the pointer at which the records really are. Only an error pays for it.

use super::kinds::schemas;
use super::mapping::Mapping;
use super::object::{Entry, Object};
use super::secrets::Secrets;
use super::source::Source;
use crate::json::text::{EVERY, Node, Shape, Tape, child, follow, pointer_of};
use crate::schema::Schema;
use std::collections::VecDeque;

/// How many values of a list or map, and how many of an object's keys, are looked at.
const SAMPLE: usize = 64;
const MOST_PLACES: usize = 10_000;

pub struct Search {
    mappings: Vec<&'static Mapping>,
    secrets: Secrets,
    may_branch: bool,
}

/// Some steps, and a sample of the values that they lead to.
struct Place<'n, 't> {
    steps: Vec<String>,
    nodes: Vec<Node<'n, 't>>,
    /// Whether the last step was into arrays. A pointer leaves that out.
    is_in_array: bool,
}

impl<'n, 't> Place<'n, 't> {
    fn step(&self, step: &str, nodes: impl Iterator<Item = Node<'n, 't>>) -> Self {
        let mut steps = self.steps.clone();
        steps.push(step.to_owned());
        Self {
            steps,
            nodes: nodes.filter(|node| !node.is_null()).take(SAMPLE).collect(),
            is_in_array: false,
        }
    }

    fn are_all(&self, shape: Shape) -> bool {
        self.nodes.iter().all(|node| node.shape() == shape)
    }

    fn pointer_steps(&self) -> Vec<String> {
        self.steps[..self.steps.len() - usize::from(self.is_in_array)].to_vec()
    }
}

impl Search {
    pub fn new(source: &Source<'_>, models: &[&'static Schema]) -> Self {
        let mappings = models.iter().filter_map(|model| Mapping::if_declared(model)).collect();
        Self { mappings, secrets: Secrets::of(source.models), may_branch: true }
    }

    /// How many of an object's keys the model that suits it best knows.
    fn known_keys(&self, node: Node<'_, '_>) -> usize {
        let known = |mapping: &&Mapping| {
            node.entries().filter(|(key, _)| mapping.knows(&key.plain())).count()
        };
        self.mappings.iter().map(known).max().unwrap_or(0)
    }

    /// The steps from these values to the objects of which the models know most; or else to an empty array.
    pub fn among(&self, mut nodes: Vec<Node<'_, '_>>) -> Option<Vec<String>> {
        nodes.retain(|node| !node.is_null());
        nodes.truncate(SAMPLE);
        let mut waiting = VecDeque::from([Place { steps: Vec::new(), nodes, is_in_array: false }]);
        let mut best = None;
        let mut most_known = 0;
        let mut empty_array = None;
        for _ in 0..MOST_PLACES {
            let Some(place) = waiting.pop_front() else { break };
            let steps = place.pointer_steps();
            let known = place.nodes.iter().map(|&node| self.known_keys(node)).min().unwrap_or(0);
            if known > most_known && !steps.is_empty() {
                best = Some(steps);
                most_known = known;
            } else if place.nodes.is_empty() && place.is_in_array && !steps.is_empty() {
                empty_array.get_or_insert(steps);
            }
            self.add_places_below(&place, &mut waiting);
        }
        best.or(empty_array)
    }

    fn add_places_below<'n, 't>(
        &self,
        place: &Place<'n, 't>,
        waiting: &mut VecDeque<Place<'n, 't>>,
    ) {
        let Some(first) = place.nodes.first() else { return };
        let every = || place.step(EVERY, place.nodes.iter().flat_map(|node| node.values()));
        if place.are_all(Shape::Array) && self.may_branch {
            waiting.push_back(Place { is_in_array: true, ..every() });
        }
        if !place.are_all(Shape::Object) {
            return;
        }
        let is_map = self.may_branch
            && every().nodes.len() > place.nodes.len()
            && every().are_all(Shape::Object);
        if is_map {
            waiting.push_back(every());
        }
        for (key, value) in first.entries().take(SAMPLE) {
            let key = key.plain();
            if self.secrets.is_own_key(&key, value) && self.may_branch {
                waiting.push_back(every());
            }
            if self.secrets.is_attribute(&key) || self.secrets.is_own_key(&key, value) {
                continue;
            }
            let children: Result<Vec<_>, _> =
                place.nodes.iter().map(|&node| child(node, &key)).collect();
            if let Ok(children) = children {
                waiting.push_back(place.step(&key, children.into_iter()));
            }
        }
    }
}

/// The values that the steps lead to, from any object at all.
fn add_namesakes<'n, 't>(node: Node<'n, 't>, steps: &[String], found: &mut Vec<Node<'n, 't>>) {
    if node.shape() == Shape::Object && found.len() < SAMPLE {
        found.extend(follow(vec![node], steps).unwrap_or_default());
    }
    for value in node.values().filter(|value| value.shape().is_container()) {
        add_namesakes(value, steps, found);
    }
}

impl<'s, 't> Object<'s, 't> {
    fn search_for(self, slot: usize) -> Search {
        let spec = self.schema().association(slot);
        Search { may_branch: !spec.single, ..Search::new(self.source, &schemas(spec.targets)) }
    }

    /// The steps of an association's own key or pointer.
    fn steps_to(self, slot: usize) -> Vec<String> {
        let key = &self.mapping.keys[slot];
        if key.path.is_empty() { vec![key.text.clone()] } else { key.path.clone() }
    }

    fn advice_with(self, slot: usize, rest: &[String]) -> String {
        let pointer = pointer_of(&self.steps_to(slot)) + &pointer_of(rest);
        format!("write `{}: at({pointer:?})`", self.schema().slot_name(slot))
    }

    /// For an association whose members are only wrappers.
    pub(super) fn advice_on_members(self, entry: Entry<'s, 't>) -> Option<String> {
        let rest = self.search_for(entry.slot).among(self.pointed_at_by_stars(entry).ok()?)?;
        Some(format!("to look inside it, {}", self.advice_with(entry.slot, &rest)))
    }

    /// For a `has_many` that is given an object.
    pub(super) fn advice_on_container(
        self,
        entry: Entry<'s, 't>,
        container: Node<'s, 't>,
    ) -> String {
        // This one may be empty, where another record's shows how the members are wrapped.
        let tape = Tape::parse(self.source.text).ok();
        let mut containers = vec![container];
        for document in tape.iter().flat_map(Tape::documents) {
            add_namesakes(document, &self.steps_to(entry.slot), &mut containers);
        }
        containers.retain(|other| other.some_keys() == container.some_keys());
        let search = self.search_for(entry.slot);
        let mut rest = search.among(containers).unwrap_or_default();
        match follow(vec![container], &rest).unwrap_or_default()[..] {
            // A `has_many` takes a lone object only as the value of a map.
            [only] if only.shape() == Shape::Object && !rest.iter().any(|step| step == EVERY) => {
                rest.pop();
                rest.push(EVERY.to_owned());
            }
            [only] if only.is_empty() && rest.last().is_some_and(|step| step == "edges") => {
                rest.extend([EVERY.to_owned(), "node".to_owned()]);
            }
            _ => {}
        }
        // An array of links has no keys to go by.
        let array = container.entries().find(|(_, value)| value.shape() == Shape::Array);
        if let Some((key, _)) = array {
            if rest == [EVERY] && search.among(vec![container]).is_none() {
                rest = vec![key.plain().into_owned()];
            }
        }
        self.advice_with(entry.slot, &rest)
    }
}
