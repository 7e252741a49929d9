//! Models and their associations as a Mermaid entity diagram.

use crate::model::{Models, with_associated};
use crate::schema::{AssociationSpec, Role, Schema, Via};

/// A [Mermaid](https://mermaid.js.org) entity diagram of `M`, and of all that it is associated with.
///
/// It has a line for each foreign key and each stored list, and no `private` attribute.
pub fn diagram<M: Models>() -> String {
    let schemas = with_associated::<M>();
    let mut text = "erDiagram\n".to_owned();
    for schema in &schemas {
        text += &format!("    {} {{\n", entity(schema, &schemas));
        for (slot, _) in schema.visible() {
            text += &format!("        {}\n", attribute(schema, slot));
        }
        text += "    }\n";
    }
    for schema in &schemas {
        for spec in schema.arms {
            if let Some(line) = line_of(schema, spec) {
                let from = entity(schema, &schemas);
                let to = entity(spec.target(), &schemas);
                text += &format!("    {from} {line} {to} : \"{}\"\n", spec.name());
            }
        }
    }
    text
}

/// In quotes, since a model may be called as a keyword is. Models of one name get a number.
#[inline]
fn entity(schema: &Schema, all: &[&Schema]) -> String {
    let earlier = all.iter().take_while(|other| **other != schema);
    match earlier.filter(|other| other.name == schema.name).count() {
        0 => format!("\"{}\"", schema.name),
        namesakes => format!("\"{} {}\"", schema.name, namesakes + 1),
    }
}

/// The line between two entities, whose ends say how many records can stand on each side. An
/// association that stores nothing has none.
#[inline]
fn line_of(holder: &'static Schema, spec: &AssociationSpec) -> Option<String> {
    let holders = if spec.has_inverse(holder, |inverse| inverse.single) { "|o" } else { "}o" };
    let targets = match spec.via {
        Via::Key(_) if !spec.optional && spec.targets.len() == holder.arms_of(spec).len() => "||",
        Via::Key(_) | Via::List if spec.single => "o|",
        Via::Key(_) | Via::List => "o{",
        Via::Inverse(_) | Via::Through(_) => return None,
    };
    Some(format!("{holders}--{targets}"))
}

#[inline]
fn attribute(schema: &'static Schema, slot: usize) -> String {
    let column = schema.column(slot);
    let name = word(column.name);
    let kind = word(&without_paths(column.type_name));
    let is_key = schema.key.as_ref().is_some_and(|key| key.slot() == slot);
    let mark = match column.role {
        Role::Id => " PK",
        Role::ForeignKey => " FK",
        _ if is_key => " UK",
        _ => "",
    };
    // Whether an owner is optional shows on its line.
    let is_optional =
        column.is_optional() && !matches!(column.role, Role::ForeignKey | Role::ForeignType);
    let mut notes = Vec::new();
    if name != column.name {
        notes.push(column.name);
    }
    if is_optional {
        notes.push("optional");
    }
    if notes.is_empty() {
        return format!("{kind} {name}{mark}");
    }
    format!("{kind} {name}{mark} \"{}\"", notes.join(", "))
}

/// `alloc::vec::Vec<alloc::string::String>` becomes `Vec<String>`.
#[inline]
fn without_paths(type_name: &str) -> String {
    let is_of_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut short = String::new();
    for piece in type_name.split("::") {
        short.truncate(short.trim_end_matches(is_of_name).len());
        short += piece;
    }
    short
}

/// The nearest that Mermaid takes for a type or a name.
#[inline]
fn word(text: &str) -> String {
    let allowed = |letter: char| match letter {
        '<' | '[' => Some('['),
        '>' | ']' => Some(']'),
        ' ' | '&' => None,
        _ if letter.is_ascii_alphanumeric() => Some(letter),
        _ => Some('_'),
    };
    let word: String = text.chars().filter_map(allowed).collect();
    let first = word.split('[').next().unwrap_or_default();
    let is_reserved = ["", "pk", "fk", "uk"].iter().any(|mark| first.eq_ignore_ascii_case(mark));
    if is_reserved { format!("_{word}") } else { word }
}
