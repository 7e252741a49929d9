//! Drafts for JSON:API documents: a model for each type of resource.

mod relationships;

use super::Sample;
use super::groups::Groups;
use super::identity::{Form, Identity};
use super::instance::Instance;
use super::plan::{Call, Model, Plan};
use super::planner::{Planner, attribute};
use super::tree::{Column, Json, columns};
use super::types::Presence;
use super::{links, words};
use std::collections::{HashMap, HashSet};

const KEYS_OF_A_RESOURCE: [&str; 6] =
    ["type", "id", "attributes", "relationships", "links", "meta"];

/// What a link says of a resource, and the sample in which it does.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Name<'j> {
    sample: usize,
    kind: &'j str,
    id: &'j str,
}

#[derive(Clone, Copy)]
struct Resource<'j> {
    name: Name<'j>,
    object: &'j Json,
    is_primary: bool,
}

/// The resources of one type. Its number is that of its model.
struct Kind<'j> {
    name: &'j str,
    resources: Vec<Resource<'j>>,
}

/// `None` unless every sample is JSON:API.
pub fn plan(name: &str, samples: &[Sample]) -> Option<Plan> {
    let mut plan = Plan::default();
    let kinds = kinds(samples, &mut plan.checks)?;
    let primary: Vec<usize> = (0..kinds.len())
        .filter(|&kind| kinds[kind].resources.iter().any(|resource| resource.is_primary))
        .collect();
    if primary.is_empty() {
        return None;
    }
    plan.models = models_with_attributes(&kinds);
    if primary.len() == 1 {
        plan.models[0].name = words::pascal(name);
    } else {
        plan.top = plan.models.len();
        plan.models.push(Model {
            name: words::pascal(name),
            variants: primary,
            ..Model::default()
        });
    }
    let present: HashSet<Name<'_>> =
        kinds.iter().flat_map(|kind| &kind.resources).map(|resource| resource.name).collect();
    for (model, kind) in kinds.iter().enumerate() {
        relationships::add(&mut plan.models, model, &kinds, &present);
        add_beside_attributes(&mut plan.models[model], kind);
    }
    report_unreached(&mut plan, &kinds);
    plan.calls = samples.iter().map(|_| Call::JsonApi).collect();
    Some(plan)
}

fn name_of(sample: usize, object: &Json) -> Option<Name<'_>> {
    let kind = object.get("type").filter(|kind| kind.is_text())?.spelling()?;
    Some(Name { sample, kind, id: object.get("id")?.spelling()? })
}

/// The types of the primary data come first.
fn kinds<'j>(samples: &'j [Sample], checks: &mut Vec<String>) -> Option<Vec<Kind<'j>>> {
    let mut kinds: Vec<Kind<'j>> = Vec::new();
    let mut seen: HashMap<Name<'j>, &Json> = HashMap::new();
    let mut has_fields = false;
    for part in ["data", "included"] {
        for (sample, documents) in samples.iter().enumerate() {
            for document in documents {
                if document.get("data").is_none()
                    || document.get("errors").is_some_and(|errors| !errors.one_or_many().is_empty())
                {
                    return None;
                }
                for (key, _) in
                    document.entries().iter().filter(|(key, _)| key != "data" && key != "included")
                {
                    let place = words::pointer(std::slice::from_ref(key));
                    checks.push(format!("{place} is left out, as a part of the envelope"));
                }
                for object in document.get(part).map(Json::one_or_many).unwrap_or_default() {
                    let name = name_of(sample, object)?;
                    let fields = [object.get("attributes"), object.get("relationships")];
                    if !fields
                        .iter()
                        .flatten()
                        .all(|part| part.is_object() || part.one_or_many().is_empty())
                    {
                        return None;
                    }
                    has_fields |= fields.iter().any(Option::is_some);
                    if seen.insert(name, object).is_some_and(|earlier| {
                        earlier.entries().len() > 2 && !earlier.means_the_same(object)
                    }) {
                        let kind = words::quoted(name.kind);
                        checks.push(format!(
                            "a resource of type {kind} is given twice, and one version is left out"
                        ));
                    }
                    let place =
                        kinds.iter().position(|kind| kind.name == name.kind).unwrap_or(kinds.len());
                    if place == kinds.len() {
                        kinds.push(Kind { name: name.kind, resources: Vec::new() });
                    }
                    kinds[place].resources.push(Resource {
                        name,
                        object,
                        is_primary: part == "data",
                    });
                }
            }
        }
    }
    has_fields.then_some(kinds)
}

fn models_with_attributes(kinds: &[Kind<'_>]) -> Vec<Model> {
    // Each resource as a plain object of its id and its attributes.
    let mut plain: Vec<Vec<Json>> = Vec::new();
    for kind in kinds {
        let mut objects = Vec::new();
        for resource in &kind.resources {
            let mut entries = vec![("id".to_owned(), Json::Text(resource.name.id.to_owned()))];
            let attributes = resource.object.get("attributes").map_or(&[][..], Json::entries);
            entries.extend(attributes.iter().filter(|(key, _)| key != "id").cloned());
            objects.push(Json::Object(entries));
        }
        plain.push(objects);
    }
    let mut groups = Groups::default();
    for kind in kinds {
        let group = groups.create(&words::singular(&words::snake(kind.name)));
        groups.0[group].is_closed = true;
    }
    for (group, kind) in kinds.iter().enumerate() {
        let resources = kind.resources.iter().zip(&plain[group]);
        let instances = resources
            .flat_map(|(resource, object)| Instance::list(resource.name.sample, &[object]));
        groups.add(group, instances.collect(), 0);
    }
    let mut planner = Planner::new(&groups);
    for (group, kind) in kinds.iter().enumerate() {
        let model = planner.model_of(group, &groups.0[group].name);
        let has_numbers = kind.resources.iter().all(|resource| is_number(resource.name.id));
        let form = if has_numbers { Form::Id } else { Form::Key("String") };
        planner.models[model].identity = Some(Identity { path: vec!["id".to_owned()], form });
        planner.models[model].resource_type = Some(kind.name.to_owned());
    }
    planner.finish()
}

fn is_number(id: &str) -> bool {
    id.parse::<u64>().is_ok_and(|number| number.to_string() == id)
}

fn path(steps: &[&str]) -> Vec<String> {
    steps.iter().map(|&step| step.to_owned()).collect()
}

/// The keys of one part of each resource, such as its `links`.
fn columns_of<'j>(kind: &Kind<'j>, part: &str) -> Vec<Column<'j>> {
    columns(kind.resources.iter().map(|resource| resource.object.get(part).unwrap_or(&Json::Null)))
}

/// Adds an attribute for what the resources have at a path, if any has something there.
fn add_at(model: &mut Model, kind: &Kind<'_>, name: &str, path: Vec<String>) {
    let values: Vec<&Json> =
        kind.resources.iter().flat_map(|resource| resource.object.follow(&path)).collect();
    if values.is_empty() {
        return;
    }
    let is_hidden = kind.resources.iter().any(|resource| {
        resource.object.get("attributes").and_then(|all| all.get(&path[0])).is_some()
    });
    if is_hidden || path.iter().any(|step| step == "*") {
        model.checks.push(format!(
            "{} is left out, since no pointer leads to it alone",
            words::pointer(&path)
        ));
        return;
    }
    let presence = Presence::of(values.len(), kind.resources.len());
    model.members.push(attribute(&words::snake(name), path, &values, presence));
}

fn add_beside_attributes(model: &mut Model, kind: &Kind<'_>) {
    add_at(model, kind, "remote_id", path(&["attributes", "id"]));
    for column in columns_of(kind, "links") {
        add_at(model, kind, &format!("{}_link", column.key), path(&["links", column.key]));
    }
    for column in columns_of(kind, "meta") {
        add_at(model, kind, &format!("meta_{}", column.key), path(&["meta", column.key]));
    }
    for column in columns(kind.resources.iter().map(|resource| resource.object)) {
        if !KEYS_OF_A_RESOURCE.contains(&column.key) {
            let key = words::quoted(column.key);
            model
                .checks
                .push(format!("{key} is left out, since JSON:API has no such key in a resource"));
        }
    }
}

/// A load reads an included resource only if an association leads to it.
fn report_unreached(plan: &mut Plan, kinds: &[Kind<'_>]) {
    let mut resources: HashMap<Name<'_>, Vec<(usize, &Json)>> = HashMap::new();
    let mut waiting = Vec::new();
    for (model, kind) in kinds.iter().enumerate() {
        for resource in &kind.resources {
            resources.entry(resource.name).or_default().push((model, resource.object));
            if resource.is_primary {
                waiting.push(resource.name);
            }
        }
    }
    while let Some(name) = waiting.pop() {
        for (model, object) in resources.remove(&name).unwrap_or_default() {
            for member in
                plan.models[model].members.iter().filter(|member| member.association().is_some())
            {
                let data = object.follow(&path(&["relationships", &member.path[0], "data"]));
                let links = data.into_iter().flat_map(Json::one_or_many);
                waiting.extend(links.filter_map(|link| name_of(name.sample, link)));
            }
        }
    }
    for (model, kind) in kinds.iter().enumerate() {
        if !kind.resources.iter().any(|resource| resources.contains_key(&resource.name)) {
            continue;
        }
        // Resources that only point back are read through the inverse of their link.
        for member in 0..plan.models[model].members.len() {
            links::add_inverse(&mut plan.models, model, member);
        }
        let check =
            "an included resource of this type is left out unless an association leads to it";
        plan.models[model].checks.push(check.to_owned());
    }
}
