//! Words from keys. A name is made of ASCII alone, since the compiler warns of many other letters.

use crate::json::text::fold;

/// Longer names are cut.
const LONGEST: usize = 60;

/// A plural's ending, and the singular's. The first that fits counts.
#[rustfmt::skip]
const ENDINGS: [(&str, &str); 23] = [
    ("people", "person"), ("children", "child"), ("series", "series"), ("species", "species"),
    ("news", "news"), ("movies", "movie"), ("cookies", "cookie"), ("caches", "cache"),
    ("statuses", "status"), ("aliases", "alias"), ("alias", "alias"), ("indices", "index"),
    ("analyses", "analysis"), ("sses", "ss"), ("xes", "x"), ("ches", "ch"), ("shes", "sh"),
    ("ies", "y"), ("ss", "ss"), ("us", "us"), ("sis", "sis"), ("os", "o"), ("s", ""),
];

/// Keys that say where the content is, but not what it is.
#[rustfmt::skip]
const CONTAINERS: &[&str] = &[
    "data", "items", "results", "result", "nodes", "node", "edges", "values", "value", "records",
    "entries", "list", "objects", "elements", "rows", "response", "payload", "embedded", "hits",
];

/// The key as the loader compares it: without case and separators.
pub fn folded(key: &str) -> String {
    fold(key)
}

pub fn is_container(key: &str) -> bool {
    CONTAINERS.contains(&folded(key).as_str())
}

/// `HTMLUrl` becomes `html_url`. The result may be empty, or start with a digit.
pub fn snake(key: &str) -> String {
    let key = match key {
        "+1" => "plus_one",
        "-1" => "minus_one",
        _ => key,
    };
    let letters: Vec<char> = key.chars().collect();
    let mut name = String::new();
    for (place, letter) in letters.iter().enumerate() {
        if !letter.is_ascii_alphanumeric() {
            continue;
        }
        if !name.is_empty() && starts_word(&letters, place) {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name.truncate(LONGEST);
    name.trim_end_matches('_').to_owned()
}

fn starts_word(letters: &[char], place: usize) -> bool {
    let before = letters[place - 1];
    if !before.is_alphanumeric() {
        return true;
    }
    // The `s` of `userIDs` starts no word.
    let rest = &letters[place + 1..];
    let goes_on_small = rest.first().is_some_and(char::is_ascii_lowercase) && rest != ['s'];
    letters[place].is_ascii_uppercase() && (!before.is_ascii_uppercase() || goes_on_small)
}

/// `pull_request` becomes `PullRequest`. A name that has this form already stays as it is.
pub fn pascal(name: &str) -> String {
    let is_plain = name.chars().all(|letter| letter.is_ascii_alphanumeric());
    if is_plain && name.starts_with(|letter: char| letter.is_ascii_uppercase()) {
        return name.to_owned();
    }
    let mut joined = String::new();
    for word in snake(name).split('_').filter(|word| !word.is_empty()) {
        joined += &word[..1].to_ascii_uppercase();
        joined += &word[1..];
    }
    joined
}

pub fn singular(name: &str) -> String {
    for (many, one) in ENDINGS {
        match name.strip_suffix(many) {
            Some(stem) if stem.len() + one.len() > 1 => return format!("{stem}{one}"),
            _ => {}
        }
    }
    name.to_owned()
}

pub fn plural(name: &str) -> String {
    for (many, one) in ENDINGS {
        let is_regular =
            many == one || one == "o" || ["ay", "ey", "oy"].iter().any(|end| name.ends_with(end));
        match name.strip_suffix(one) {
            Some(stem) if !is_regular => return format!("{stem}{many}"),
            _ => {}
        }
    }
    format!("{name}s")
}

/// Whether a key is the name of the model, in the singular or the plural.
pub fn names_model(key: &str, model: &str) -> bool {
    folded(&singular(&snake(key))) == folded(&singular(&snake(model)))
}

/// Whether a key looks like a value, such as an id, a date or a version, and not like a name.
pub fn is_data(key: &str) -> bool {
    let digits = key.chars().filter(char::is_ascii_digit).count();
    let numbered = key.rsplit_once(['_', '-']).is_some_and(|(_, last)| last.parse::<u64>().is_ok());
    key.starts_with(|letter: char| letter.is_ascii_digit())
        || digits >= 4
        || numbered && key.len() > 2
        || key.contains('/')
}

/// Text from the input as a Rust literal. It is one line with no invisible characters, so it is
/// safe in a comment too.
pub fn quoted(text: &str) -> String {
    format!("{text:?}")
}

/// A path as a JSON pointer in quotes.
pub fn pointer(path: &[String]) -> String {
    let mut text = String::new();
    for step in path {
        text.push('/');
        text += &step.replace('~', "~0").replace('/', "~1");
    }
    quoted(&text)
}

/// The path with one more step.
pub fn extended(path: &[String], step: &str) -> Vec<String> {
    let mut longer = path.to_vec();
    longer.push(step.to_owned());
    longer
}
