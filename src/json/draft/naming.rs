//! Makes the names of a plan legal and unique, and finds the keys that must be spelt out.

use super::plan::{AssociationOption, Member, Model, Plan, Role};
use super::words::{self, folded};
use crate::json::text::is_same_name;
use std::collections::{HashMap, HashSet};

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate", "do",
    "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let",
    "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref", "return",
    "self", "static", "struct", "super", "trait", "true", "try", "type", "typeof", "unsafe",
    "unsized", "use", "virtual", "where", "while", "yield",
];

const RESERVED_FOR_MEMBERS: &[&str] = &["id", "validate", "save", "save_unchecked", "saved_record"];

#[rustfmt::skip]
const RESERVED_FOR_ASSOCIATIONS: &[&str] = &[
    "new", "build", "all", "where_by", "find", "fetch", "find_by", "count", "first", "last", "destroy_all",
];

/// The prelude, and what a program that uses the draft is likely to import.
#[rustfmt::skip]
const RESERVED_FOR_MODELS: &[&str] = &[
    "Any", "Arc", "AsMut", "AsRef", "AsyncFn", "AsyncFnMut", "AsyncFnOnce", "BTreeMap", "BTreeSet",
    "Box", "Cell", "Clone", "Collection", "Column", "Command", "Copy", "Cow", "Debug", "Default",
    "Deserialize", "Display", "DoubleEndedIterator", "Drop", "Duration", "Eq", "Err", "Error",
    "Errors", "ExactSizeIterator", "Extend", "File", "Fn", "FnMut", "FnOnce", "From", "FromIterator",
    "Future", "Hash", "HashMap", "HashSet", "Instant", "Into", "IntoFuture", "IntoIterator",
    "Iterator", "Model", "Mutex", "None", "Ok", "Option", "Ord", "PartialEq", "PartialOrd", "Path",
    "PathBuf", "Range", "Rc", "Record", "Registry", "Relation", "Result", "Self", "Send", "Serialize",
    "Sized", "Some", "String", "Sync", "SystemTime", "This", "ToOwned", "ToString", "TryFrom",
    "TryInto", "Unpin", "Value", "Vec",
    // Clippy warns of a constructor that has the name of its type.
    "Fetch", "Find", "FindBy", "First", "Last", "New",
];

/// The macro declares a type with each of these endings for a model.
const GENERATED: [&str; 4] = ["", "Attrs", "Builder", "Relation"];

/// Where the top level holds the named records beside others, they keep the name.
pub fn name_response(models: &mut [Model], name: &str) {
    let holds_them = |member: &&Member| {
        let target = member.association().map(|association| &models[association.target]);
        words::names_model(&member.name, name)
            || target.is_some_and(|target| target.name == models[0].name)
    };
    let named = models[0].members.iter().filter(holds_them).find_map(Member::association);
    let Some(target) = named.map(|association| association.target) else { return };
    if target != 0 && models[0].identity.is_none() {
        models[target].name = words::pascal(name);
        models[target].owner = None;
        models[0].name += "Response";
    }
}

pub fn settle(plan: &mut Plan) {
    let mut taken: HashSet<String> =
        RESERVED_FOR_MODELS.iter().map(|&name| name.to_owned()).collect();
    // The top level chooses first, since the user named it.
    let top = plan.top;
    let others = (0..plan.models.len()).filter(|&model| model != top);
    for model in std::iter::once(top).chain(others) {
        let owner = plan.models[model].owner.map_or("", |owner| &plan.models[owner].name);
        plan.models[model].name = model_name(&plan.models[model].name, owner, &mut taken);
        name_members(&mut plan.models[model]);
        mark_renames(&mut plan.models[model]);
    }
}

fn model_name(wish: &str, owner: &str, taken: &mut HashSet<String>) -> String {
    let is_legal = wish.starts_with(|letter: char| letter.is_ascii_uppercase());
    let wish = if is_legal { wish.to_owned() } else { format!("Item{wish}") };
    let longer = match owner {
        _ if owner.is_empty() || owner == wish || owner.len() > 30 => format!("{wish}Item"),
        _ => format!("{owner}{wish}"),
    };
    let is_free = |name: &str| GENERATED.iter().all(|end| !taken.contains(&format!("{name}{end}")));
    let mut name = if is_free(&wish) { wish } else { longer.clone() };
    let mut number = 1;
    while !is_free(&name) {
        number += 1;
        name = format!("{longer}{number}");
    }
    taken.extend(GENERATED.map(|end| format!("{name}{end}")));
    name
}

fn is_free_for_attribute(name: &str) -> bool {
    name.starts_with(|letter: char| letter.is_ascii_lowercase())
        && !KEYWORDS.contains(&name)
        && !RESERVED_FOR_MEMBERS.contains(&name)
}

pub fn is_free_for_association(name: &str) -> bool {
    is_free_for_attribute(name) && !RESERVED_FOR_ASSOCIATIONS.contains(&name)
}

/// The name itself if the macro takes it, and else the nearest that it does.
fn legal_name(member: &Member) -> String {
    let name = member.name.as_str();
    let is_association = member.association().is_some();
    match name {
        _ if is_free_for_association(name) => name.to_owned(),
        _ if is_free_for_attribute(name) && !is_association => name.to_owned(),
        "" => "field".to_owned(),
        "id" => "remote_id".to_owned(),
        "type" => "kind".to_owned(),
        "ref" => "reference".to_owned(),
        "self" => "self_link".to_owned(),
        _ if name.starts_with(|letter: char| letter.is_ascii_digit()) => format!("field_{name}"),
        _ if is_association => format!("{name}_item"),
        _ => format!("{name}_value"),
    }
}

/// The names that a member takes: its own, and those that the macro derives from it.
fn claims(member: &Member, name: &str) -> Vec<String> {
    match member.association() {
        None => vec![name.to_owned()],
        Some(_) if member.has_option(AssociationOption::Polymorphic) => {
            vec![name.to_owned(), format!("{name}_id"), format!("{name}_type")]
        }
        Some(_) if member.is_belongs_to() => vec![name.to_owned(), format!("{name}_id")],
        Some(_) => vec![name.to_owned(), format!("create_{name}")],
    }
}

fn name_members(model: &mut Model) {
    let keys: HashSet<String> = model.keys.iter().map(|key| folded(key)).collect();
    // Who can keep the name that the input gave chooses first.
    let mut order: Vec<&mut Member> = model.members.iter_mut().collect();
    order.sort_by_key(|member| {
        (legal_name(member) != member.name, member.association().is_none(), member.path.len())
    });
    let mut taken = HashSet::new();
    let mut last_numbers: HashMap<String, usize> = HashMap::new();
    for member in order {
        let mut wish = legal_name(member);
        if taken.contains(&wish) && wish.ends_with("_id") && !wish.starts_with("remote_") {
            wish = format!("remote_{wish}");
        } else if taken.contains(&wish) && member.name == "type" {
            wish = "type_name".to_owned();
        }
        // A member with no key of its own must not catch another's.
        let is_free = |name: &str| {
            claims(member, name).iter().all(|claim| !taken.contains(claim))
                && !(member.path.is_empty() && keys.contains(&folded(name)))
        };
        let mut name = wish.clone();
        while !is_free(&name) {
            let number = last_numbers.entry(wish.clone()).or_insert(1);
            *number += 1;
            name = format!("{wish}_{number}");
        }
        taken.extend(claims(member, &name));
        member.name = name;
    }
}

/// The loader matches a key in any style, so only a key that differs by more, or that looks like
/// another, is spelt out.
fn mark_renames(model: &mut Model) {
    let mut spellings: HashMap<String, usize> = HashMap::new();
    for key in &model.keys {
        *spellings.entry(folded(key)).or_default() += 1;
    }
    let keys: HashSet<String> = spellings.keys().cloned().collect();
    for member in model.members.iter().filter(|member| member.is_belongs_to()) {
        *spellings.entry(folded(&format!("{}_id", member.name))).or_default() += 1;
    }
    let is_implied = |name: &str, path: &[String]| match path {
        [key] => {
            is_same_name(name, key) && spellings.get(&folded(key)).is_none_or(|&count| count == 1)
        }
        _ => path.is_empty(),
    };
    for member in &mut model.members {
        member.is_renamed = !is_implied(&member.name, &member.path);
        // A link by id under the name of the foreign key is that foreign key.
        if member.is_belongs_to() && member.is_link_by_id {
            let key = folded(&member.path[0]);
            // The count is of this key, of the foreign key, and of any other that looks like them.
            member.is_renamed =
                key != folded(&format!("{}_id", member.name)) || spellings[&key] > 2;
        }
    }
    if model.id_path.is_some() {
        model.id_path.take_if(|path| is_implied("id", path));
        return;
    }
    // The record's own id gives way to a member that reads `id`, but not to a key that is left out.
    let reads_id = |member: &Member| {
        matches!(member.role, Role::Key(_)) && folded(&member.path[0]) == "id"
            || matches!(&member.path[..], [key] if folded(key) == "id")
    };
    if keys.contains("lazyrecordid") || keys.contains("id") && !model.members.iter().any(reads_id) {
        let mut key = "local_id".to_owned();
        while keys.contains(&folded(&key)) {
            key.insert_str(0, "own_");
        }
        model.id_path = Some(vec![key]);
    }
}
