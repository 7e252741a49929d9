//! Changing and removing columns, in tables that have rows.

use crate::{Scratch, assert_refused};
use lazy_record::Result;
use lazy_record::sqlite::{Migration, Migrator, Table, Type};

fn shop() -> Scratch {
    Scratch::new().sql(
        "CREATE TABLE makers (code text PRIMARY KEY, name varchar(40) COLLATE NOCASE DEFAULT 'x');
         CREATE TABLE items (
             id integer PRIMARY KEY AUTOINCREMENT, -- never used twice, (really
             name varchar NOT NULL ON CONFLICT IGNORE, price integer CHECK (price >= 0), twice AS (price * 2) STORED,
             maker text, tag UNIQUE, CONSTRAINT made FOREIGN KEY (maker) REFERENCES makers ON DELETE SET NULL);
         CREATE INDEX cheap ON items (lower(name)) WHERE price < 5;
         CREATE TABLE lines (item REFERENCES items ON DELETE CASCADE, other REFERENCES items ON DELETE SET NULL);
         CREATE TABLE log (name);
         CREATE VIEW names AS SELECT name FROM items;
         CREATE TRIGGER logs AFTER INSERT ON items BEGIN INSERT INTO log VALUES (new.name); END;
         INSERT INTO makers (rowid, code) VALUES (7, 'm');
         INSERT INTO items (name, price, maker) VALUES ('007', 1, 'm'), ('007', NULL, NULL), ('gone', 2, NULL);
         DELETE FROM items WHERE id = 3; INSERT INTO lines VALUES (1, 2), (99, NULL); ANALYZE",
    )
}

fn change(file: &Scratch, table: &str, describe: impl FnOnce(&mut Table)) -> Result<Vec<u64>> {
    file.migrate(|s| s.change_table(table, describe))
}

#[test]
fn a_rebuild_keeps_all_that_it_was_not_asked_to_change() -> Result<()> {
    let file = shop();
    let before = file.contents();
    change(&file, "items", |t| _ = t.change("name", Type::Text))?;
    change(&file, "makers", |t| {
        t.change("name", Type::String).not_null();
        t.change("code", Type::String);
    })?;
    let expected = before
        .replace("TABLE items", "TABLE \"items\"")
        .replace("name varchar NOT", "name text NOT")
        .replace("makers (code text", "\"makers\" (code varchar")
        .replace("DEFAULT 'x'", "DEFAULT 'x' NOT NULL");
    let mut after = file.contents();
    for version in 1..=2 {
        after = after.replace(
            &format!("INSERT INTO \"schema_migrations\" (\"version\") VALUES ('{version}');\n"),
            "",
        );
    }
    assert_eq!(after, expected);
    file.run("INSERT INTO items (name, price) VALUES ('new', 4)");
    assert_eq!(file.rows("SELECT max(id), twice, (SELECT count(*) FROM log), (SELECT rowid FROM makers) FROM items"), "4|8|4|7");
    Ok(())
}

#[test]
fn what_would_lose_or_spoil_data_is_refused() {
    type Change = fn(&mut Table);
    let refused: [(&str, Change); 9] = [
        ("row 1 would not convert to `INTEGER` and back", |t| _ = t.change("name", Type::Integer)),
        ("would not convert", |t| _ = t.change("maker", Type::Float)),
        ("NOT NULL constraint failed: items.price", |t| {
            _ = t.change("price", Type::Integer).not_null()
        }),
        ("needs a `default`", |t| _ = t.text("new").not_null()),
        ("UNIQUE", |t| _ = t.index(&["name"]).unique()),
        ("AUTOINCREMENT", |t| _ = t.change("id", Type::Text)),
        ("more than this column", |t| _ = t.change("tag", Type::Sql("text, sly"))),
        ("after drop column", |t| t.remove("price")),
        ("row 1 of \"items\" would have a key that names no row of \"logs\"", |t| {
            _ = t.references("log").default(5)
        }),
    ];
    let file = shop();
    let before = file.contents();
    for (words, step) in refused {
        assert_refused(change(&file, "items", step), words);
    }
    assert_refused(file.migrate(|s| s.drop_table("makers")), "names no row of \"makers\"");
    assert_refused(file.migrate(|s| s.execute("DELETE FROM items WHERE id = 2")), "of \"lines\"");
    assert_eq!(file.contents(), before);
}

#[test]
fn values_that_convert_back_are_converted() -> Result<()> {
    let file = Scratch::new().sql(
        "CREATE TABLE t (n text, day text); INSERT INTO t VALUES ('7', '2026-01-01'), (NULL, NULL)",
    );
    change(&file, "t", |t| {
        t.change("n", Type::Integer).not_null().default(-1);
        t.change("day", Type::Date);
    })?;
    assert_eq!(file.rows("SELECT quote(n), day FROM t"), "7|2026-01-01;-1|");
    file.run("INSERT INTO t (n) VALUES (9007199254740993)");
    assert_refused(change(&file, "t", |t| _ = t.change("n", Type::Float)), "row 3");
    Ok(())
}

#[test]
fn a_column_goes_with_its_own_constraints_and_old_orphans_may_stay() -> Result<()> {
    let file = shop();
    file.migrate(|s| {
        s.execute("CREATE INDEX pair ON items (maker, price)");
        s.rename_table("lines", "rows");
        s.change_table("items", |t| ["maker", "tag"].into_iter().for_each(|name| t.remove(name)));
    })?;
    assert_eq!(file.rows("SELECT * FROM items"), "1|007|1|2;2|007||");
    assert_eq!(file.rows("SELECT * FROM rows"), "1|2;99|");
    assert_eq!(file.rows("SELECT name FROM pragma_index_info('pair')"), "price");
    Ok(())
}

#[test]
fn a_removed_index_comes_back_as_it_was() -> Result<()> {
    let file = shop().sql("CREATE UNIQUE INDEX odd ON items (price DESC) WHERE price > 0");
    let before = file.contents();
    let removal = Migration::new(1, "remove").change(|s| {
        s.change_table("items", |t| {
            t.remove_index(&["price"]);
            t.index(&["price"]);
            t.remove_index(&["price"]);
        })
    });
    let migrator = Migrator::open(&file, [removal])?;
    migrator.migrate()?;
    assert!(!migrator.schema()?.contains("odd"));
    migrator.rollback(1)?;
    assert_eq!(file.contents(), before);
    Ok(())
}

/// SQLite is the judge: the edited definition must mean what one written afresh means.
#[test]
fn generated_definitions_are_edited_rightly() -> Result<()> {
    let names = [
        ("a", "a"),
        ("\"no\"\"t,\"", "no\"t,"),
        ("[de fault)]", "de fault)"),
        ("`é(`", "é("),
        ("'null'", "null"),
    ];
    let types = ["", "text", "VARYING CHARACTER ( 20 )", "\"char,\""];
    let gaps = [" ", "\n", " /* , ) NOT NULL ' */ ", " -- DEFAULT (\n", "/**/"];
    let not_nulls = ["", "NULL", "not null", "CONSTRAINT \"default\" NOT NULL ON CONFLICT FAIL"];
    let defaults = [
        "",
        "DEFAULT NULL",
        "default - 1.5e-3",
        "DEFAULT('a)' || (1))",
        "CONSTRAINT d DEFAULT x'2c'",
        "DEFAULT 'it''s, NOT NULL'",
    ];
    let others = [
        "",
        "COLLATE NOCASE",
        "CHECK ((1) IS NOT NULL)",
        "UNIQUE",
        "REFERENCES p ON DELETE SET DEFAULT ON UPDATE SET NULL NOT DEFERRABLE",
    ];
    let meaning = |file: &Scratch, table: &str| {
        let columns = file.rows(&format!(
            "SELECT name, lower(type), \"notnull\", dflt_value FROM pragma_table_xinfo('{table}')"
        ));
        let keys = file.rows(&format!("SELECT * FROM pragma_foreign_key_list('{table}')"));
        let sql = file.rows(&format!("SELECT sql FROM sqlite_schema WHERE name = '{table}'"));
        (
            columns,
            keys,
            ["NOCASE", "CHECK ((1) IS NOT NULL)", "UNIQUE"].map(|words| sql.matches(words).count()),
        )
    };
    let (file, mut random) = (
        Scratch::new().sql("CREATE TABLE p (id text PRIMARY KEY); INSERT INTO p VALUES ('v')"),
        fastrand::Rng::with_seed(1),
    );
    for _ in 0..60 {
        let (changed, is_not_null, has_default) =
            (random.usize(..names.len()), random.bool(), random.bool());
        let (mut old, mut new) = (Vec::new(), Vec::new());
        for (place, (name, _)) in names.iter().enumerate() {
            let mut pick = |choices: &[&'static str]| *random.choice(choices).unwrap();
            let (kind, gap, other) = (pick(&types), pick(&gaps), pick(&others));
            let mut constraints = [pick(&not_nulls), pick(&defaults), other];
            random.shuffle(&mut constraints);
            old.push(format!("{gap}{name}{gap}{kind} {}{gap}", constraints.join(gap)));
            let wanted = format!(
                "{name} text {other} {} {}",
                if is_not_null { "NOT NULL" } else { "" },
                if has_default { "DEFAULT 5" } else { "" }
            );
            new.push(if place == changed { wanted } else { old[place].clone() });
        }
        let (old, new) = (old.join(","), new.join(","));
        file.run(&format!("DROP TABLE IF EXISTS old; DROP TABLE IF EXISTS new; CREATE TABLE old({old}, CHECK (1)); CREATE TABLE new({new}); INSERT INTO old VALUES ('v', 'v', 'v', 'v', 'v')"));
        change(&file, "old", |t| {
            let column = t.change(names[changed].1, Type::Text);
            let column = if is_not_null { column.not_null() } else { column.nullable() };
            _ = if has_default { column.default(5) } else { column.no_default() };
        })?;
        assert_eq!(meaning(&file, "old"), meaning(&file, "new"), "{old}");
        assert_eq!(file.rows("SELECT * FROM old"), "v|v|v|v|v");
    }
    Ok(())
}

#[test]
fn a_column_that_something_else_needs_stays() {
    let needs = [
        "CREATE TRIGGER g AFTER INSERT ON o BEGIN UPDATE t SET b = 1; END",
        "CREATE TRIGGER g AFTER UPDATE OF b ON t BEGIN SELECT 1; END",
        "CREATE TRIGGER g AFTER DELETE ON t BEGIN INSERT INTO o SELECT * FROM t; END",
        "CREATE VIEW v AS SELECT \"b\" FROM t",
        "CREATE VIEW v (x, y) AS SELECT * FROM t",
        "CREATE VIRTUAL TABLE f USING fts5(b, content='t')",
        "CREATE INDEX i ON t (a COLLATE NOCASE, b)",
        "DROP TABLE t; CREATE TABLE t (a, b CHECK (a > 0 AND b > a))",
    ];
    for need in needs {
        let file = Scratch::new().sql("CREATE TABLE t (a, b); CREATE TABLE o (x, y)").sql(need);
        assert!(change(&file, "t", |t| t.remove("b")).is_err(), "{need}");
    }
}

#[test]
fn a_value_or_default_that_is_not_of_the_new_type_is_refused() {
    let cases = [
        ("date", "'2020-01-01'", Type::Decimal(8, 2)),
        ("blob", "x'ff'", Type::Integer),
        ("blob", "x'ff'", Type::Text),
        ("text", "'hello'", Type::Boolean),
        ("float", "1.5", Type::Integer),
        ("text DEFAULT '007'", "'7'", Type::Integer),
        ("integer", "99", Type::Sql("integer REFERENCES p (id)")),
    ];
    for (old, value, new) in cases {
        let file = Scratch::new().sql(&format!("CREATE TABLE p (id integer PRIMARY KEY); CREATE TABLE t (c {old}); INSERT INTO t VALUES ({value})"));
        assert!(change(&file, "t", |t| _ = t.change("c", new)).is_err(), "{old} {value}");
    }
}

#[test]
fn references_suit_the_key_of_their_table() -> Result<()> {
    let file = shop();
    file.migrate(|s| {
        s.create_table("people", |t| {
            t.primary_key("number");
            t.references("boss").to("people");
            t.references("maker");
        });
    })?;
    file.raw()
        .execute_batch(
            "INSERT INTO makers (code) VALUES ('007'); INSERT INTO people VALUES (1, 1, '007')",
        )
        .unwrap();
    assert_refused(
        file.migrate(|s| s.execute("UPDATE lines SET item = 1, other = 77 WHERE item = 99")),
        "names no row",
    );
    Ok(())
}
