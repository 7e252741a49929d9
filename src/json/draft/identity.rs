//! Which key tells the records of a group apart.

use super::instance::{Instance, Standing};
use super::tree::{Json, columns};
use super::words;
use std::collections::{HashMap, HashSet};

/// After `id`, and the model's name with `id`.
const OTHER_IDS: [&str; 7] = ["uuid", "guid", "gid", "sid", "uid", "sha", "oid"];

#[derive(Clone)]
pub struct Identity {
    pub path: Vec<String>,
    pub form: Form,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// The record's own id.
    Id,
    /// A `[key]` attribute of this type.
    Key(&'static str),
}

impl Identity {
    pub fn of<'j>(&self, object: &'j Json) -> Option<&'j Json> {
        object.follow(&self.path).first().copied()
    }
}

/// The keys that are named like an id, the likeliest first.
pub fn candidates<'j>(name: &str, instances: &[Instance<'j>]) -> Vec<&'j str> {
    let own = format!("{}id", words::folded(name));
    let mut ranked = Vec::new();
    for column in columns(instances.iter().map(|instance| instance.object)) {
        let folded = words::folded(column.key);
        let rank = ["id", &own].into_iter().chain(OTHER_IDS).position(|id| id == folded);
        if let Some(rank) = rank.filter(|_| !column.is_repeated) {
            ranked.push((rank, column.key != "id", column.key));
        }
    }
    ranked.sort_unstable();
    ranked.into_iter().map(|(_, _, key)| key).collect()
}

pub fn find(name: &str, instances: &[Instance<'_>]) -> Option<Identity> {
    candidates(name, instances).into_iter().find_map(|key| judge(key, instances).ok())
}

/// The identity by this key, or why a load would lose something with it.
pub fn judge(key: &str, instances: &[Instance<'_>]) -> Result<Identity, &'static str> {
    let records: Vec<&Instance<'_>> = instances.iter().filter(|one| one.is_record()).collect();
    let is_object_id = |record: &&Instance<'_>| matches!(record.object.get(key).map(Json::entries), Some([(inner, _)]) if inner == "$oid");
    let mut path = vec![key.to_owned()];
    if records.iter().all(is_object_id) {
        path.push("$oid".to_owned());
    }
    let mut ids = Vec::new();
    for record in &records {
        match record.object.follow(&path).first() {
            Some(&id) if id.spelling().is_some_and(|text| !text.is_empty()) => ids.push(id),
            _ => return Err("some objects have no number or text here"),
        }
    }
    let form = form_of(&ids).ok_or("its values are not all text, or all whole numbers")?;

    let columns = columns(records.iter().map(|record| record.object));
    let repeated: HashSet<&str> =
        columns.iter().filter(|column| column.is_repeated).map(|column| column.key).collect();
    let mut listed = HashSet::new();
    let mut known: HashMap<(usize, &Json, &str), &Json> = HashMap::new();
    for (record, id) in records.into_iter().zip(ids) {
        if let Standing::InList(list) = record.standing {
            if !listed.insert((record.sample, list, id)) {
                return Err("a list has one value of it twice");
            }
        }
        // A key that an object has twice is left out, so its values need not agree.
        for (key, value) in
            record.object.entries().iter().filter(|(key, _)| !repeated.contains(key.as_str()))
        {
            let earlier = *known.entry((record.sample, id, key)).or_insert(value);
            if !std::ptr::eq(earlier, value) && !earlier.means_the_same(value) {
                return Err("objects that differ have the same value of it");
            }
        }
    }
    Ok(Identity { path, form })
}

fn form_of(ids: &[&Json]) -> Option<Form> {
    let all_are = |fits: fn(&str) -> bool| {
        ids.iter().all(|id| matches!(id, Json::Number(digits) if fits(digits)))
    };
    if ids.is_empty() {
        None
    } else if ids.iter().all(|id| id.is_text()) {
        Some(Form::Key("String"))
    } else if all_are(|digits| digits.parse::<u64>().is_ok()) {
        Some(Form::Id)
    } else if all_are(|digits| digits.parse::<i64>().is_ok() && digits != "-0") {
        Some(Form::Key("i64"))
    } else {
        None
    }
}
