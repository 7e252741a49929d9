//! Random tables for the models, as other programs make them, and random SQL for those tables.
//!
//! A model's write may be several statements, in an order of its own. So what a trigger does here
//! does not depend on that order.

use crate::random_steps::schemas::{conflict, one_of};
use fastrand::Rng;

/// What gives a list its order.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Position,
    Rowid,
    /// A primary key, which no write can choose.
    Fixed,
}

pub struct Schema {
    /// It makes the tables and their rows.
    pub sql: String,
    pub order: Order,
    /// Whether links without a position are in the order of a primary key.
    pub is_keyed: bool,
}

/// Some of them are equal to an index, and some set off a trigger or a `CHECK`.
pub fn name(random: &mut Rng) -> String {
    match random.u8(..3) {
        0 => {
            one_of(random, &["jo", "JO", "al", "red", "Red", "skip", "move", "wipe", "bad"]).into()
        }
        _ => format!("n{}", random.u8(..40)),
    }
}

pub fn generate(random: &mut Rng) -> Schema {
    // Without triggers and actions, writes take other and quicker ways.
    let reacts = random.u8(..4) > 0;
    let mut sql = authors(random) + &tags(random, reacts) + &works(random, reacts);
    let (links, order) = links(random, reacts);
    sql += &links;
    sql += &format!(
        "CREATE TABLE awards (author_id integer {}, work_id integer {});
         INSERT INTO awards VALUES (2, NULL), (NULL, 2);
         CREATE TABLE totals (name text PRIMARY KEY, total integer);
         INSERT INTO totals VALUES ('links', 0);
         CREATE VIEW bylines AS SELECT works.id, title, name FROM works JOIN authors ON authors.id = author_id;",
        key(random, "authors (id)", reacts),
        key(random, "works (id)", reacts),
    );
    let old_orphans = [
        "INSERT INTO awards VALUES (7, NULL);",
        "INSERT INTO works (id, type, title, author_id) VALUES (4, 'Film', 'lost', 6);",
    ];
    sql += &some_of(random, &old_orphans, 3);
    sql += &some_of(random, &INDEXES, 6);
    if reacts {
        sql += &some_of(random, &TRIGGERS, 6);
        sql += one_of(random, &["", "", SEARCH]);
    }
    let is_keyed = links.contains("PRIMARY KEY (tag_id)") || links.contains("WITHOUT ROWID");
    Schema { sql, order, is_keyed }
}

fn some_of(random: &mut Rng, choices: &[&str], one_in: u8) -> String {
    choices.iter().copied().filter(|_| random.u8(..one_in) == 0).collect()
}

fn key(random: &mut Rng, parent: &str, reacts: bool) -> String {
    if random.u8(..4) == 0 {
        return String::new();
    }
    let actions = ["", "RESTRICT", "CASCADE", "CASCADE", "SET NULL"];
    let actions = if reacts { &actions[..] } else { &actions[..2] };
    let mut sql = format!("REFERENCES {parent}");
    for event in ["DELETE", "UPDATE"] {
        let action = one_of(random, actions);
        if !action.is_empty() {
            sql += &format!(" ON {event} {action}");
        }
    }
    sql + one_of(random, &["", " DEFERRABLE INITIALLY DEFERRED"])
}

fn table(random: &mut Rng, name: &str, columns: &str) -> String {
    let (id, options) = match random.u8(..8) {
        0 => ("int PRIMARY KEY", ""),
        1 => ("integer NOT NULL UNIQUE", ""),
        2 => ("integer PRIMARY KEY", "WITHOUT ROWID"),
        3 => ("integer PRIMARY KEY", "STRICT"),
        4 => ("integer PRIMARY KEY ON CONFLICT REPLACE", ""),
        5 => ("integer PRIMARY KEY AUTOINCREMENT", ""),
        _ => ("integer PRIMARY KEY", ""),
    };
    format!("CREATE TABLE {name} (id {id}, {columns}) {options};")
}

fn name_column(random: &mut Rng) -> String {
    match random.u8(..5) {
        0 => format!("name text NOT NULL UNIQUE{}", conflict(random)),
        1 => format!("name text COLLATE NOCASE UNIQUE{}", conflict(random)),
        2 => "name text CHECK (name != 'bad')".to_owned(),
        _ => "name text".to_owned(),
    }
}

fn authors(random: &mut Rng) -> String {
    let name = name_column(random);
    let badge = one_of(random, &["", "", ", badge text AS (lower(name) || legacy) UNIQUE"]);
    let columns =
        format!("{name}, score integer NOT NULL DEFAULT 0, legacy text DEFAULT 'new'{badge}");
    table(random, "authors", &columns)
        + "INSERT INTO authors VALUES (2, 'al', 0, 'kept'), (1, 'jo', 0, NULL), (3, 'bo', 1, 'x');"
}

fn tags(random: &mut Rng, reacts: bool) -> String {
    let kinds = ["", "AS (upper(name))", "AS (upper(name)) STORED"];
    let loud = if reacts { one_of(random, &kinds) } else { "" };
    let columns = format!("{}, loud text {loud}", name_column(random));
    table(random, "tags", &columns)
        + "INSERT INTO tags (id, name) VALUES (1, 'red'), (2, 'tan'), (3, 'sky'), (4, 'ash');"
}

fn works(random: &mut Rng, reacts: bool) -> String {
    let author = key(random, "authors (id)", reacts);
    let columns = format!("type text, title text, pages integer, author_id integer {author}");
    table(random, "works", &columns)
        + "INSERT INTO works VALUES (1, 'Book', 'milk', 9, 1), (2, 'Film', 'tea', NULL, 3);"
}

fn links(random: &mut Rng, reacts: bool) -> (String, Order) {
    let position = one_of(random, &["", "", "text", "integer", "integer", "integer NOT NULL"]);
    let mut order = if position.starts_with("integer") { Order::Position } else { Order::Rowid };
    let mut columns = vec![
        format!("author_id integer {}", key(random, "authors (id)", reacts)),
        format!("tag_id integer {}", key(random, "tags (id)", reacts)),
        "role text DEFAULT 'new'".to_owned(),
    ];
    if !position.is_empty() {
        columns.push(format!("position {position}"));
    }
    let mut options = one_of(random, &["", "STRICT"]);
    let shape = random.u8(..9);
    let has_id = shape < 4;
    match shape {
        0 | 1 => columns.push("id integer PRIMARY KEY".to_owned()),
        2 | 3 => columns.push("id integer PRIMARY KEY AUTOINCREMENT".to_owned()),
        4 => columns.push(format!("PRIMARY KEY (author_id, tag_id){}", conflict(random))),
        5 | 6 => {
            let key = if shape == 5 { "author_id, tag_id" } else { "tag_id" };
            columns.push(format!("PRIMARY KEY ({key})"));
            options = if shape == 5 { "WITHOUT ROWID" } else { "" };
            if order == Order::Rowid {
                order = Order::Fixed;
            }
        }
        _ => {}
    }
    if order == Order::Position && random.u8(..3) == 0 {
        let unique = one_of(random, &["author_id, position", "author_id, position", "position"]);
        columns.push(format!("UNIQUE ({unique}){}", conflict(random)));
    }

    let mut sql = format!("CREATE TABLE authors_tags ({}) {options};", columns.join(", "));
    for number in 0..random.u8(..10) {
        let author = one_of(random, &["1", "1", "1", "1", "2", "2", "3", "5"]);
        let tag = one_of(random, &["1", "2", "3", "4", "1", "2", "3", "4", "6", "NULL"]);
        let mut names = "author_id, tag_id, role".to_owned();
        let mut values = format!("{author}, {tag}, 'role {number}'");
        if !position.is_empty() {
            names += ", position";
            values += ", ";
            values += match order {
                Order::Position => one_of(random, &["NULL", "-1", "0", "1", "2", "3", "10", "20"]),
                _ => one_of(random, &["'keeper'", "'back'", "NULL"]),
            };
        }
        sql += &format!("INSERT OR IGNORE INTO authors_tags ({names}) VALUES ({values});");
    }
    if has_id && random.bool() {
        sql += &format!(
            "CREATE TABLE remarks (link_id integer {});
             INSERT INTO remarks SELECT id FROM authors_tags WHERE id % 3 = 0;",
            key(random, "authors_tags (id)", reacts)
        );
    }
    (sql, order)
}

const INDEXES: [&str; 5] = [
    "CREATE UNIQUE INDEX folded ON tags (lower(name) DESC);",
    "CREATE UNIQUE INDEX leaders ON authors (score) WHERE score > 1;",
    "CREATE UNIQUE INDEX titles ON works (title COLLATE NOCASE, type) WHERE works.author_id NOT NULL;",
    "CREATE UNIQUE INDEX lengths ON works (pages + 1);",
    "CREATE INDEX by_tag ON authors_tags (tag_id DESC, author_id);",
];

const TRIGGERS: [&str; 16] = [
    "CREATE TRIGGER adds AFTER INSERT ON authors_tags BEGIN UPDATE totals SET total = total + 1 WHERE name = 'links'; END;",
    "CREATE TRIGGER subtracts BEFORE DELETE ON authors_tags BEGIN UPDATE totals SET total = total - 1 WHERE name = 'links'; END;",
    "CREATE TRIGGER counts AFTER INSERT ON works BEGIN UPDATE authors SET score = score + 1 WHERE id = new.author_id; END;",
    "CREATE TRIGGER bumps AFTER UPDATE OF name ON authors BEGIN UPDATE authors SET score = score + 1 WHERE id = new.id; END;",
    "CREATE TRIGGER skips BEFORE INSERT ON tags WHEN new.name = 'skip' BEGIN SELECT RAISE(IGNORE); END;",
    "CREATE TRIGGER stops AFTER UPDATE ON tags WHEN new.name LIKE 'n1%' BEGIN SELECT RAISE(IGNORE); END;",
    "CREATE TRIGGER keeps BEFORE DELETE ON works WHEN old.id = 1 BEGIN SELECT RAISE(IGNORE); END;",
    "CREATE TRIGGER holds BEFORE DELETE ON authors_tags WHEN old.role = 'role 1' BEGIN SELECT RAISE(IGNORE); END;",
    "CREATE TRIGGER fails AFTER UPDATE ON authors WHEN new.name = 'bad' BEGIN SELECT RAISE(FAIL, 'no'); END;",
    "CREATE TRIGGER moves AFTER UPDATE OF name ON tags WHEN new.name IN ('move', 'jo', 'al') BEGIN UPDATE tags SET id = id + 2 WHERE id = new.id; END;",
    "CREATE TRIGGER shifts AFTER INSERT ON authors WHEN new.name LIKE 'n2%' BEGIN UPDATE authors SET id = id + 1 WHERE id = new.id; END;",
    "CREATE TRIGGER mirrors AFTER INSERT ON authors BEGIN INSERT OR REPLACE INTO tags (id, name) VALUES (new.id, new.name); END;",
    "CREATE TRIGGER notes AFTER INSERT ON tags BEGIN INSERT OR REPLACE INTO totals VALUES ('last tag', new.id); END;",
    "CREATE TRIGGER wipes AFTER INSERT ON works WHEN new.title IN ('wipe', 'red') BEGIN DELETE FROM authors_tags; END;",
    "CREATE TRIGGER clears BEFORE UPDATE OF title ON works WHEN new.title IN ('wipe', 'jo') BEGIN DELETE FROM tags; END;",
    "CREATE TRIGGER recasts AFTER UPDATE OF name ON tags BEGIN UPDATE works SET type = 'Film' WHERE id = new.id; END;",
];

const SEARCH: &str = "
    CREATE VIRTUAL TABLE search USING fts5(title);
    INSERT INTO search (rowid, title) SELECT id, title FROM works;
    CREATE TRIGGER feeds AFTER INSERT ON works BEGIN
        INSERT OR REPLACE INTO search (rowid, title) VALUES (new.id, new.title); END;
    CREATE TRIGGER refeeds AFTER UPDATE OF title ON works BEGIN
        UPDATE search SET title = new.title WHERE rowid = new.id; END;
    CREATE TRIGGER starves AFTER DELETE ON works BEGIN DELETE FROM search WHERE rowid = old.id; END;";

/// One statement, for `execute` or for another program. It may well fail.
///
/// It gives no two records one unique value, since SQL leaves open which of them would keep it.
pub fn statement(random: &mut Rng) -> String {
    let one = random.u8(1..7);
    let other = random.u8(1..8);
    let name = name(random);
    let or = one_of(random, &["", "OR REPLACE", "OR REPLACE", "OR IGNORE", "OR FAIL"]);
    let named = one_of(random, &["authors", "tags"]);
    let any = one_of(random, &["authors", "tags", "works"]);
    let side = one_of(random, &["author_id", "tag_id"]);
    match random.u8(..22) {
        0 | 1 => format!("INSERT {or} INTO {named} (id, name) VALUES ({one}, '{name}')"),
        2 | 3 => format!("UPDATE {or} {named} SET name = '{name}' WHERE id = {one}"),
        4 | 5 => format!("UPDATE {or} {any} SET id = {other} WHERE id = {one}"),
        6 => format!("UPDATE {or} {any} SET rowid = {other} WHERE id = {one}"),
        7 => format!("DELETE FROM {any} WHERE id IN ({one}, {other})"),
        8 => format!("DELETE FROM {}", one_of(random, &["works", "authors_tags", "awards"])),
        9 | 10 => {
            format!("INSERT {or} INTO authors_tags (author_id, tag_id) VALUES ({one}, {other})")
        }
        11 => format!("UPDATE {or} authors_tags SET {side} = {other} WHERE {side} = {one}"),
        12 => format!("UPDATE {or} authors_tags SET rowid = {other} WHERE rowid = {one}"),
        13 => format!("UPDATE {or} authors_tags SET position = {other} WHERE tag_id = {one}"),
        14 => format!("INSERT {or} INTO works VALUES ({one}, 'Book', '{name}', {other}, {other})"),
        15 => format!("UPDATE {or} works SET type = 'Book', pages = {other} WHERE id = {one}"),
        16 => format!("UPDATE {or} authors SET score = nullif({other}, 7) WHERE id = {one}"),
        17 => format!("INSERT INTO awards VALUES ({one}, NULL)"),
        18 => format!("UPDATE tags SET name = NULL WHERE id = {one}"),
        19 => one_of(random, &TRIGGERS).to_owned(),
        20 => one_of(random, &INDEXES).to_owned(),
        _ => one_of(random, &DEFINITIONS).to_owned(),
    }
}

const DEFINITIONS: [&str; 9] = [
    "ALTER TABLE tags ADD colour text NOT NULL DEFAULT 'grey'",
    "ALTER TABLE authors DROP legacy",
    "ALTER TABLE authors RENAME score TO points",
    "ALTER TABLE awards RENAME TO prizes",
    "DROP TABLE awards",
    "DROP TABLE remarks",
    "DROP TABLE tags",
    "DROP INDEX folded",
    "CREATE TABLE fans AS SELECT * FROM authors",
];
