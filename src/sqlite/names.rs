//! The names that Rails would choose. Files depend on these rules, so they never change.

const UNCOUNTABLE: [&str; 8] =
    ["equipment", "fish", "information", "money", "news", "series", "sheep", "species"];

/// The first that fits counts, in either direction.
#[rustfmt::skip]
const ENDINGS: [(&str, &str); 32] = [
    ("person", "people"), ("man", "men"), ("child", "children"), ("mouse", "mice"), ("quiz", "quizzes"),
    ("matrix", "matrices"), ("index", "indices"), ("vertex", "vertices"), ("tomato", "tomatoes"),
    ("status", "statuses"), ("alias", "aliases"), ("bus", "buses"), ("lysis", "lyses"),
    ("movie", "movies"), ("cookie", "cookies"), ("knife", "knives"), ("wife", "wives"), ("life", "lives"),
    ("lf", "lves"), ("ium", "ia"), ("tum", "ta"), ("ss", "sses"), ("x", "xes"), ("ch", "ches"), ("sh", "shes"),
    ("ay", "ays"), ("ey", "eys"), ("oy", "oys"), ("uy", "uys"), ("y", "ies"), ("", "s"), ("", ""),
];

fn inflect(name: &str, endings: impl IntoIterator<Item = (&'static str, &'static str)>) -> String {
    if UNCOUNTABLE.contains(&name.rsplit('_').next().unwrap_or(name)) {
        return name.to_owned();
    }
    let mut changed =
        endings.into_iter().filter_map(|(from, to)| Some(name.strip_suffix(from)?.to_owned() + to));
    changed.next().unwrap_or_default()
}

pub fn plural(name: &str) -> String {
    match inflect(name, ENDINGS) {
        // It is a plural already, as `settings` is.
        regular if name.ends_with('s') && regular.len() == name.len() + 1 => name.to_owned(),
        plural => plural,
    }
}

pub fn singular(name: &str) -> String {
    inflect(name, ENDINGS.map(|(one, many)| (many, one)))
}

/// `HTTPRequest` becomes `http_request`.
pub fn snake_case(model: &str) -> String {
    let (letters, mut name): (Vec<char>, _) =
        (model.trim_start_matches("r#").chars().collect(), String::new());
    for (place, letter) in letters.iter().enumerate() {
        let starts_word = place > 0
            && letter.is_uppercase()
            && letters[place - 1] != '_'
            && (!letters[place - 1].is_uppercase()
                || letters.get(place + 1).is_some_and(|next| next.is_lowercase()));
        name.extend(starts_word.then_some('_').into_iter().chain(letter.to_lowercase()));
    }
    name
}

pub fn join_table(one: &str, other: &str) -> String {
    format!("{}_{}", one.min(other), one.max(other))
}

pub fn index(table: &str, columns: &[String]) -> String {
    format!("index_{table}_on_{}", columns.join("_and_"))
}

/// A name as SQL.
pub fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}
