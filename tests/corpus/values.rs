//! Looks for each value of a response in the written records. A value is a string, a number or a
//! bool, and it must stand at the same place.

use crate::draft::{Draft, children, folded, get, one_or_many};
use serde_json::Value;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Tally {
    pub found: usize,
    /// By the reason.
    pub left_out: BTreeMap<&'static str, usize>,
}

struct Search<'s> {
    draft: &'s Draft,
    tally: &'s mut Tally,
    lost: Vec<String>,
}

/// The places of the values that are neither written nor named by the draft as left out.
pub fn look_for(
    documents: &[Value],
    written: &[Value],
    draft: &Draft,
    tally: &mut Tally,
) -> Vec<String> {
    let mut search = Search { draft, tally, lost: Vec::new() };
    let mut records = Vec::new();
    for document in documents {
        if draft.is_jsonapi() {
            search.document(document, written);
        } else {
            search.unwrap(document, &draft.pointer(), "", &mut records);
        }
    }
    if !draft.is_jsonapi() {
        let is_map = draft.pointer().last().is_some_and(|step| step == "*");
        search.list(
            &records,
            &children(&written[0]),
            if is_map { Order::Any } else { Order::Kept },
            "",
        );
    }
    search.lost
}

/// `Value` sorts the keys of a map, so the order of its records is not known here.
#[derive(PartialEq)]
enum Order {
    Kept,
    Any,
}

fn count(value: &Value) -> usize {
    match value {
        Value::Null | Value::Array(_) | Value::Object(_) => {
            children(value).into_iter().map(count).sum()
        }
        _ => 1,
    }
}

fn are_equal(given: &Value, written: &Value) -> bool {
    given == written || written.is_f64() && given.as_f64() == written.as_f64()
}

/// JSON:API writes as text an id that is a number to us.
fn is_same_id(given: &Value, written: &Value) -> bool {
    given.to_string().trim_matches('"') == written.to_string().trim_matches('"')
}

impl Search<'_> {
    fn leave_out(&mut self, reason: &'static str, values: usize) {
        *self.tally.left_out.entry(reason).or_default() += values;
    }

    fn envelope(&mut self, value: &Value, place: &str) {
        if self.draft.source.contains(&format!("{place:?} is left out, as a part of the envelope"))
        {
            self.leave_out("in the envelope", count(value));
        } else {
            self.compare(value, &Value::Null, place);
        }
    }

    fn unwrap<'v>(
        &mut self,
        value: &'v Value,
        pointer: &[String],
        place: &str,
        records: &mut Vec<&'v Value>,
    ) {
        let [step, rest @ ..] = pointer else { return records.extend(one_or_many(value)) };
        if step == "*" {
            for child in children(value) {
                self.unwrap(child, rest, &format!("{place}/*"), records);
            }
            if self.draft.source.contains(&format!("the keys at \"{place}/*\" are left out")) {
                self.leave_out("keys of a map", children(value).len());
            }
            return;
        }
        for (key, child) in value.as_object().unwrap() {
            if key == step {
                self.unwrap(child, rest, &format!("{place}/{key}"), records);
            } else {
                self.envelope(child, &format!("{place}/{key}"));
            }
        }
    }

    fn compare(&mut self, given: &Value, written: &Value, place: &str) {
        match given {
            Value::Null => {}
            Value::Array(_) => {
                self.list(&one_or_many(given), &one_or_many(written), Order::Kept, place)
            }
            Value::Object(_) if written.is_array() => {
                self.list(&children(given), &children(written), Order::Any, place);
            }
            Value::Object(entries) => {
                for (key, value) in entries {
                    let inner = get(written, key).unwrap_or(&Value::Null);
                    let repeated =
                        format!("/{key}\" is left out, since an object has this key twice");
                    if inner.is_null() && self.draft.source.contains(&repeated) {
                        self.leave_out("under a repeated key", count(value));
                    } else {
                        self.compare(value, inner, &format!("{place}/{key}"));
                    }
                }
            }
            // A link is written as its record.
            _ if are_equal(given, written) || get(written, "id") == Some(given) => {
                self.tally.found += 1
            }
            _ => self.lost.push(format!("{place}: {given} became {written}")),
        }
    }

    fn list(&mut self, given: &[&Value], written: &[&Value], order: Order, place: &str) {
        for (number, item) in given.iter().enumerate() {
            let holds_it = |record: &&&Value| {
                let mut trial =
                    Search { draft: self.draft, tally: &mut Tally::default(), lost: Vec::new() };
                trial.compare(item, record, "");
                trial.lost.is_empty()
            };
            let twin = if order == Order::Any {
                written.iter().find(holds_it)
            } else {
                written.get(number)
            };
            self.compare(item, twin.unwrap_or(&&Value::Null), &format!("{place}/{number}"));
        }
    }

    /// `written` has all the records of each model.
    fn document(&mut self, document: &Value, written: &[Value]) {
        for (key, part) in document.as_object().unwrap() {
            if key != "data" && key != "included" {
                self.envelope(part, &format!("/{key}"));
                continue;
            }
            for resource in one_or_many(part) {
                let models = &self.draft.models;
                let kind = resource["type"].as_str();
                let model =
                    models.iter().position(|model| model.resource_type.as_deref() == kind).unwrap();
                let place = format!("{} {}", resource["type"], resource["id"]);
                let records = children(&written[model]);
                match records.into_iter().find(|record| is_same_id(&resource["id"], &record["id"]))
                {
                    Some(record) => self.resource(resource, record, &place),
                    None if models[model].checks.contains("left out unless") => {
                        self.leave_out("included, but no association leads there", count(resource));
                    }
                    None => self.lost.push(place),
                }
            }
        }
    }

    fn resource(&mut self, resource: &Value, record: &Value, place: &str) {
        for (key, part) in resource.as_object().unwrap() {
            match key.as_str() {
                // The record was found by these two.
                "type" | "id" => self.tally.found += 1,
                "attributes" => {
                    for (key, value) in part.as_object().into_iter().flatten() {
                        let written = record["attributes"]
                            .get(key)
                            .filter(|_| key != "attributes")
                            .or(get(record, key));
                        self.compare(
                            value,
                            written.unwrap_or(&Value::Null),
                            &format!("{place}/{key}"),
                        );
                    }
                }
                "relationships" => {
                    for (key, relationship) in part.as_object().into_iter().flatten() {
                        self.relationship(key, relationship, record, &format!("{place}/{key}"));
                    }
                }
                _ => self.compare(part, &record[key], &format!("{place}/{key}")),
            }
        }
    }

    fn relationship(&mut self, name: &str, relationship: &Value, record: &Value, place: &str) {
        for (key, part) in relationship.as_object().into_iter().flatten() {
            let as_it_came = &record["relationships"][name][key];
            let is_only_an_id = as_it_came.get("id").is_some() && as_it_came.get("type").is_none();
            if key != "data" || !as_it_came.is_null() && !is_only_an_id {
                self.compare(part, as_it_came, place);
                continue;
            }
            let stem = folded(name);
            let names = [
                stem.clone(),
                format!("{stem}id"),
                format!("{}ids", stem.strip_suffix('s').unwrap_or(&stem)),
            ];
            // Text under `type` is the type of the record itself.
            let members = names
                .iter()
                .filter(|name| *name != "type" || !record["type"].is_string())
                .find_map(|name| get(record, name))
                .map(one_or_many)
                .unwrap_or_default();
            let members = if is_only_an_id { vec![as_it_came] } else { members };
            for (number, link) in one_or_many(part).into_iter().enumerate() {
                let id = members.get(number).map(|member| member.get("id").unwrap_or(member));
                if id.is_some_and(|id| is_same_id(&link["id"], id)) && count(link) == 2 {
                    // The draft has the type: as the target's name, or in a comment.
                    self.tally.found += 2;
                } else {
                    self.lost.push(format!("{place}: {link}"));
                }
            }
        }
    }
}
