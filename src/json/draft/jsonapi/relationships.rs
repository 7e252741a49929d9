//! A relationship becomes an association if its resources are included, and else an attribute.

use super::{Kind, Name, add_at, columns_of, is_number, name_of, path};
use crate::json::draft::plan::{Association, AssociationOption, Member, Model, Role, Section};
use crate::json::draft::tree::{Column, Json, has_repeats};
use crate::json::draft::words;
use std::collections::HashSet;

pub(super) fn add(
    models: &mut Vec<Model>,
    owner: usize,
    kinds: &[Kind<'_>],
    present: &HashSet<Name<'_>>,
) {
    let kind = &kinds[owner];
    for column in columns_of(kind, "relationships") {
        let name = words::snake(column.key);
        let inside = |steps: &[&str]| path(&[&["relationships", column.key], steps].concat());
        let linkage = Linkage::of(&column, kind);
        let found = linkage.names.iter().filter(|name| present.contains(name)).count();
        let is_complete = found == linkage.names.len();
        let is_also_an_attribute = has_key(&models[owner], column.key);
        let is_usable = linkage.is_regular && !column.is_repeated && !is_also_an_attribute;
        let has_one_type = linkage.only_type().is_some();

        let target = if is_usable && found > 0 {
            target(models, owner, &name, &linkage, kinds)
        } else {
            None
        };
        let model = &mut models[owner];
        if is_also_an_attribute {
            keep_apart(model, column.key);
        }
        if let Some(target) = target {
            let section = if linkage.is_list { Section::HasMany } else { Section::BelongsTo };
            let mut options = Vec::new();
            if !has_one_type {
                options.push(AssociationOption::Polymorphic);
            }
            if !linkage.is_list && found < kind.resources.len() {
                options.push(AssociationOption::Optional);
            }
            let mut check = None;
            if !is_complete {
                options.push(AssociationOption::IfKnown);
                check = Some("not all are included, so an attribute keeps the ids".to_owned());
            }
            let role = Role::Association(Association { section, target, options });
            model.members.push(Member { check, ..Member::new(&name, path(&[column.key]), role) });
        }

        // An attribute keeps whatever the association does not.
        let is_plain = is_usable && has_one_type && !linkage.has_more;
        match target {
            Some(_) if is_complete && !linkage.has_more => {}
            Some(_) if is_plain && !linkage.is_list => {
                add_at(model, kind, &format!("{name}_uid"), inside(&["data", "id"]))
            }
            None if is_plain => add_ids(model, kind, column.key, &linkage),
            _ => add_at(model, kind, &format!("{name}_data"), inside(&["data"])),
        }
        for part in ["links", "meta"] {
            add_at(model, kind, &format!("{name}_{part}"), inside(&[part]));
        }
        model.keys.push(column.key.to_owned());
    }
}

/// Against the rules, an attribute may have the name of a relationship. An association that is
/// meant for the attribute would then read both.
fn keep_apart(model: &mut Model, relationship: &str) {
    let relationship = words::folded(relationship);
    for member in &mut model.members {
        let is_alike = matches!(&member.path[..], [key] if words::folded(key) == relationship);
        if is_alike && member.association().is_some() {
            member.path.insert(0, "attributes".to_owned());
        }
    }
}

fn has_key(model: &Model, wanted: &str) -> bool {
    let wanted = words::folded(wanted);
    model.keys.iter().any(|key| words::folded(key) == wanted)
}

/// The model that takes every link. For links of several types it adds an enum, to which only a
/// `belongs_to` can lead.
fn target(
    models: &mut Vec<Model>,
    owner: usize,
    name: &str,
    linkage: &Linkage<'_>,
    kinds: &[Kind<'_>],
) -> Option<usize> {
    let types: HashSet<&str> = linkage.names.iter().map(|name| name.kind).collect();
    let takes_links =
        |&kind: &usize| types.contains(kinds[kind].name) && linkage.fits(&kinds[kind]);
    let variants: Vec<usize> = (0..kinds.len()).filter(takes_links).collect();
    if variants.len() < types.len() {
        return None;
    }
    if let [only] = variants[..] {
        return Some(only);
    }
    if linkage.is_list || has_key(&models[owner], &format!("{name}_type")) {
        return None;
    }
    models.push(Model {
        name: words::pascal(name),
        owner: Some(owner),
        variants,
        ..Model::default()
    });
    Some(models.len() - 1)
}

/// Keeps a relationship whose resources are not in the samples in a plain attribute.
fn add_ids(model: &mut Model, kind: &Kind<'_>, key: &str, linkage: &Linkage<'_>) {
    let stem = words::snake(key);
    let name = match stem.strip_suffix('s') {
        Some(one) if linkage.is_list && words::singular(&stem) == one => format!("{one}_ids"),
        _ if linkage.is_list => String::new(),
        _ => format!("{stem}_id"),
    };
    // The loader finds the relationship by the attribute's name, so that must stand as it is.
    let is_taken =
        model.members.iter().any(|member| words::folded(&member.name) == words::folded(&name));
    let is_plain = stem.starts_with(|letter: char| letter.is_ascii_alphabetic())
        && words::folded(&stem) == words::folded(key);
    if name.is_empty() || is_taken || !is_plain {
        return add_at(model, kind, &format!("{stem}_data"), path(&["relationships", key, "data"]));
    }
    let id = if linkage.names.iter().all(|name| is_number(name.id)) { "u64" } else { "String" };
    let source = if linkage.is_list {
        format!("Vec<{id}>")
    } else if linkage.names.len() < kind.resources.len() {
        format!("Option<{id}>")
    } else {
        id.to_owned()
    };
    let mut member = Member::new(&name, Vec::new(), Role::Attribute(source));
    let linked = words::quoted(linkage.only_type().unwrap_or_default());
    member.check =
        Some(format!("the samples do not include these {linked}, so only the id is kept"));
    model.members.push(member);
}

/// The `data` of one relationship, in all resources of a type.
struct Linkage<'j> {
    names: Vec<Name<'j>>,
    is_list: bool,
    /// Whether it is always a list or never, of well-formed links, none twice.
    is_regular: bool,
    /// Whether a link has more than a type and an id.
    has_more: bool,
}

impl<'j> Linkage<'j> {
    fn of(column: &Column<'j>, kind: &Kind<'j>) -> Self {
        let is_list =
            column.values().iter().any(|value| value.get("data").is_some_and(Json::is_array));
        let mut linkage = Self { names: Vec::new(), is_list, is_regular: true, has_more: false };
        for &(owner, relationship) in &column.cells {
            let Some(data) = relationship.get("data").filter(|data| !data.is_null()) else {
                continue;
            };
            linkage.is_regular &= data.is_array() == is_list && !has_repeats(data.items());
            for link in data.one_or_many() {
                let name = name_of(kind.resources[owner].name.sample, link);
                linkage.is_regular &= name.is_some();
                linkage.has_more |= link.entries().len() > 2;
                linkage.names.extend(name);
            }
        }
        linkage
    }

    fn only_type(&self) -> Option<&'j str> {
        let first = self.names.first()?.kind;
        self.names.iter().all(|name| name.kind == first).then_some(first)
    }

    /// Whether the model of a type can read each of the ids.
    fn fits(&self, kind: &Kind<'_>) -> bool {
        self.names.iter().all(|name| name.kind != kind.name || is_number(name.id))
            || !kind.resources.iter().all(|resource| is_number(resource.name.id))
    }
}
