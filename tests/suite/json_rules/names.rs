//! Which model an object is: `tag`, `name`, families and enums.

use super::assert_refused;
use lazy_record::json::{load, load_at, load_jsonapi};
use lazy_record::{Result, isolate, lazy_record};
use serde_json::json;

lazy_record! {
    struct Issue { attrs { title: String } json { tag = "__typename", name = "Issue" | "issues" } }
    struct Pull { attrs { title: String } json { tag = "__typename", name = "PullRequest" } }
    enum Subject { Issue, Pull }
    struct Notice { belongs_to { subject: Subject [polymorphic] } has_many { issues: Issue } json {} }

    struct Memo { attrs { text: String } json {} }

    struct Plan { json {} }
    struct Plane { json {} }
    enum Asset { Plan, Plane }

    struct Story { json { name = "post" } }
    struct Post { json {} }
    struct Entry { json { name = "post" } }
    enum Declared { Post, Story }
    enum Tied { Story, Entry }

    enum Thing {
        json { tag = "kind", name = "things" }
        descendants {
            struct Remark { json { name = "t1" } }
            struct Link { json { name = "t3" } }
        }
    }

    enum Vehicle {
        json {}
        descendants {
            struct Car {}
            struct Bike { attrs { r#type: String } }
        }
    }
    struct Trip {
        belongs_to { out: Vehicle [polymorphic], back: Vehicle [polymorphic], bike: Bike }
        json {}
    }
}

#[test]
fn an_object_with_another_tag_is_refused() -> Result<()> {
    let input =
        r#"[{"id":1,"__typename":"Issue"},{"id":2,"__typename":"issues"},{"id":3,"type":"x"}]"#;
    assert_eq!(load::<Issue>(input)?.ids(), [1, 2, 3]);
    for tag in ["PullRequest", "issue", "ISSUE"] {
        let object = json!({"id": 4, "__typename": tag});
        assert_refused(load::<Issue>(object.to_string()), &[tag, "Issue"]);
        assert_refused(
            load::<Notice>(json!({"issues": [object]}).to_string()),
            &["issues[0]", tag],
        );
        let document = json!({"data": {"type": tag, "id": "4"}});
        assert_refused(load_jsonapi::<Issue>(document.to_string()), &[tag]);
    }
    assert!(load::<Issue>(r#"{"id":4,"__typename":7}"#).is_err());
    assert_eq!(Issue::count(), 3);
    Ok(())
}

#[test]
fn a_declared_name_replaces_the_derived_ones_and_the_first_is_written() -> Result<()> {
    assert_refused(load::<Pull>(r#"{"id":1,"__typename":"Pull"}"#), &["PullRequest"]);
    assert_refused(load::<Story>(r#"{"id":1,"type":"stories"}"#), &["post"]);
    let issue = load_jsonapi::<Issue>(r#"{"data":{"type":"issues","id":"1"}}"#)?.fetch(1)?;
    assert_eq!(json!(issue), json!({"id": 1, "__typename": "Issue", "title": ""}));
    Ok(())
}

#[test]
fn a_model_with_no_tag_name_or_family_ignores_type() -> Result<()> {
    let plan = load::<Plan>(r#"{"id":1,"type":"Plane"}"#)?.fetch(1)?;
    assert_eq!(json!(plan), json!({"id": 1}));
    Ok(())
}

#[test]
fn a_plain_enum_loads_as_a_family_does() -> Result<()> {
    let input = r#"{"nodes":[{"__typename":"PullRequest","id":1},{"__typename":"Issue","id":1}]}"#;
    let subjects: Vec<_> = load_at::<Subject>(input, "/nodes")?.collect();
    assert_eq!(subjects, [Subject::Pull(Pull::fetch(1)?), Subject::Issue(Issue::fetch(1)?)]);

    let notice = load::<Notice>(r#"{"id":1,"subject":{"__typename":"PullRequest","id":1}}"#)?;
    assert_eq!(notice.fetch(1)?.subject().as_ref(), subjects.first());
    assert_refused(load::<Subject>(r#"[{"id":2}]"#), &["[0]", "__typename", "PullRequest"]);
    assert_refused(load::<Subject>(r#"{"id":2,"__typename":"Commit"}"#), &["Commit"]);
    Ok(())
}

#[test]
fn a_plural_names_the_model_that_it_is_the_plural_of() -> Result<()> {
    for (kind, model) in [("planes", "Plane"), ("plans", "Plan"), ("plane", "Plane")] {
        let object = json!({"type": kind, "id": "1"});
        assert_eq!(load::<Asset>(object.to_string())?.next().unwrap().model_name(), model);
        let document = json!({"data": object}).to_string();
        assert_eq!(load_jsonapi::<Asset>(document)?.next().unwrap().model_name(), model);
    }
    Ok(())
}

#[test]
fn a_declared_name_beats_a_derived_one_and_a_tie_is_refused() -> Result<()> {
    let input = r#"{"type":"post","id":1}"#;
    assert_refused(load::<Tied>(input), &["Story", "Entry"]);
    assert_eq!(load::<Declared>(input)?.next(), Some(Declared::Story(Story::fetch(1)?)));
    Ok(())
}

#[test]
fn a_descendant_has_its_familys_tag_but_not_its_name() -> Result<()> {
    let things: Vec<_> = load::<Thing>(r#"[{"kind":"t3","id":1},{"kind":"t1","id":2}]"#)?.collect();
    assert_eq!(json!(things), json!([{"id": 1, "kind": "t3"}, {"id": 2, "kind": "t1"}]));
    assert_refused(load::<Link>(r#"{"kind":"t1","id":3}"#), &["t1"]);
    assert_refused(load::<Thing>(r#"{"kind":"things","id":3,"score":1}"#), &["t1", "t3"]);
    assert_eq!(Thing::count(), 2);
    Ok(())
}

#[test]
fn a_family_loads_its_output_when_a_later_descendant_has_an_attribute_type() -> Result<()> {
    Car::new(|_| {})?;
    Bike::new(|bike| _ = bike.r#type("Car"))?;
    Bike::new(|bike| _ = bike.r#type("racer"))?;
    let described = || Vec::from_iter(Vehicle::iter().map(|vehicle| vehicle.inspect()));
    let written = serde_json::to_string(&Vec::from_iter(Vehicle::iter())).unwrap();
    let reloaded = isolate(|| load::<Vehicle>(&written).map(|_| described()))?;
    assert_eq!(reloaded, described());
    Ok(())
}

#[test]
fn one_record_may_be_linked_by_its_familys_name_and_by_its_own() -> Result<()> {
    let document = r#"{"data":{"type":"trips","id":"1","relationships":{
            "out":{"data":{"type":"vehicles","id":"4"}},
            "back":{"data":{"type":"bikes","id":"4"}},
            "bike":{"data":{"type":"vehicles","id":"4"}}}},
        "included":[{"type":"bikes","id":"4","attributes":{"type":"racer"}}]}"#;
    for _ in 0..2 {
        let trip = load_jsonapi::<Trip>(document)?.fetch(1)?;
        assert_eq!([trip.out(), trip.back()], [Vehicle::find(4), Vehicle::find(4)]);
        assert_eq!(trip.bike().unwrap().r#type, "racer");
        assert_eq!(Vehicle::count(), 1);
    }
    Ok(())
}

#[test]
fn a_resource_whose_type_names_the_model_needs_no_known_attribute() -> Result<()> {
    let sparse = |kind| json!({"data": {"type": kind, "id": "1", "attributes": {"size": 3}}});
    assert_refused(load_jsonapi::<Memo>(sparse("files").to_string()), &[r#"name = "files""#]);
    assert_eq!(load_jsonapi::<Memo>(sparse("memos").to_string())?.ids(), [1]);
    Ok(())
}
