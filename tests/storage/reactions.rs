//! What SQLite does by itself: its constraints hold, and reading back costs what has changed.

use crate::{Scratch, assert_refused};
use lazy_record::sqlite::Database;
use lazy_record::{Result, lazy_record, transaction};
use std::cell::Cell;

thread_local! {
    static VISITS: Cell<usize> = const { Cell::new(0) };
}

/// Counts how often a row is written, or compared with the file's.
#[derive(Clone, Debug, Default, PartialEq, serde::Deserialize)]
struct Counted(i64);

impl serde::Serialize for Counted {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        VISITS.set(VISITS.get() + 1);
        self.0.serialize(serializer)
    }
}

lazy_record! {
    struct Item { attrs { code: Option<String> } table {} }
    struct Total { attrs { name: String, sum: Counted } table {} }
    struct Part { attrs { item_id: Option<u64> } table {} }
}

fn with_totals(definition: &str, rest: &str) -> Scratch {
    Scratch::new().sql(&format!(
        "CREATE TABLE items (id integer PRIMARY KEY, code); INSERT INTO items (id) VALUES (1), (2);
         CREATE TABLE parts (id integer PRIMARY KEY, item_id);
         CREATE TABLE totals {definition};
         WITH RECURSIVE n (i) AS (VALUES (1) UNION ALL SELECT i + 1 FROM n WHERE i < 500)
         INSERT INTO totals SELECT i, 'n' || i, 0 FROM n; {rest}"
    ))
}

fn open(file: &Scratch) -> Database {
    file.open::<(Item, Total, Part)>().unwrap()
}

#[track_caller]
fn assert_cheap_and_right(file: &Scratch, work: impl FnOnce()) {
    VISITS.set(0);
    work();
    assert!(VISITS.get() < 20, "{} visits", VISITS.get());
    let fresh = Database::options().read_only().open::<Total>(file).unwrap();
    let totals = || Total::all().order(Total::ID).inspect();
    assert_eq!(totals(), fresh.registry().enter(totals));
}

const TABLES: [(&str, &str); 6] = [
    ("(id integer PRIMARY KEY, name UNIQUE ON CONFLICT REPLACE, sum)", ""),
    ("(id int PRIMARY KEY, name UNIQUE, sum)", ""),
    ("(id int PRIMARY KEY, name UNIQUE, sum) WITHOUT ROWID", ""),
    (
        "(id integer PRIMARY KEY, name, sum)",
        "CREATE UNIQUE INDEX u ON totals (name COLLATE NOCASE DESC);",
    ),
    ("(id integer PRIMARY KEY, name, sum)", "CREATE UNIQUE INDEX u ON totals (lower(name) DESC);"),
    (
        "(id integer PRIMARY KEY, name, sum)",
        "CREATE UNIQUE INDEX u ON totals (name) WHERE totals.sum >= 0;",
    ),
];

const STATEMENTS: [&str; 5] = [
    "UPDATE totals SET sum = sum + 1 WHERE id = 7",
    "UPDATE totals SET id = 900 WHERE id = 7",
    "INSERT OR REPLACE INTO totals VALUES (901, 'n7', 5)",
    "UPDATE OR REPLACE totals SET name = 'n7' WHERE id = 8",
    "DELETE FROM totals WHERE id = 7",
];

#[test]
fn a_trigger_and_execute_cost_what_they_change() {
    for (definition, index) in TABLES {
        for statement in STATEMENTS {
            let trigger = format!("CREATE TRIGGER t AFTER INSERT ON items BEGIN {statement}; END");
            let file = with_totals(definition, &format!("{index} {trigger}"));
            open(&file);
            assert_cheap_and_right(&file, || _ = Item::new(|_| {}).unwrap());

            let file = with_totals(definition, index);
            let db = open(&file);
            assert_cheap_and_right(&file, || assert_eq!(db.execute(statement, &[]).unwrap(), 1));
        }
    }
}

#[test]
fn a_write_after_a_refusal_costs_no_more_than_any() {
    let file = with_totals(
        TABLES[1].0,
        "CREATE TABLE logs (item REFERENCES items); INSERT INTO logs VALUES (1)",
    );
    let db = open(&file);
    assert_cheap_and_right(&file, || {
        assert_refused(Item::fetch(1).unwrap().destroy(), "in table \"logs\", \"item\"");
        assert_refused(db.execute("DELETE FROM items", &[]), "in table \"logs\", \"item\"");
        assert_refused(db.execute("UPDATE totals SET sum = 'x' WHERE id = 1", &[]), "\"sum\"");
        assert_refused(db.execute("DROP TABLE parts", &[]), "no table \"parts\"");
        db.execute("DELETE FROM logs", &[]).unwrap();
        Item::fetch(1).unwrap().destroy().unwrap();
    });
}

#[test]
fn an_old_orphan_that_goes_hides_no_new_one() -> Result<()> {
    for rule in ["ON DELETE RESTRICT", "", "DEFERRABLE INITIALLY DEFERRED"] {
        let file = with_totals(
            TABLES[1].0,
            &format!(
                "DROP TABLE parts; CREATE TABLE parts (id integer PRIMARY KEY, item_id REFERENCES items {rule});
                 INSERT INTO parts VALUES (1, 1), (2, 77), (3, 77)"
            ),
        );
        open(&file);
        let before = file.contents();
        let words = "FOREIGN KEY constraint failed: in table \"parts\", \"item_id\" would name no row of \"items\"";
        assert_refused(
            transaction(|| Item::fetch(1)?.destroy().and(Part::fetch(2)?.destroy())),
            words,
        );
        let new_orphan = || Part::new(|part| part.item_id = Some(77)).map(drop);
        assert_refused(transaction(|| new_orphan().and(Part::fetch(2)?.destroy())), words);
        assert_eq!(file.contents(), before);

        // What is undone, or mended before the commit, does not count.
        transaction(|| {
            assert!(transaction(|| new_orphan().and(Item::fetch(9).map(drop))).is_err());
            Item::fetch(1)?.destroy()?;
            Part::fetch(1)?.destroy()?;
            Part::fetch(2)?.destroy()
        })?;
        assert_eq!(file.rows("SELECT id FROM parts"), "3");
    }
    Ok(())
}

#[test]
fn a_tables_own_conflict_rule_is_refused_and_its_triggers_keep_theirs() -> Result<()> {
    let file = with_totals(
        TABLES[1].0,
        "DROP TABLE items;
         CREATE TABLE items (id integer PRIMARY KEY, code NOT NULL ON CONFLICT REPLACE DEFAULT 'x' UNIQUE ON CONFLICT REPLACE);
         CREATE TRIGGER t AFTER INSERT ON items BEGIN INSERT OR REPLACE INTO totals VALUES (1, 'n1', new.id); END",
    );
    open(&file);
    let item = |code: &str| Item::new(|item| _ = item.code(code));
    item("a")?.update(|item| _ = item.code("b"))?;
    let mut second = item("c")?;
    assert_eq!(Total::fetch(1)?.sum, Counted(2));
    assert_refused(item("b"), "table \"items\", id 3: a UNIQUE or NOT NULL constraint failed");
    assert_refused(second.update(|item| _ = item.code("b")), "UNIQUE");
    assert_refused(Item::new(|_| {}), "NOT NULL");
    assert_eq!(file.rows("SELECT code FROM items ORDER BY id"), "b;c");
    Ok(())
}

#[test]
fn execute_mends_what_another_program_has_spoilt_one_value_at_a_time() -> Result<()> {
    let file = with_totals(TABLES[1].0, "");
    let db = open(&file);
    file.run("UPDATE totals SET sum = 'x' WHERE id < 3; UPDATE items SET code = 'new'");
    assert_refused(db.refresh(), "table \"totals\", id 1");
    assert_refused(db.execute("UPDATE totals SET sum = 'y' WHERE id = 9", &[]), "id 9");

    assert_eq!(db.execute("UPDATE totals SET sum = 1 WHERE id = 1", &[])?, 1);
    assert_eq!((&Total::fetch(1)?.sum, &Item::fetch(1)?.code), (&Counted(0), &None));
    assert_refused(Item::new(|_| {}), "table \"totals\", id 2");
    assert_eq!(db.execute("DELETE FROM totals WHERE id = 2", &[])?, 1);
    assert_eq!(
        (&Total::fetch(1)?.sum, Item::fetch(1)?.code.as_deref()),
        (&Counted(1), Some("new"))
    );

    file.run("ALTER TABLE items RENAME code TO label");
    db.execute("ALTER TABLE items RENAME label TO code", &[])?;
    Item::new(|_| {}).map(drop)
}

#[test]
fn tables_can_change_under_the_watch() -> Result<()> {
    let file = with_totals(
        TABLES[1].0,
        "CREATE TABLE logs (a, item REFERENCES items); CREATE TABLE old (item REFERENCES items)",
    );
    let db = open(&file);
    db.execute("DELETE FROM logs", &[])?;
    file.run("DROP TABLE old");
    db.execute("ALTER TABLE logs DROP COLUMN item", &[])?;
    assert_cheap_and_right(&file, || _ = db.execute(STATEMENTS[0], &[]).unwrap());
    assert_eq!(file.rows("SELECT count(*) FROM sqlite_schema WHERE type = 'trigger'"), "0");
    Ok(())
}

#[test]
fn a_column_with_another_programs_collation_hinders_no_other_update_and_no_backup() -> Result<()> {
    let file = with_totals(
        "(id integer PRIMARY KEY, name COLLATE NOCASE, sum)",
        "CREATE UNIQUE INDEX u ON totals (name); CREATE TABLE logs (item REFERENCES items ON DELETE CASCADE);
         PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = replace(sql, 'NOCASE', 'unicase')",
    );
    let db = open(&file);
    Total::fetch(1)?.update(|total| total.sum = Counted(4))?;
    let copy = Scratch::new();
    db.backup(&copy)?;
    assert_eq!(copy.rows("SELECT sum FROM totals WHERE id = 1"), "4");
    Ok(())
}

#[test]
fn a_nested_record_does_not_take_the_id_of_a_triggers_row() -> Result<()> {
    lazy_record! {
        struct Item { has_many { parts: Part [inverse_of: item] } table {} }
        struct Part { belongs_to { item: Item } table {} }
    }

    let trigger = "CREATE TRIGGER t AFTER INSERT ON items BEGIN INSERT INTO parts (item_id) VALUES (new.id); END";
    let file = with_totals(TABLES[1].0, trigger);
    file.open::<Item>()?;
    assert_eq!(
        Item::new(|item| _ = item.parts.build(|_| {}))?.parts().order(Part::ID).ids(),
        [1, 2]
    );
    Ok(())
}

#[test]
fn execute_drops_no_table_that_a_model_needs() {
    let file = with_totals(
        TABLES[1].0,
        "CREATE TABLE makers (id integer PRIMARY KEY); ALTER TABLE parts ADD maker REFERENCES makers",
    );
    assert_refused(
        open(&file).execute("DROP TABLE makers", &[]),
        "table \"parts\" refers to \"makers\"",
    );
}
