//! Finds the records in a sample, inside whatever the API wraps them in.

use super::tree::{Column, Json, columns};
use super::{types, words};

/// Words of the keys that tell of a response, and not of what it holds.
#[rustfmt::skip]
const ABOUT_THE_RESPONSE: &[&str] = &[
    "after", "before", "code", "count", "cursor", "cursors", "dist", "end", "error", "errors",
    "etag", "expand", "extensions", "first", "href", "incomplete", "kind", "last", "limit", "links",
    "max", "message", "meta", "metadata", "modhash", "more", "next", "object", "offset", "ok",
    "page", "pagelen", "pages", "pagination", "paging", "prev", "previous", "quota", "results",
    "self", "size", "start", "status", "success", "took", "total", "typename",
];

pub struct Opened<'j> {
    pub pointer: Vec<String>,
    pub records: Vec<&'j Json>,
    pub checks: Vec<String>,
}

pub fn open<'j>(model: &str, sample: &'j [Json]) -> Result<Opened<'j>, String> {
    let mut found: Vec<&Json> = sample.iter().collect();
    let mut pointer = Vec::new();
    let mut checks = Vec::new();
    loop {
        let inside: Vec<&Json> = found.iter().flat_map(|value| value.children()).collect();
        let is_lists = found.iter().all(|value| value.is_array());
        let is_objects = found.iter().all(|value| value.is_object());
        if is_lists && !inside.is_empty() && inside.iter().all(|item| item.is_array()) {
            pointer.push("*".to_owned());
            found = inside;
        } else if is_objects && is_map(&found, &inside) {
            pointer.push("*".to_owned());
            if !types::is_map_of_records(&found) {
                let place = words::pointer(&pointer);
                checks.push(format!(
                    "the keys at {place} are left out: a record has no place for its key in a map"
                ));
            }
            found = inside;
        } else {
            let objects = if is_lists { &inside } else { &found };
            let columns = columns(objects.iter().copied());
            let Some(content) = content(model, objects, &columns) else { break };
            if is_lists {
                if !is_wrapped_item(content) {
                    break;
                }
                pointer.push("*".to_owned());
            }
            for other in columns.iter().filter(|column| column.key != content.key) {
                let place = words::pointer(&words::extended(&pointer, other.key));
                checks.push(format!("{place} is left out, as a part of the envelope"));
            }
            pointer.push(content.key.to_owned());
            found = content.values();
        }
    }
    let records: Vec<&Json> = found.iter().flat_map(|value| value.one_or_many()).collect();
    if found.iter().any(|value| value.is_null()) || !records.iter().all(|record| record.is_object())
    {
        return Err("a model needs an object, or an array of nothing but objects: put other \
                    values under a key, as in `{\"values\": [1, 2]}`"
            .to_owned());
    }
    if records.is_empty() {
        checks.push("a sample has no records, so it shows nothing of their attributes".to_owned());
    }
    Ok(Opened { pointer, records, checks })
}

fn is_map(objects: &[&Json], values: &[&Json]) -> bool {
    types::is_map(objects)
        && values.iter().all(|value| value.is_object())
        && objects.iter().all(|object| object.get("*").is_none())
}

/// Whether each item of a list has one record here, as a GraphQL edge has its `node`.
fn is_wrapped_item(content: &Column<'_>) -> bool {
    content.values().iter().all(|value| value.is_object())
}

/// The key that holds the records, if these objects are only envelopes.
fn content<'c, 'j>(
    model: &str,
    objects: &[&Json],
    columns: &'c [Column<'j>],
) -> Option<&'c Column<'j>> {
    if columns.iter().any(|column| words::folded(column.key) == "id") {
        return None;
    }
    let is_named = |column: &Column<'_>| words::names_model(column.key, model);
    let is_content = |column: &&Column<'_>| {
        let is_meant = is_named(column) || words::is_container(column.key);
        holds_records(column) && (is_meant || !is_about_the_response(column.key))
    };
    let mut candidates = columns.iter().filter(is_content);
    let content = candidates.next()?;
    if candidates.next().is_some() || content.cells.len() != objects.len() {
        return None;
    }
    let is_aside = |column: &Column<'_>| {
        let is_scalar = column.values().iter().all(|value| value.children().next().is_none());
        column.key == content.key
            || is_about_the_response(column.key)
            || is_scalar && is_named(content)
    };
    // Beside a key such as `status`, one nested object is more likely a part of the record.
    let is_list = content.values().iter().all(|value| value.is_array());
    let has_verdict = columns.iter().any(|column| ["ok", "success"].contains(&column.key));
    let is_wrapped = columns.len() == 1
        || has_verdict
        || is_list
        || is_named(content)
        || words::is_container(content.key);
    (is_wrapped && columns.iter().all(is_aside)).then_some(content)
}

fn holds_records(column: &Column<'_>) -> bool {
    let holds = |value: &&Json| match value {
        Json::Array(items) => items.iter().all(Json::is_object),
        Json::Object(entries) => {
            !entries.is_empty()
                && (!types::is_map(&[value]) || value.children().all(Json::is_object))
        }
        _ => false,
    };
    !column.is_repeated && column.key != "*" && column.values().iter().all(holds)
}

fn is_about_the_response(key: &str) -> bool {
    let name = words::snake(key);
    let is_personal = name.ends_with("_name") || name.ends_with("_at") && name != "start_at";
    !is_personal && name.split('_').any(|word| ABOUT_THE_RESPONSE.contains(&word))
}
