//! Reads from the text of a draft what a user would: the call, the models and their associations.

use serde_json::Value;
use std::collections::BTreeSet;

pub struct Draft {
    pub source: String,
    pub call: String,
    pub models: Vec<Model>,
}

#[derive(Default)]
pub struct Model {
    pub name: String,
    pub resource_type: Option<String>,
    associations: Vec<Association>,
    /// The comments above it.
    pub checks: String,
}

struct Association {
    name: String,
    target: String,
    path: Vec<String>,
    is_dependent: bool,
}

pub fn folded(key: &str) -> String {
    key.to_lowercase().replace(['_', '-', '.', ' '], "")
}

/// By the exact key, or else by one in another style.
pub fn get<'v>(object: &'v Value, key: &str) -> Option<&'v Value> {
    let entries = object.as_object()?;
    let respelt = || entries.iter().find(|(known, _)| folded(known) == folded(key));
    entries.get(key).or_else(|| respelt().map(|(_, value)| value))
}

pub fn children(value: &Value) -> Vec<&Value> {
    match value {
        Value::Array(items) => items.iter().collect(),
        Value::Object(entries) => entries.values().collect(),
        _ => Vec::new(),
    }
}

pub fn one_or_many(value: &Value) -> Vec<&Value> {
    let all = if value.is_array() { children(value) } else { vec![value] };
    all.into_iter().filter(|value| !value.is_null()).collect()
}

fn follow<'v>(mut values: Vec<&'v Value>, path: &[String]) -> Vec<&'v Value> {
    for step in path {
        let next =
            |value| if step == "*" { children(value) } else { Vec::from_iter(get(value, step)) };
        values = values.into_iter().flat_map(next).collect();
    }
    values.into_iter().flat_map(one_or_many).collect()
}

/// The contents of the string literal in an entry.
fn literal(entry: &str) -> Option<String> {
    let text = &entry[entry.find('"')?..=entry.rfind('"')?];
    Some(serde_json::from_str(text).unwrap_or_else(|_| text.to_owned()))
}

fn steps(pointer: &str) -> Vec<String> {
    pointer.split('/').skip(1).map(|step| step.replace("~1", "/").replace("~0", "~")).collect()
}

/// Splits at the commas that are outside of brackets and strings.
fn entries(line: &str) -> Vec<&str> {
    let mut found = Vec::new();
    let mut start = 0;
    let mut closing = None;
    let mut letters = line.char_indices();
    while let Some((place, letter)) = letters.next() {
        match (letter, closing) {
            ('\\', _) => drop(letters.next()),
            (_, Some(end)) if letter == end => closing = None,
            ('"', None) => closing = Some('"'),
            ('[', None) => closing = Some(']'),
            (',', None) => {
                found.push(line[start..place].trim());
                start = place + 1;
            }
            _ => {}
        }
    }
    found.push(line[start..].trim());
    found
}

impl Model {
    fn read(&mut self, section: &str, entry: &str) {
        if section == "json" && entry.starts_with("name = ") {
            self.resource_type = literal(entry);
        }
        let Some((name, rest)) = entry.split_once(": ") else { return };
        if ["belongs_to", "has_one", "has_many"].contains(&section) {
            self.associations.push(Association {
                name: name.to_owned(),
                target: rest.split(' ').next().unwrap().to_owned(),
                path: vec![name.to_owned()],
                is_dependent: rest.contains("dependent"),
            });
        }
        let renamed = self.associations.iter_mut().find(|association| association.name == name);
        if let (Some(association), Some(key)) = (renamed, literal(rest)) {
            association.path = if rest.starts_with("at(") { steps(&key) } else { vec![key] };
        }
    }
}

impl Draft {
    pub fn parse(source: String) -> Self {
        let call =
            source.lines().next().unwrap().strip_prefix("// Load with: ").unwrap().to_owned();
        let mut models: Vec<Model> = Vec::new();
        let mut checks = String::new();
        let mut section = "";
        for line in source.lines() {
            if line.starts_with("    // Check") {
                checks += line;
            } else if let Some(name) = line.strip_prefix("    pub struct ") {
                let name = name.trim_end_matches(" {").to_owned();
                models.push(Model {
                    name,
                    checks: std::mem::take(&mut checks),
                    ..Model::default()
                });
            } else if line.starts_with("        ") && !line.trim().starts_with("//") {
                let mut content = line.split(", // Check").next().unwrap();
                if !line.starts_with("            ") {
                    (section, content) = line.trim().split_once(" {").unwrap_or_default();
                }
                for entry in entries(content.trim_end_matches('}')) {
                    models.last_mut().unwrap().read(section, entry);
                }
            }
        }
        Self { source, call, models }
    }

    pub fn is_jsonapi(&self) -> bool {
        self.call.contains("load_jsonapi")
    }

    pub fn pointer(&self) -> Vec<String> {
        steps(&literal(&self.call).unwrap_or_default())
    }

    pub fn has_identity(&self) -> bool {
        !self.models[0].checks.contains("with no id or key")
    }

    /// Whether its records have an identity, and so outlive their owners.
    pub fn is_shared(&self, model: &Model) -> bool {
        let mut associations = self.models.iter().flat_map(|owner| &owner.associations);
        model.name != self.models[0].name
            && associations.any(|found| found.target == model.name && !found.is_dependent)
    }

    /// The paths for `to_string_with` that write as deep as the documents go.
    pub fn paths(&self, documents: &[Value]) -> Vec<String> {
        let mut paths = BTreeSet::new();
        let records = follow(documents.iter().collect(), &self.pointer());
        self.add_paths(&self.models[0], &records, "", &mut paths);
        paths.into_iter().collect()
    }

    /// The same for a model of JSON:API: each association, and what is nested in the attributes.
    pub fn paths_of_resources(&self, model: &Model, documents: &[Value]) -> Vec<String> {
        let mut paths = model.associations.iter().map(|found| found.name.clone()).collect();
        let parts =
            documents.iter().flat_map(|document| [&document["data"], &document["included"]]);
        let is_own =
            |resource: &&Value| resource["type"].as_str() == model.resource_type.as_deref();
        let resources = parts.flat_map(one_or_many).filter(is_own);
        let attributes: Vec<&Value> = resources.map(|resource| &resource["attributes"]).collect();
        self.add_paths(model, &attributes, "", &mut paths);
        paths.into_iter().collect()
    }

    fn add_paths(
        &self,
        model: &Model,
        objects: &[&Value],
        above: &str,
        paths: &mut BTreeSet<String>,
    ) {
        for association in &model.associations {
            let members = follow(objects.to_vec(), &association.path);
            if !members.is_empty() {
                let target = self.models.iter().find(|model| model.name == association.target);
                let path = format!("{above}{}", association.name);
                self.add_paths(target.unwrap(), &members, &format!("{path}."), paths);
                paths.insert(path);
            }
        }
    }
}
