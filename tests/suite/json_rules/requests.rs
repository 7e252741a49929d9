//! A request in an envelope, and the fields of the wrong type in it.

use super::assert_refused;
use lazy_record::json::{assign, assign_at};
use lazy_record::{Error, Result, lazy_record};

lazy_record! {
    struct User {
        attrs { name: String, age: u8, admin: bool }
        validates { name: [presence()] }
        json { name: "fullName" }
    }
}

#[test]
fn assign_at_sets_what_is_listed_from_inside_the_envelope() -> Result<()> {
    let body = r#"{"fullName":"outside","user":{"id":9,"fullName":"Jo","admin":true}}"#;
    let mut signup = User::build(|_| {});
    assign_at(&mut signup, body, "/user", &["name"])?;
    assert_refused(assign_at(&mut signup, body, "/person", &["name"]), &["/person"]);
    assert!(assign_at(&mut signup, body, "/fullName", &["name"]).is_err());
    let two = r#"{"users":[{"fullName":"Al"},{"fullName":"Bo"}]}"#;
    assert!(assign_at(&mut signup, two, "/users/*", &["name"]).is_err());
    let jo = signup.save()?;
    assert_eq!((jo.id(), jo.name.as_str(), jo.admin), (1, "Jo", false));
    Ok(())
}

#[test]
fn field_errors_has_each_listed_field_of_the_wrong_type() {
    let fields = r#"{"fullName":5,"age":300,"admin":"maybe"}"#;
    let mut signup = User::build(|_| {});
    for result in [
        assign(&mut signup, fields, &["name", "age"]),
        assign_at(&mut signup, format!(r#"{{"user":{fields}}}"#), "/user", &["name", "age"]),
    ] {
        let error = result.unwrap_err();
        assert!(matches!(error, Error::Json { .. }) && error.errors().is_none());
        let failures = error.field_errors().unwrap().iter();
        let found: Vec<_> = failures.map(|failure| (failure.attribute(), failure.code())).collect();
        assert_eq!(found, [("name", "invalid"), ("age", "invalid")]);
    }
}

#[test]
fn field_errors_has_broken_rules_too_and_nothing_for_broken_text() {
    let invalid = User::new(|_| {}).unwrap_err();
    assert_eq!(invalid.field_errors().unwrap().on("name"), ["must be given"]);
    let broken = assign(&mut User::build(|_| {}), "{", &["name"]).unwrap_err();
    assert!(broken.field_errors().is_none());
}

lazy_record! {
    struct Zone { attrs { name: String [key] } json {} }
    struct Site {
        attrs { city: Option<String>, score: f32, floors: u8 }
        belongs_to { zone: Zone }
        json { city: at("/address/city"), zone: "zone_id" }
    }
}

#[test]
fn field_errors_has_a_field_whose_way_or_key_is_wrong() {
    let body = r#"{"address":"Oslo","score":1e60,"floors":1,"Floors":2,"zone_id":"z"}"#;
    let listed = ["city", "score", "floors", "zone_id"];
    let error = assign(&mut Site::build(|_| {}), body, &listed).unwrap_err();
    assert_eq!(
        error.field_errors().unwrap().full_messages(),
        ["city is invalid", "score is out of range", "floors is invalid", "zone_id is invalid"]
    );
    let link = assign(&mut Site::build(|_| {}), r#"{"zone_id":"z"}"#, &["zone_id"]);
    assert_refused(link, &["follows none", "the builder's `zone`"]);
}
