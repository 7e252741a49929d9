//! No message shows a `private` value, wherever in the input it stands.

use lazy_record::json::{load, load_at, load_jsonapi};
use lazy_record::{Result, lazy_record};
use std::collections::BTreeMap;
use std::fmt::Debug;

#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
enum Level {
    #[default]
    Low,
}

lazy_record! {
    struct Account {
        attrs { name: String, city: Option<String> }
        private {
            token: String, pin: u8, level: Level, grants: BTreeMap<String, u8>, deep: u8,
            seen: chrono::DateTime<chrono::Utc>,
        }
        belongs_to { boss: Account [optional], session: Session [optional] }
        has_many { staff: Account }
        json {
            city: at("/address/city"), deep: at("/vault/deep"),
            seen [with: chrono::serde::ts_seconds],
        }
    }
    struct Session { attrs { note: String } private { secret: String [key] } json {} }
    struct Ticket { private { secret: String [key] } json { secret: "id" } }
    struct Gate { belongs_to { ticket: Ticket } json {} }
}

/// Each secret in these tests has these digits.
const SECRET: &str = "7331";

#[track_caller]
fn assert_discreet<T: Debug>(result: Result<T>) {
    let error = result.unwrap_err();
    let shown = format!("{error}\n{error:?}");
    assert!(!shown.contains(SECRET), "{shown}");
}

#[test]
fn a_private_value_of_the_wrong_type_is_not_shown() {
    for fields in [
        r#""token":7331"#,
        r#""token":["x7331"]"#,
        r#""token":{"x7331":1}"#,
        r#""pin":7331"#,
        r#""Pin":"x7331""#,
        r#""pin":1.7331"#,
        r#""level":"x7331""#,
        r#""level":{"x7331":1}"#,
        r#""grants":{"a":7331}"#,
        r#""grants":{"x7331":"a"}"#,
        r#""vault":{"deep":7331}"#,
        r#""vault":"x7331""#,
        r#""seen":"x7331""#,
        r#""token":"x7331","Token":"y7331""#,
    ] {
        assert_discreet(load::<Account>(format!(r#"{{"id":1,{fields}}}"#)));
        assert_discreet(load::<Account>(format!(r#"{{"id":1,"staff":[{{{fields}}}]}}"#)));
        assert_discreet(load_jsonapi::<Account>(format!(
            r#"{{"data":{{"type":"accounts","id":"1","attributes":{{{fields}}}}}}}"#
        )));
    }
}

#[test]
fn a_private_value_inside_something_else_that_is_wrong_is_not_shown() {
    for input in [
        r#"[[{"token":"x7331"}]]"#,
        r#"{"account":{"token":"x7331"}}"#,
        r#"{"id":{"token":"x7331"}}"#,
        r#"{"name":{"token":"x7331"}}"#,
        r#"{"name":[{"token":"x7331"}]}"#,
        r#"{"id":1,"address":[{"token":"x7331"}],"name":1}"#,
        r#"{"boss":[{"token":"x7331"}]}"#,
        r#"{"boss_id":{"token":"x7331"}}"#,
        r#"{"staff":{"token":"x7331"}}"#,
        r#"{"staff":[[{"token":"x7331"}]]}"#,
        r#"{"staff":{"edges":[{"node":{"token":"x7331"}}]}}"#,
        r#"[{"id":1,"token":"x7331"},{"id":1,"token":"y7331"}]"#,
        r#"{"token":"x7331",}"#,
        r#"{"token":"x7331"#,
        r#"{"token":"x7331\q"}"#,
        r#"{"token":x7331}"#,
    ] {
        assert_discreet(load::<Account>(input));
    }
    for pointer in ["/token", "/token/x", "/*", "/other"] {
        assert_discreet(load_at::<Account>(r#"{"token":"x7331"}"#, pointer));
    }
    for document in [
        r#"{"data":{"token":"x7331"}}"#,
        r#"{"data":{"type":"accounts","id":"1","attributes":[{"token":"x7331"}]}}"#,
        r#"{"data":{"type":{"token":"x7331"},"id":"1"}}"#,
        r#"{"errors":[{"status":"422","meta":{"token":"x7331"}}]}"#,
        r#"{"errors":[{"meta":{"token":"x7331"}}]}"#,
    ] {
        assert_discreet(load_jsonapi::<Account>(document));
    }
}

#[test]
fn a_private_key_is_not_shown_as_a_link_or_an_identity() -> Result<()> {
    assert_discreet(load::<Account>(r#"{"session":"x7331"}"#));
    assert_discreet(load::<Account>(r#"{"session":7331}"#));
    assert_discreet(load::<Gate>(r#"{"ticket_id":"x7331"}"#));
    assert_discreet(load::<Gate>(r#"{"ticket_id":"x7331","ticket":{"id":"y7331"}}"#));
    assert_discreet(load_jsonapi::<Gate>(
        r#"{"data":{"type":"gates","id":"1",
            "relationships":{"ticket":{"data":{"type":"tickets","id":"x7331"}}}}}"#,
    ));
    assert_discreet(load_jsonapi::<Ticket>(
        r#"{"data":[{"type":"tickets","id":"x7331"},{"type":"passes","id":"x7331"}]}"#,
    ));
    load::<Session>(r#"[{"id":1,"secret":"x7331"},{"id":2,"secret":"y7331"}]"#)?;
    assert_discreet(load::<Session>(r#"{"id":2,"secret":"x7331"}"#));
    Ok(())
}

#[test]
fn the_guard_of_a_made_up_id_shows_neither_value() -> Result<()> {
    load::<Account>(r#"{"id":null,"token":"x7331"}"#)?;
    assert_discreet(load::<Account>(r#"{"id":1,"token":"y7331"}"#));
    Ok(())
}
