//! Inserts in a transaction, which may reach the file many at a time.

use crate::{Scratch, assert_refused};
use lazy_record::{Result, lazy_record, transaction};

lazy_record! {
    struct List { table {} }
    struct Task { attrs { list_id: i64 } table {} }
    struct Doc { attrs { body: String } table {} }
}

#[test]
fn a_key_may_come_before_its_row_however_it_is_declared() -> Result<()> {
    for rest in [
        ", deferred boolean",
        "NOT DEFERRABLE INITIALLY DEFERRED",
        "DEFERRABLE INITIALLY IMMEDIATE, deferred",
        "DEFERRABLE INITIALLY DEFERRED NOT DEFERRABLE",
        "DEFERRABLE INITIALLY DEFERRED",
    ] {
        let file = Scratch::new().sql(&format!(
            "CREATE TABLE lists (id integer PRIMARY KEY);
             CREATE TABLE tasks (id integer PRIMARY KEY, list_id integer REFERENCES lists (id) {rest})"
        ));
        let _db = file.open::<(List, Task)>()?;
        transaction(|| {
            (0..40).try_for_each(|_| Task::new(|t| t.list_id = 1).map(drop))?;
            List::new(|_| {})
        })?;
        assert_eq!(file.rows("SELECT count(*) FROM tasks"), "40", "{rest}");
    }
    Ok(())
}

#[test]
fn a_row_that_a_partial_index_refuses_fails_alone() -> Result<()> {
    let file = Scratch::new().sql(
        "CREATE TABLE docs (id integer PRIMARY KEY, body text);
         CREATE INDEX with_a ON docs (body) WHERE json_extract(body, '$.a') IS NOT NULL",
    );
    let _db = file.open::<Doc>()?;
    transaction(|| {
        Doc::new(|d| _ = d.body("{}"))?;
        assert_refused(Doc::new(|d| _ = d.body("oops")), "table \"docs\", id 2: malformed JSON");
        (0..40).try_for_each(|_| Doc::new(|d| _ = d.body("{}")).map(drop))
    })?;
    assert_eq!(file.rows("SELECT count(*) FROM docs"), "41");
    Ok(())
}

#[test]
fn a_key_to_a_missing_table_fails_the_insert_itself() -> Result<()> {
    let file = Scratch::new().sql(
        "CREATE TABLE tasks (id integer PRIMARY KEY,
            list_id integer REFERENCES gone (id) DEFERRABLE INITIALLY DEFERRED)",
    );
    let _db = file.open::<Task>()?;
    transaction(|| {
        assert_refused(Task::new(|_| {}), "table \"tasks\", id 1: no such table");
        Ok(())
    })
}
