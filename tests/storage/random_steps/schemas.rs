//! Random schemas, as other programs make them.
//!
//! No two columns of ordinary tables have one name, and each is declared as `"name" type`. So a twin
//! can find a column's type without parsing.

use fastrand::Rng;

pub fn one_of(random: &mut Rng, choices: &[&'static str]) -> &'static str {
    random.choice(choices).unwrap()
}

pub fn conflict(random: &mut Rng) -> &'static str {
    one_of(random, &["", " ON CONFLICT REPLACE", " ON CONFLICT IGNORE", " ON CONFLICT FAIL"])
}

fn action(random: &mut Rng) -> &'static str {
    one_of(
        random,
        &["", " ON DELETE CASCADE", " ON DELETE SET NULL", " ON DELETE RESTRICT ON UPDATE CASCADE"],
    )
}

/// The SQL that makes the tables and their rows.
pub fn generate(random: &mut Rng) -> String {
    let mut sql = authors(random) + &notes(random) + &links(random);
    let extras = [
        r#"CREATE VIEW everything AS SELECT * FROM "notes";"#,
        r#"CREATE VIEW bylines AS SELECT "title", "name" FROM "notes" JOIN "authors" ON "author" = "author_id";"#,
        r#"CREATE TRIGGER logs AFTER UPDATE ON "notes" BEGIN INSERT INTO "log" ("line") VALUES (new."title"); END;"#,
        r#"CREATE TRIGGER counts AFTER INSERT ON "links" BEGIN UPDATE "authors" SET "visits" = "visits" + 1; END;"#,
        r#"CREATE INDEX large ON "notes" ("title") WHERE "notes"."size" > 3;"#,
        r#"CREATE INDEX by_visits ON "authors" ("visits" DESC);"#,
    ];
    sql += r#"CREATE TABLE "log" ("line" text, "level" integer);"#;
    for extra in extras {
        if random.bool() {
            sql += extra;
        }
    }
    sql + search(random)
}

fn authors(random: &mut Rng) -> String {
    let options = one_of(random, &["", "STRICT", "WITHOUT ROWID", "STRICT, WITHOUT ROWID"]);
    format!(
        r#"CREATE TABLE "authors" ("author_id" integer PRIMARY KEY, "name" text COLLATE NOCASE UNIQUE{},
               "code" text, "visits" integer NOT NULL{} DEFAULT 0, "bio" text) {options};
           CREATE UNIQUE INDEX codes ON "authors" ("code");
           INSERT INTO "authors" VALUES (3, 'Jo', 'j', 1, NULL), (8, 'Al', 'a', 2, '007');"#,
        conflict(random),
        conflict(random),
    )
}

fn notes(random: &mut Rng) -> String {
    let counter = one_of(random, &["", "AUTOINCREMENT"]);
    let generated = one_of(
        random,
        &[
            "",
            r#", "twice" integer AS ("size" * 2) STORED"#,
            r#", "shout" text AS (upper("body"))"#,
        ],
    );
    let check = one_of(random, &["", r#"CHECK ("size" > 0)"#, r#"CHECK ("notes"."size" > 0)"#]);
    let options = one_of(random, &["", "STRICT"]);
    format!(
        r#"CREATE TABLE "notes" ("note_id" integer PRIMARY KEY {counter}, "title" text, "body" text,
               "size" integer {check}, "author" integer REFERENCES "authors"{}{generated}) {options};
           INSERT INTO "notes" VALUES (2, 'milk', 'shop', 5, 3), (5, NULL, 'call', NULL, 8), (9, 'x', 'x', 1, NULL);
           DELETE FROM "notes" WHERE "note_id" = 9;"#,
        action(random),
    )
}

/// A join table, which may be empty, have ids or hold a link twice.
fn links(random: &mut Rng) -> String {
    let (id, end) = match random.u8(..3) {
        0 => (r#""link_id" integer PRIMARY KEY,"#, ")"),
        1 => ("", r#", PRIMARY KEY ("note", "reader")) WITHOUT ROWID"#),
        _ => ("", ")"),
    };
    // Deleting an author reaches a link by both keys. If their actions differed, the outcome would
    // depend on the order in which the tables were made, which a copy changes.
    let action = action(random);
    let mut sql = format!(
        r#"CREATE TABLE "links" ({id} "note" integer REFERENCES "notes" ("note_id"){action},
               "reader" text REFERENCES "authors" ("code"){action}, "role" text{end};"#,
    );
    if random.u8(..3) > 0 {
        sql += r#"INSERT OR IGNORE INTO "links" ("note", "reader", "role")
                      VALUES (2, 'j', 'gone'), (5, 'a', 'keeper'), (5, 'a', NULL), (2, 'a', NULL);
                  DELETE FROM "links" WHERE "role" = 'gone';"#;
    }
    sql
}

fn search(random: &mut Rng) -> &'static str {
    let choices = [
        "",
        "CREATE VIRTUAL TABLE search USING fts3(words); INSERT INTO search VALUES ('milk');",
        "CREATE VIRTUAL TABLE search USING fts4(title, body, content='notes');
         INSERT INTO search (search) VALUES ('rebuild');",
        r#"CREATE VIRTUAL TABLE search USING fts5(title, content='notes', content_rowid='note_id');
           INSERT INTO search (search) VALUES ('rebuild');
           CREATE TRIGGER feeds AFTER INSERT ON "notes" BEGIN
               INSERT INTO search (rowid, title) VALUES (new."note_id", new."title"); END;"#,
    ];
    one_of(random, &choices)
}
