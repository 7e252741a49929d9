//! SQL of the user's own.

use crate::{Person, Pet, Scratch, assert_refused, person};
use lazy_record::{Result, Value, transaction};

#[test]
fn find_by_sql_gives_a_relation_in_the_statements_order() -> Result<()> {
    let file = Scratch::new();
    let db = file.open::<Person>()?;
    person("Jo")?.pets().create(|_| {})?;
    file.run("INSERT INTO people VALUES (2, 'Al', 0)");
    let found = db.find_by_sql::<Person>(
        "SELECT * FROM people WHERE name != ? ORDER BY name;",
        &["".into()],
    )?;
    assert_eq!((found.ids(), found.where_by(Person::NAME.eq("Jo")).count()), (vec![2, 1], 1));
    assert_eq!(
        db.find_by_sql::<Person>("SELECT owner_id FROM people LEFT JOIN pets", &[])?.ids(),
        [1]
    );
    assert_refused(db.find_by_sql::<Pet>("SELECT * FROM people, pets", &[]), "returns 2");
    assert_refused(db.find_by_sql::<Pet>("SELECT 9", &[]), "Pet 9 was not found");
    transaction(|| {
        person("Bo")?;
        assert_eq!(db.find_by_sql::<Person>("SELECT max(id) FROM people", &[])?.ids(), [3]);
        assert_eq!(
            db.select("SELECT count(*), ? FROM people", &[vec![0u8].into()])?,
            [[3.into(), Value::Bytes(vec![0])]]
        );
        assert_refused(db.execute("DELETE FROM pets", &[]), "inside a transaction");
        Ok(())
    })
}

#[test]
fn execute_is_read_back_or_undone() -> Result<()> {
    let file = Scratch::new();
    let db = file.open::<Person>()?;
    person("Jo").and(person("Al"))?;
    assert_eq!(db.execute("UPDATE people SET visits = ?", &[4.into()])?, 2);
    assert_refused(db.execute("UPDATE people SET visits = 'many'", &[]), "column \"visits\"");
    assert_refused(db.execute("DROP TABLE toys", &[]), "no table \"toys\"");
    assert_eq!(db.execute("CREATE TRIGGER t AFTER INSERT ON people BEGIN UPDATE people SET visits = 9 WHERE id = 1; END;", &[])?, 0);
    person("Bo")?;
    assert_eq!(Person::all().pluck(Person::VISITS), [9, 4, 0]);
    file.assert_equals_memory();
    Ok(())
}

#[test]
fn no_statement_gets_around_the_transactions() -> Result<()> {
    let file = Scratch::new();
    let db = file.open::<Person>()?;
    let controls = [
        "BEGIN",
        "/* */ commit",
        "END",
        "ROLLBACK",
        "SAVEPOINT a",
        "ATTACH ':memory:' AS a",
        "ATTACH ':mem' || 'ory:' AS a",
        "PRAGMA foreign_keys = OFF",
        "PRAGMA user_version(3)",
    ];
    for sql in controls {
        assert_refused(db.select(sql, &[]), "cannot control transactions");
        assert_refused(db.execute(sql, &[]), "cannot control transactions");
        assert_refused(db.find_by_sql::<Person>(sql, &[]), "cannot control transactions");
    }
    assert_refused(db.select("DELETE FROM people RETURNING id", &[]), "use `execute`");
    assert_refused(db.execute("DELETE FROM pets; DELETE FROM people", &[]), "one statement");
    assert_refused(db.select("-- nothing", &[]), "one statement");
    assert_refused(db.select("SELECT ?", &[]), "takes 1 values");
    assert_eq!(db.select("PRAGMA table_info(pets)", &[])?.len(), 3);
    assert_eq!(db.select("PRAGMA foreign_keys", &[])?, [[Value::Int(1)]]);
    Ok(())
}
