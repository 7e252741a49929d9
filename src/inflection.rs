//! Plurals and snake case, as Rails makes them. SQLite files depend on these rules, so they never change.

const UNCOUNTABLE: [&str; 8] =
    ["equipment", "fish", "information", "money", "news", "series", "sheep", "species"];

/// The first that fits counts, in either direction.
#[rustfmt::skip]
const ENDINGS: [(&str, &str); 31] = [
    ("person", "people"), ("man", "men"), ("child", "children"), ("mouse", "mice"), ("quiz", "quizzes"),
    ("matrix", "matrices"), ("index", "indices"), ("vertex", "vertices"), ("tomato", "tomatoes"),
    ("status", "statuses"), ("alias", "aliases"), ("bus", "buses"), ("lysis", "lyses"),
    ("movie", "movies"), ("cookie", "cookies"), ("knife", "knives"), ("wife", "wives"), ("life", "lives"),
    ("lf", "lves"), ("ium", "ia"), ("tum", "ta"), ("ss", "sses"), ("x", "xes"), ("ch", "ches"), ("sh", "shes"),
    ("ay", "ays"), ("ey", "eys"), ("oy", "oys"), ("uy", "uys"), ("y", "ies"), ("", "s"),
];

fn is_uncountable(name: &str) -> bool {
    let last_word = name.rsplit('_').next().unwrap_or(name);
    UNCOUNTABLE.contains(&last_word)
}

pub fn plural(name: &str) -> String {
    if is_uncountable(name) {
        return name.to_owned();
    }
    for (one, many) in ENDINGS {
        let Some(stem) = name.strip_suffix(one) else { continue };
        // It is a plural already, as `settings` is.
        if one.is_empty() && name.ends_with('s') {
            break;
        }
        return format!("{stem}{many}");
    }
    name.to_owned()
}

pub fn singular(name: &str) -> String {
    if is_uncountable(name) {
        return name.to_owned();
    }
    for (one, many) in ENDINGS {
        if let Some(stem) = name.strip_suffix(many) {
            return format!("{stem}{one}");
        }
    }
    name.to_owned()
}

/// `HTTPRequest` becomes `http_request`.
pub fn snake_case(model: &str) -> String {
    let letters: Vec<char> = model.trim_start_matches("r#").chars().collect();
    let mut name = String::new();
    for (place, letter) in letters.iter().enumerate() {
        if place > 0 && letter.is_uppercase() {
            let previous = letters[place - 1];
            let ends_acronym = letters.get(place + 1).is_some_and(|next| next.is_lowercase());
            if previous != '_' && (!previous.is_uppercase() || ends_acronym) {
                name.push('_');
            }
        }
        name.extend(letter.to_lowercase());
    }
    name
}
