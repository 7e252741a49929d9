//! A migration keeps working what it does not name, or is refused.

use crate::{Scratch, assert_refused};
use lazy_record::Result;
use lazy_record::sqlite::{Migration, Migrator, Steps, Type};

type Describe = fn(&mut Steps);

const EXTERNAL: [&str; 4] = [
    "fts5(title, body, content='notes', content_rowid='id')",
    "FTS5('title', [body] UNINDEXED, CONTENT = \"NOTES\", content_rowid = id)",
    "fts4(title, body, content=notes)",
    "fts5(title, body, content=shown, content_rowid=id)",
];

fn notes(module: &str) -> Scratch {
    Scratch::new().sql(&format!(
        "CREATE TABLE notes (id integer PRIMARY KEY, spare, title text, body text);
         INSERT INTO notes VALUES (4, 0, 'milk', 'shop'), (7, 0, NULL, 'call');
         CREATE VIEW shown AS SELECT * FROM notes;
         CREATE VIRTUAL TABLE search USING {module};
         INSERT INTO search (search) VALUES ('rebuild')"
    ))
}

fn found(file: &Scratch, word: &str) -> String {
    file.rows(&format!("SELECT rowid, body FROM search WHERE search MATCH '{word}'"))
}

#[track_caller]
fn assert_refused_whole(file: &Scratch, steps: Describe, words: &[&str]) {
    let state = || {
        let schema = file.rows("SELECT name, sql, rootpage FROM sqlite_schema ORDER BY 1");
        (schema, std::fs::read(file).unwrap())
    };
    let before = state();
    let message = crate::refusal(file.migrate(steps));
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
    assert!(state() == before, "{message}");
}

#[test]
fn a_full_text_index_keeps_its_content() {
    let breaking: [Describe; 6] = [
        |s| s.change_table("notes", |t| t.rename("title", "heading")),
        |s| s.change_table("notes", |t| t.remove("body")),
        |s| s.drop_table("notes"),
        |s| s.execute("ALTER TABLE notes RENAME body TO words"),
        |s| s.execute("ALTER TABLE notes DROP COLUMN title"),
        |s| s.run(|sql| sql.execute("DROP TABLE notes", &[]).map(drop)),
    ];
    for module in EXTERNAL {
        for emptying in ["", "DELETE FROM notes; INSERT INTO search (search) VALUES ('rebuild')"] {
            let file = notes(module).sql(emptying);
            for steps in breaking {
                assert_refused_whole(&file, steps, &["\"search\"", "`execute`"]);
            }
        }
    }
    for module in &EXTERNAL[..3] {
        let words = ["\"search\"", "rename table \"notes\""];
        assert_refused_whole(&notes(module), |s| s.rename_table("notes", "memos"), &words);
    }
    let renaming_the_id: Describe = |s| s.change_table("notes", |t| t.rename("id", "number"));
    assert_refused_whole(&notes(EXTERNAL[0]), renaming_the_id, &["\"search\""]);
}

#[test]
fn an_index_may_be_made_again_in_the_same_migration() -> Result<()> {
    let file = notes(EXTERNAL[0]);
    file.migrate(|s| {
        s.rename_table("notes", "memos");
        s.change_table("memos", |t| t.rename("title", "heading"));
        s.execute(
            "DROP TABLE search;
             CREATE VIRTUAL TABLE search USING fts5(heading, body, content=memos, content_rowid=id);
             INSERT INTO search (search) VALUES ('rebuild')",
        );
    })?;
    assert_eq!(found(&file, "heading:milk"), "4|shop");
    Ok(())
}

#[test]
fn an_index_follows_what_does_not_break_it() -> Result<()> {
    for module in EXTERNAL.into_iter().chain(["fts4(content=notes)"]) {
        let file = notes(module);
        file.migrate(|s| {
            s.change_table("notes", |t| {
                t.change("title", Type::String).not_null().default("untitled");
                t.rename("title", "Title");
                t.text("extra");
            });
            s.rename_table("notes", "Notes");
        })?;
        file.migrate(|s| s.change_table("notes", |t| t.remove("spare")))?;
        assert_eq!(found(&file, "title:milk OR title:untitled"), "4|shop;7|call", "{module}");
    }
    Ok(())
}

#[test]
fn an_index_with_its_own_text_or_with_rows_left_out_is_let_be() -> Result<()> {
    for module in ["fts3(body)", "fts4(body)", "fts5(body)"] {
        let file = notes(module).sql("INSERT INTO search (rowid, body) VALUES (1, 'own')");
        file.migrate(|s| {
            s.execute("DROP VIEW shown");
            s.drop_table("notes");
        })?;
        assert_eq!(found(&file, "own"), "1|own");
    }
    for module in EXTERNAL {
        let file = notes(module).sql("INSERT INTO notes VALUES (9, 0, 'secret', '')");
        file.migrate(|s| s.change_table("notes", |t| _ = t.change("body", Type::String)))?;
        assert_eq!(found(&file, "milk OR secret"), "4|shop");
    }
    Ok(())
}

#[test]
fn content_that_is_exchanged_must_be_indexed_again() -> Result<()> {
    let swap: Describe = |s| {
        s.change_table("notes", |t| {
            t.rename("title", "old");
            t.rename("body", "title");
            t.rename("old", "body");
        });
    };
    let replace: Describe = |s| {
        s.execute("DROP TABLE notes; CREATE TABLE notes (id integer PRIMARY KEY, title, body)");
        s.execute("INSERT INTO notes VALUES (4, 'shop', 'milk')");
    };
    for module in EXTERNAL {
        for steps in [swap, replace] {
            let file = notes(module);
            assert_refused_whole(&file, steps, &["\"search\" would no longer match", "'rebuild'"]);
            file.migrate(|s| {
                steps(s);
                s.execute("INSERT INTO \"search\" (\"search\") VALUES ('rebuild')");
            })?;
            assert_eq!(found(&file, "title:shop"), "4|milk");
        }
    }
    Ok(())
}

#[test]
fn other_virtual_tables_keep_what_they_read() {
    let file = notes(EXTERNAL[0]).sql(
        "CREATE VIRTUAL TABLE terms USING fts5vocab(search, 'row');
         CREATE VIRTUAL TABLE old USING fts4(a); CREATE VIRTUAL TABLE old_terms USING fts4aux(old);
         CREATE VIRTUAL TABLE boxes USING rtree(id, low, high);
         CREATE TABLE tree (id integer PRIMARY KEY, up);
         PRAGMA writable_schema = ON;
         INSERT INTO sqlite_schema VALUES ('table', 'kin', 'kin', 0,
             'CREATE VIRTUAL TABLE kin USING not_built_in(tablename=tree, parentcolumn=''up'')')",
    );
    let cases: [(Describe, &str); 8] = [
        (|s| s.rename_table("search", "finder"), "\"terms\""),
        (|s| s.drop_table("search"), "\"terms\""),
        (|s| s.drop_table("old"), "\"old_terms\""),
        (|s| s.drop_table("search_docsize"), "virtual table \"search\""),
        (|s| s.rename_table("boxes_node", "nodes"), "virtual table \"boxes\""),
        (|s| s.change_table("old_content", |t| _ = t.text("b")), "virtual table \"old\""),
        (|s| s.rename_table("tree", "bush"), "\"kin\""),
        (|s| s.change_table("tree", |t| t.rename("up", "parent")), "\"kin\""),
    ];
    for (steps, words) in cases {
        assert_refused_whole(&file, steps, &[words]);
    }
    file.migrate(|s| s.rename_table("boxes", "Boxes")).unwrap();
    assert_eq!(file.rows("SELECT rtreecheck('Boxes')"), "ok");
}

#[test]
fn a_trigger_is_watched_on_a_view_and_under_a_new_name() {
    let file = Scratch::new().sql(
        "CREATE TABLE a (x); CREATE TABLE log (x); CREATE TABLE inbox (x); CREATE VIEW v AS SELECT 1 x;
         CREATE TRIGGER of_a AFTER DELETE ON a BEGIN INSERT INTO log VALUES (1); END;
         CREATE TRIGGER of_v INSTEAD OF INSERT ON v BEGIN INSERT INTO inbox VALUES (1); END",
    );
    assert_refused_whole(
        &file,
        |s| s.drop_table("inbox"),
        &["a trigger of \"v\" would no longer work"],
    );
    let renaming_first: Describe = |s| {
        s.rename_table("a", "b");
        s.drop_table("log");
    };
    assert_refused_whole(&file, renaming_first, &["a trigger of \"b\"", "drop table \"log\""]);
    file.migrate(|s| {
        s.drop_table("inbox");
        s.execute("DROP TRIGGER of_v");
    })
    .unwrap();
}

fn makers() -> Scratch {
    Scratch::new().sql(
        "CREATE TABLE makers (id integer PRIMARY KEY, code text UNIQUE, name text);
         CREATE UNIQUE INDEX names ON makers (name);
         CREATE TABLE items (note, maker REFERENCES Makers, code REFERENCES makers (code), name REFERENCES makers (name))",
    )
}

#[test]
fn what_a_key_refers_to_stays_even_if_no_row_has_the_key() {
    let breaking: [Describe; 8] = [
        |s| s.drop_table("makers"),
        |s| s.execute("DROP TABLE makers"),
        |s| s.run(|sql| sql.execute("DROP TABLE makers", &[]).map(drop)),
        |s| s.change_table("makers", |t| t.remove("code")),
        |s| s.change_table("makers", |t| t.remove("name")),
        |s| s.change_table("makers", |t| _ = t.remove_index(&["name"])),
        |s| s.execute("DROP INDEX names"),
        |s| s.execute("DROP TABLE makers; CREATE TABLE makers (id integer PRIMARY KEY)"),
    ];
    for steps in breaking {
        for rows in ["", "INSERT INTO items (note) VALUES ('no keys')"] {
            assert_refused_whole(&makers().sql(rows), steps, &["\"items\"", "akers\""]);
        }
        let ways_out: [Describe; 2] = [
            |s| s.drop_table("items"),
            |s| {
                for column in ["maker", "code", "name"] {
                    s.change_table("items", |t| t.remove(column));
                }
            },
        ];
        for way_out in ways_out {
            let both = |s: &mut Steps| {
                way_out(s);
                steps(s);
            };
            makers().migrate(both).unwrap();
        }
    }
}

#[test]
fn going_back_drops_a_table_only_from_under_keys_that_waited_for_it() -> Result<()> {
    let referring = |version, table: &str| {
        Migration::new(version, table)
            .change(|s| _ = s.create_table(table, |t| _ = t.references("maker")))
    };
    let migrations = [
        referring(1, "early").change(|s| s.rename_table("early", "waiting")),
        Migration::new(2, "makers").change(|s| _ = s.create_table("makers", |_| {})),
        referring(3, "late"),
    ];
    let file = Scratch::new();
    let migrator = Migrator::open(&file, migrations)?;
    migrator.migrate()?;
    assert_refused(migrator.down(2), "\"late\".\"maker_id\" refers to \"makers\"");
    assert_eq!(migrator.migrate_to(0)?, [3, 2, 1]);
    Ok(())
}
