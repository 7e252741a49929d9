//! Turns attributes that hold the ids of other records into associations.
//!
//! A link must name a record, so an attribute becomes one only if each of its values does, in the
//! sample in which it stands.

use super::identity::Form;
use super::instance::Instance;
use super::plan::{Association, AssociationOption, Member, Model, Role, Section};
use super::tree::{Json, has_repeats};
use super::{naming, words};
use std::collections::HashSet;

/// An object that a load makes a record of.
#[derive(Clone, Copy)]
struct Loaded<'j> {
    sample: usize,
    object: &'j Json,
    /// The object that it is nested in.
    owner: Option<&'j Json>,
}

pub fn find(models: &mut [Model], top_level: &[Instance<'_>]) {
    let mut loaded = vec![Vec::new(); models.len()];
    for &Instance { sample, object, .. } in top_level {
        gather(models, 0, Loaded { sample, object, owner: None }, &mut loaded);
    }
    for (model, records) in loaded.iter().enumerate() {
        drop_foreign_keys(models, model, records);
    }
    for model in 0..models.len() {
        for member in 0..models[model].members.len() {
            link(models, model, member, &loaded);
        }
    }
    for member in 0..models[0].members.len() {
        add_inverse(models, 0, member);
    }
}

fn gather<'j>(models: &[Model], model: usize, found: Loaded<'j>, loaded: &mut [Vec<Loaded<'j>>]) {
    loaded[model].push(found);
    for member in &models[model].members {
        let Some(association) = member.association() else { continue };
        for object in found.object.follow(&member.path).into_iter().flat_map(Json::one_or_many) {
            if association.section == Section::HasMany || !object.is_blank() {
                let inner = Loaded { sample: found.sample, object, owner: Some(found.object) };
                gather(models, association.target, inner, loaded);
            }
        }
    }
}

/// Removes an attribute such as `user_id` where it only repeats the id of the nested `user`. The
/// association's own foreign key then reads it.
fn drop_foreign_keys(models: &mut [Model], model: usize, records: &[Loaded<'_>]) {
    let mut repeated = Vec::new();
    for member in models[model].members.iter().filter(|member| member.is_belongs_to()) {
        let target = member.association().and_then(|found| models[found.target].identity.as_ref());
        let Some(identity) = target.filter(|identity| identity.form == Form::Id) else { continue };
        let Some(twin) = only_member(&models[model], &format!("{}_id", member.name)) else {
            continue;
        };
        let (Role::Attribute(_), [key]) = (&twin.role, &twin.path[..]) else { continue };
        let agrees = |record: &Loaded<'_>| {
            let nested = record.object.follow(&member.path);
            let id = nested.first().and_then(|nested| identity.of(nested));
            record.object.get(key).is_none_or(|given| given == id.unwrap_or(&Json::Null))
        };
        let keeps_its_name = naming::is_free_for_association(&member.name)
            && only_member(&models[model], &member.name).is_some();
        if keeps_its_name
            && words::folded(key) == words::folded(&twin.name)
            && records.iter().all(agrees)
        {
            repeated.push(key.clone());
        }
    }
    for key in repeated {
        models[model].members.retain(|member| member.path != [key.as_str()]);
        models[model].keys.retain(|known| *known != key);
    }
}

fn only_member<'m>(model: &'m Model, name: &str) -> Option<&'m Member> {
    let mut named = model.members.iter().filter(|member| member.name == name);
    named.next().filter(|_| named.next().is_none())
}

fn link(models: &mut [Model], model: usize, member: usize, loaded: &[Vec<Loaded<'_>>]) {
    let Member { name, path, role: Role::Attribute(_), .. } = &models[model].members[member] else {
        return;
    };
    let [key] = &path[..] else { return };
    let (stem, section) = match (name.strip_suffix("_id"), name.strip_suffix("_ids")) {
        (Some(stem), _) => (stem, Section::BelongsTo),
        (_, Some(stem)) => (stem, Section::HasMany),
        _ => return,
    };
    let name = if section == Section::HasMany { words::plural(stem) } else { stem.to_owned() };
    if models[model].members.iter().any(|other| other.name == name) {
        return;
    }
    let is_meant = |target: usize| {
        let is_a_user = ["author", "owner", "creator", "assignee"].contains(&stem);
        if target == model {
            return stem == "parent";
        }
        words::names_model(stem, &models[target].name) || is_a_user && models[target].name == "User"
    };
    let leads_to = |target: usize| {
        names_records(key, section, &loaded[model], &models[target], &loaded[target])
    };
    let Some(target) = (0..models.len()).find(|&target| is_meant(target) && leads_to(target))
    else {
        return;
    };
    let is_required =
        loaded[model].iter().all(|record| record.object.get(key).is_some_and(|id| !id.is_null()));
    let mut options = Vec::new();
    if section == Section::BelongsTo && !is_required {
        options.push(AssociationOption::Optional);
    }
    let list = list_of_children(models, model, key, target, &loaded[model]);
    if let Some(Role::Association(list)) = list.map(|list| &mut models[target].members[list].role) {
        list.options.insert(0, AssociationOption::InverseOf(member));
    }
    let is_by_id =
        models[target].identity.as_ref().is_some_and(|identity| identity.form == Form::Id);
    let link = &mut models[model].members[member];
    link.name = name;
    link.is_link_by_id = is_by_id;
    link.role = Role::Association(Association { section, target, options });
    link.check = Some("taken for a link, so each id must name a record that is loaded".to_owned());
}

fn names_records(
    key: &str,
    section: Section,
    records: &[Loaded<'_>],
    target: &Model,
    targets: &[Loaded<'_>],
) -> bool {
    let Some(identity) = &target.identity else { return false };
    let known: HashSet<(usize, Option<&Json>)> =
        targets.iter().map(|target| (target.sample, identity.of(target.object))).collect();
    let mut links = 0;
    for record in records {
        let Some(value) = record.object.get(key).filter(|value| !value.is_null()) else { continue };
        let ids = value.one_or_many();
        if value.is_array() != (section == Section::HasMany)
            || has_repeats(ids.iter().copied())
            || !ids.iter().all(|&id| known.contains(&(record.sample, Some(id))))
        {
            return false;
        }
        links += ids.len();
    }
    links > 0
}

/// The `has_many` of the `owner` in which all the `children` stand, if each names that owner by `key`.
fn list_of_children(
    models: &[Model],
    child: usize,
    key: &str,
    owner: usize,
    children: &[Loaded<'_>],
) -> Option<usize> {
    let identity = models[owner].identity.as_ref()?;
    let names_owner = |child: &Loaded<'_>| {
        child.owner.is_some_and(|owner| identity.of(owner) == child.object.get(key))
    };
    let leads_to_child =
        |member: &Member| member.association().is_some_and(|found| found.target == child);
    let ways =
        models.iter().flat_map(|model| &model.members).filter(|member| leads_to_child(member));
    if ways.count() != 1 || !children.iter().all(names_owner) {
        return None;
    }
    let list = models[owner].members.iter().position(leads_to_child)?;
    (models[owner].members[list].association()?.section == Section::HasMany).then_some(list)
}

/// Gives the target of a `belongs_to` the way back, if there is no doubt about its name.
pub fn add_inverse(models: &mut [Model], model: usize, member: usize) {
    let Some(&Association { section: Section::BelongsTo, target, .. }) =
        models[model].members[member].association()
    else {
        return;
    };
    let ways = |from: usize, to: usize| {
        let associations = models[from].members.iter().filter_map(Member::association);
        associations.filter(|association| association.target == to).count()
    };
    let name = words::plural(&words::snake(&models[model].name));
    let is_taken = models[target].keys.iter().any(|key| words::folded(key) == words::folded(&name));
    if is_taken
        || !models[target].variants.is_empty()
        || models[model].identity.is_none()
        || ways(model, target) > 1
        || ways(target, model) > 0
    {
        return;
    }
    let options = vec![AssociationOption::InverseOf(member)];
    let role = Role::Association(Association { section: Section::HasMany, target: model, options });
    models[target].members.push(Member::new(&name, Vec::new(), role));
}
