//! Steps on tables that name themselves or are `STRICT`, renames of case, and polymorphic references.

use crate::{Scratch, assert_refused};
use lazy_record::sqlite::{Database, Migration, Migrator, Reference, Table, Type};
use lazy_record::{Result, lazy_record};

fn change(file: &Scratch, describe: impl FnOnce(&mut Table)) -> Result<Vec<u64>> {
    file.migrate(|s| s.change_table("notes", describe))
}

fn columns(file: &Scratch) -> String {
    file.rows("SELECT name, lower(type), \"notnull\", dflt_value FROM pragma_table_info('notes') WHERE name != 'id'")
}

#[test]
fn a_definition_may_name_its_own_table() -> Result<()> {
    for size in ["\"notes\".\"size\"", "NOTES . size", "main.[notes].size", "'notes'.'size'"] {
        let file = Scratch::new().sql(&format!(
            "CREATE TABLE notes (id integer PRIMARY KEY, size integer CHECK ({size} > 0), notes text DEFAULT 'notes.size',
                 up REFERENCES notes (id), tag UNIQUE CHECK (notes.tag != ''), CHECK ({size} < 9 AND notes.rowid > 0));
             CREATE UNIQUE INDEX big ON notes (notes) WHERE {size} > 5;
             INSERT INTO notes (size) VALUES (6)"
        ));
        change(&file, |t| {
            t.change("size", Type::Float).not_null();
            t.remove("tag");
        })?;
        file.migrate(|s| s.rename_table("notes", "memos"))?;
        for (values, words) in
            [("0, 1", "CHECK"), ("9, 1", "CHECK"), ("7, 1", "UNIQUE"), ("1, 5", "FOREIGN")]
        {
            let insert = format!("INSERT INTO memos (size, up) VALUES ({values})");
            let error = file.raw().execute_batch(&insert).unwrap_err();
            assert!(error.to_string().contains(words), "{size}: {error}");
        }
        file.run("INSERT INTO memos (size, up) VALUES (2, 1)");
        assert_eq!(file.rows("SELECT * FROM memos"), "1|6.0|notes.size|;2|2.0|notes.size|1");
    }
    Ok(())
}

#[test]
fn a_rename_may_change_only_the_case() -> Result<()> {
    let file = Scratch::new().sql(
        "CREATE TABLE \"Notes\" (id integer PRIMARY KEY AUTOINCREMENT, \"Size\" CHECK (\"Notes\".\"Size\" > 0));
         CREATE INDEX \"index_Notes_on_Size\" ON \"Notes\" (\"Size\");
         CREATE TABLE pins (note REFERENCES \"Notes\"); CREATE VIEW sizes AS SELECT \"Size\" FROM \"Notes\";
         INSERT INTO Notes VALUES (1, 5), (8, 5); DELETE FROM Notes WHERE id = 8",
    );
    let before = file.contents();
    let lower = Migration::new(1, "lower").change(|s| {
        s.rename_table("Notes", "notes");
        s.change_table("notes", |t| t.rename("Size", "size"));
    });
    let migrator = Migrator::open(&file, [lower])?;
    migrator.migrate()?;
    let schema = migrator.schema()?;
    assert!(!schema.contains("Notes") && !schema.contains("Size"), "{schema}");
    assert_eq!(file.rows("SELECT * FROM sizes, sqlite_sequence"), "5|notes|8");
    migrator.rollback(1)?;
    assert_eq!(file.contents(), before);
    Ok(())
}

#[test]
fn each_setting_of_a_polymorphic_reference_reaches_its_column() -> Result<()> {
    type Settings = fn(Reference<'_>) -> Reference<'_>;
    let cases: [(Settings, &str, &str); 8] = [
        (|r| r.polymorphic().default("Photo"), "0|'Photo'", "0|"),
        (|r| r.default("Photo").polymorphic(), "0|'Photo'", "0|"),
        (|r| r.polymorphic().default(3), "0|", "0|3"),
        (|r| r.polymorphic().default(3).default("Photo").not_null(), "1|'Photo'", "1|3"),
        (|r| r.polymorphic().default("Photo").no_default(), "0|", "0|"),
        (|r| r.polymorphic().not_null(), "1|", "1|"),
        (|r| r.not_null().polymorphic().nullable(), "0|", "0|"),
        (|r| r.polymorphic().to("photos"), "0|", "0|"),
    ];
    for (settings, kind, id) in cases {
        let describe = |t: &mut Table| _ = settings(t.references("file"));
        let created = Scratch::new();
        created.migrate(|s| _ = s.create_table("notes", describe))?;
        let changed = Scratch::new().sql("CREATE TABLE notes (id integer PRIMARY KEY)");
        change(&changed, describe)?;
        for file in [created, changed] {
            assert_eq!(columns(&file), format!("file_type|varchar|{kind};file_id|integer|{id}"));
            assert_eq!(file.rows("SELECT * FROM pragma_foreign_key_list('notes')"), "");
        }
    }

    let file = Scratch::new().sql("CREATE TABLE notes (id); INSERT INTO notes VALUES (1)");
    let only_type =
        |t: &mut Table| _ = t.references("file").polymorphic().not_null().default("Photo");
    assert_refused(change(&file, only_type), "in another `default` an id");
    change(&file, |t| {
        _ = t.references("file").polymorphic().not_null().default("Photo").default(3)
    })?;
    assert_eq!(file.rows("SELECT * FROM notes"), "1|Photo|3");
    Ok(())
}

#[test]
fn a_strict_table_gets_the_types_that_it_has() -> Result<()> {
    lazy_record! { struct Note { attrs { g: serde_json::Value, b: bool } table {} } }

    let file = Scratch::new().sql(
        "CREATE TABLE notes (id integer PRIMARY KEY) STRICT; CREATE TABLE makers (code text PRIMARY KEY)",
    );
    change(&file, |t| {
        t.string("a").limit(8);
        t.boolean("b");
        t.float("c");
        t.datetime("d");
        t.binary("e");
        t.column("f", Type::Sql("COLLATE NOCASE"));
        t.json("g");
        t.references("maker");
    })?;
    assert_eq!(
        file.rows("SELECT group_concat(type, ' ') FROM pragma_table_info('notes')"),
        "INTEGER TEXT INTEGER REAL TEXT BLOB ANY TEXT TEXT"
    );
    file.open::<Note>()?;
    Note::new(|n| n.g = serde_json::json!("word"))?;
    assert_eq!(file.rows("SELECT g, b FROM notes"), "\"word\"|0");

    assert_refused(change(&file, |t| _ = t.decimal("h", 8, 2)), "\"notes\" is STRICT");
    assert_refused(change(&file, |t| _ = t.change("a", Type::Decimal(8, 2))), "use `Type::Text`");
    for advised in [Type::Text, Type::Integer, Type::Float, Type::Binary, Type::Sql("any")] {
        change(&file, |t| _ = t.change("a", advised))?;
    }
    Ok(())
}

#[test]
fn any_converts_nothing_in_a_strict_table_only() -> Result<()> {
    let table = |option| {
        Scratch::new().sql(&format!(
            "CREATE TABLE notes (a text, n integer) {option}; INSERT INTO notes VALUES ('007', 2)"
        ))
    };
    let to_any = |t: &mut Table| _ = t.change("a", Type::Sql("ANY"));
    assert_refused(change(&table(""), to_any), "would not convert");
    let file = table("STRICT");
    change(&file, to_any)?;
    assert_refused(change(&file, |t| _ = t.change("a", Type::Integer)), "would not convert");
    assert_refused(change(&file, |t| _ = t.change("n", Type::Boolean)), "would not convert");
    change(&file, |t| _ = t.change("a", Type::String))?;
    assert_eq!(file.rows("SELECT quote(a) FROM notes"), "'007'");
    Ok(())
}

#[test]
fn a_draft_leaves_an_any_column_as_it_is() -> Result<()> {
    lazy_record! { struct Note { attrs { body: String } table {} } }

    let file = Scratch::new().sql("CREATE TABLE notes (id integer PRIMARY KEY, body ANY) STRICT");
    Database::open::<Note>(&file)?;
    assert!(Migrator::open(&file, [])?.draft::<Note>()?.contains("fits the models already"));
    Ok(())
}
