//! Writes a plan as Rust source. Text from the input reaches it only as a settled name, or through
//! `words::quoted`.

use super::plan::{AssociationOption, Call, Member, Model, Plan, Role, Section};
use super::words;
use std::collections::HashSet;

const WIDTH: usize = 100;

/// One entry of a section.
struct Entry<'p> {
    text: String,
    check: Option<&'p str>,
}

pub fn source(plan: &Plan) -> String {
    let mut text = calls(plan);
    write_checks(&mut text, "", &plan.checks);
    let items: Vec<String> = plan.models.iter().map(|model| declaration(plan, model)).collect();
    text + "lazy_record::lazy_record! {\n" + &items.join("\n") + "}\n"
}

fn calls(plan: &Plan) -> String {
    let model = &plan.models[plan.top].name;
    let mut calls = Vec::new();
    for call in &plan.calls {
        calls.push(match call {
            Call::At(path) if path.is_empty() => format!("load::<{model}>(body)"),
            Call::At(path) => format!("load_at::<{model}>(body, {})", words::pointer(path)),
            Call::JsonApi => format!("load_jsonapi::<{model}>(body)"),
        });
    }
    if calls.iter().all(|call| *call == calls[0]) {
        return format!("// Load with: lazy_record::json::{}\n", calls[0]);
    }
    let mut text = String::new();
    for (number, call) in calls.iter().enumerate() {
        text += &format!("// Load sample {} with: lazy_record::json::{call}\n", number + 1);
    }
    text
}

fn write_checks(text: &mut String, indent: &str, checks: &[String]) {
    let mut written = HashSet::new();
    for check in checks {
        if written.insert(check) {
            *text += &format!("{indent}// Check: {check}.\n");
        }
    }
}

fn declaration(plan: &Plan, model: &Model) -> String {
    if !model.variants.is_empty() {
        let names: Vec<&str> =
            model.variants.iter().map(|&variant| plan.models[variant].name.as_str()).collect();
        return format!("    pub enum {} {{ {} }}\n", model.name, names.join(", "));
    }
    let mut text = String::new();
    write_checks(&mut text, "    ", &model.checks);
    text += &format!("    pub struct {} {{\n", model.name);
    let sections = [
        ("attrs", None),
        ("belongs_to", Some(Section::BelongsTo)),
        ("has_one", Some(Section::HasOne)),
        ("has_many", Some(Section::HasMany)),
    ];
    for (title, section) in sections {
        let mut entries = Vec::new();
        for member in &model.members {
            if member.association().map(|association| association.section) == section {
                entries.push(Entry { text: entry(plan, member), check: member.check.as_deref() });
            }
        }
        if !entries.is_empty() {
            write_section(&mut text, title, &entries);
        }
    }
    let entries: Vec<Entry<'_>> =
        json_entries(model).into_iter().map(|text| Entry { text, check: None }).collect();
    write_section(&mut text, "json", &entries);
    text + "    }\n"
}

fn entry(plan: &Plan, member: &Member) -> String {
    let name = &member.name;
    let association = match &member.role {
        Role::Attribute(source) => return format!("{name}: {source}"),
        Role::Key(source) => return format!("{name}: {source} [key]"),
        Role::Association(association) => association,
    };
    let target = &plan.models[association.target];
    let mut options = Vec::new();
    for &option in &association.options {
        match option {
            AssociationOption::Optional => options.push("optional".to_owned()),
            AssociationOption::Polymorphic => options.push("polymorphic".to_owned()),
            AssociationOption::Destroy => options.push("dependent: destroy".to_owned()),
            AssociationOption::InverseOf(inverse) => {
                options.push(format!("inverse_of: {}", target.members[inverse].name));
            }
            // It stands in the `json` section.
            AssociationOption::IfKnown => {}
        }
    }
    if options.is_empty() {
        return format!("{name}: {}", target.name);
    }
    format!("{name}: {} [{}]", target.name, options.join(", "))
}

fn json_entries(model: &Model) -> Vec<String> {
    let mut entries = Vec::new();
    if let Some(kind) = &model.resource_type {
        entries.push(format!("name = {}", words::quoted(kind)));
    }
    if let Some(path) = &model.id_path {
        entries.push(format!("id: {}", place(path)));
    }
    for member in &model.members {
        let mut entry = member.name.clone();
        if member.is_renamed {
            entry += &format!(": {}", place(&member.path));
        }
        if member.has_option(AssociationOption::IfKnown) {
            entry += " [if_known]";
        }
        if entry != member.name {
            entries.push(entry);
        }
    }
    entries
}

fn place(path: &[String]) -> String {
    match path {
        [key] => words::quoted(key),
        _ => format!("at({})", words::pointer(path)),
    }
}

fn write_section(text: &mut String, title: &str, entries: &[Entry<'_>]) {
    let all: Vec<&str> = entries.iter().map(|entry| entry.text.as_str()).collect();
    let line = format!("        {title} {{ {} }}\n", all.join(", "));
    if entries.is_empty() {
        *text += &format!("        {title} {{}}\n");
    } else if line.len() <= WIDTH && entries.iter().all(|entry| entry.check.is_none()) {
        *text += &line;
    } else {
        *text += &format!("        {title} {{\n");
        for entry in entries {
            let line = format!("            {},", entry.text);
            let comment = entry.check.map(|check| format!("// Check: {check}."));
            *text += &match comment {
                None => format!("{line}\n"),
                Some(comment) if line.len() + comment.len() < WIDTH => {
                    format!("{line} {comment}\n")
                }
                Some(comment) => format!("            {comment}\n{line}\n"),
            };
        }
        *text += "        }\n";
    }
}
