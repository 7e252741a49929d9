//! Families and polymorphic keys in JSON.

use crate::refusal;
use lazy_record::json::{load, load_jsonapi, to_string_with};
use lazy_record::{Result, isolate, lazy_record};

lazy_record! {
    enum Vehicle {
        attrs { plate: String [key] }
        belongs_to { owner: Person [optional] }
        json {}
        descendants {
            struct Car { attrs { doors: u8 } json { doors: "doorCount" } }
            struct Bike {}
        }
    }

    struct Person {
        has_many {
            vehicles: Vehicle [polymorphic, inverse_of: owner, dependent: destroy],
            notes: Note [inverse_of: about],
        }
        json {}
    }

    enum Topic { Person, Car, Bike }
    struct Note { belongs_to { about: Topic [polymorphic] } json {} }
}

#[test]
fn a_family_loads_and_writes_with_a_type() -> Result<()> {
    let loaded: Vec<_> = load::<Vehicle>(
        r#"[{"type":"bike","plate":"b"},{"type":"Car","plate":"c","doorCount":4}]"#,
    )?
    .collect();
    let text = serde_json::to_string(&loaded).unwrap();
    assert_eq!(
        text,
        r#"[{"id":1,"type":"Bike","plate":"b","owner_id":null},{"id":2,"type":"Car","plate":"c","doorCount":4,"owner_id":null}]"#
    );
    assert_eq!(load::<Vehicle>(&text)?.collect::<Vec<_>>(), loaded);
    assert_eq!(load::<Car>(r#"{"plate":"c"}"#)?.ids(), [2]);

    assert!(
        refusal(load::<Vehicle>(r#"[{"plate":"x"}]"#))
            .contains(r#"at [0]: expected a key "type" with one of ["Car", "Bike"]"#)
    );
    assert!(refusal(load::<Car>(r#"{"type":"Bike"}"#)).contains(r#"found "Bike""#));
    assert!(refusal(load::<Car>(r#"{"plate":"b"}"#)).contains("is a Bike"));
    assert!(
        refusal(load::<Vehicle>(r#"[{"id":7,"type":"Car"},{"id":7,"type":"Bike"}]"#))
            .contains("is a Car")
    );
    assert!(serde_json::from_str::<CarBuilder>(r#"{"type":"Bike"}"#).is_err());
    assert_eq!(
        load_jsonapi::<Vehicle>(r#"{"data":{"type":"bikes","id":"9"}}"#)?.next(),
        Vehicle::find(9)
    );
    Ok(())
}

#[test]
fn polymorphic_associations_nest_and_read_back() -> Result<()> {
    let input = r#"{"id":1,"notes":[{}],"vehicles":[{"type":"Bike","plate":"b"},{"type":"Car","plate":"c"},{"type":"Bike","plate":"d"}]}"#;
    let person = load::<Person>(input)?.fetch(1)?;
    load::<Note>(
        r#"[{"about_id":2,"about_type":"Vehicle"},{"about":"d","about_type":"Vehicle"},{"about":{"type":"Person","id":5}}]"#,
    )?;
    let topics: Vec<_> = Note::all()
        .iter()
        .map(|note| note.about().unwrap())
        .map(|topic| (topic.model_name(), topic.id()))
        .collect();
    assert_eq!(topics, [("Person", 1), ("Car", 2), ("Bike", 3), ("Person", 5)]);

    let (notes, owner) =
        (to_string_with(&Note::all(), &["about"])?, to_string_with(&person, &["vehicles.owner"])?);
    isolate(|| -> Result<()> {
        assert_eq!(to_string_with(&load::<Person>(&owner)?.fetch(1)?, &["vehicles.owner"])?, owner);
        assert_eq!(to_string_with(&load::<Note>(&notes)?, &["about"])?, notes);
        Ok(())
    })?;

    load::<Person>(r#"[{"id":1,"vehicles":["c"]},{"id":5,"vehicles":["d"]}]"#)?;
    assert_eq!(Vehicle::iter().map(|v| v.id()).collect::<Vec<_>>(), [2, 3]);
    assert_eq!(Bike::fetch(3)?.owner_id, Some(5));
    assert!(refusal(load::<Note>(r#"{"about":3}"#)).contains(r#"expected a key "type""#));
    let message = refusal(load::<Person>(r#"{"id":9,"notes":[{"about_type":"Car"}]}"#));
    assert!(message.contains("another model than the nesting"), "{message}");
    Ok(())
}

#[test]
fn a_jsonapi_link_by_local_id_finds_a_resource_that_has_an_id_too() -> Result<()> {
    let document = r#"{"data": {"type": "cars", "id": "1", "relationships": {"owner": {"data": {"type": "people", "lid": "p"}}}},
                       "included": [{"type": "people", "id": "8", "lid": "p"}]}"#;
    assert_eq!(load_jsonapi::<Car>(document)?.pluck(Car::OWNER_ID), [Some(8)]);
    assert!(
        refusal(load_jsonapi::<Car>(r#"{"data": {"type": "cars", "attributes": ["x"]}}"#))
            .contains("are objects")
    );
    Ok(())
}
