//! A record changes only if the input names it, or takes it into or out of an association.

use super::assert_refused;
use lazy_record::json::{load, load_jsonapi};
use lazy_record::{Registry, Result, lazy_record};
use serde_json::json;

lazy_record! {
    struct Order { has_many { items: Item } json {} }
    struct Item { attrs { label: String } json {} }

    struct Article {
        attrs { title: String, r#type: String }
        belongs_to { author: Person [optional] }
        json {}
    }
    struct Person { attrs { name: String } has_one { badge: Badge [inverse_of: holder] } json {} }
    struct Badge { belongs_to { holder: Person } json {} }
}

const WITH_A_TIP: &str = r#"[{"id":1},{"id":null,"label":"tip"}]"#;

#[test]
fn a_made_up_id_is_refused_to_an_object_with_other_values() -> Result<()> {
    load::<Item>(WITH_A_TIP)?;
    assert_refused(load::<Item>(r#"[{"id":2,"label":"jam"}]"#), &["[0]", "null"]);
    assert_refused(load::<Order>(r#"{"items":[{"id":2,"label":"jam"}]}"#), &["items[0]"]);
    let resource = r#"{"data":{"type":"items","id":"2","attributes":{"label":"jam"}}}"#;
    assert_refused(load_jsonapi::<Item>(resource), &["data"]);
    assert_eq!(Item::all().pluck(Item::LABEL), ["", "tip"]);
    assert_eq!(Order::count(), 0);
    Ok(())
}

#[test]
fn a_made_up_id_of_a_nested_object_is_guarded_too() -> Result<()> {
    load::<Order>(r#"{"id":1,"items":[{"id":null,"label":"tip"}]}"#)?;
    assert!(load::<Order>(r#"{"id":2,"items":[{"id":1,"label":"jam"}]}"#).is_err());
    assert_eq!(Item::all().pluck(Item::LABEL), ["tip"]);
    Ok(())
}

#[test]
fn a_record_with_a_made_up_id_loads_from_our_own_output() -> Result<()> {
    load::<Item>(WITH_A_TIP)?;
    load::<Item>(serde_json::to_string(&Item::all()).unwrap())?;
    Item::fetch(2)?.update(|item| item.label = "gift".into())?;
    load::<Item>(serde_json::to_string(&Item::all()).unwrap())?;
    assert_eq!(Item::all().pluck(Item::LABEL), ["", "gift"]);
    Ok(())
}

#[test]
fn an_export_can_be_edited_and_loaded_back() -> Result<()> {
    load::<Item>(r#"[{"label":"tea"}]"#)?;
    Item::new(|item| _ = item.label("tea"))?;
    let export = serde_json::to_string(&Item::all()).unwrap();
    load::<Item>(export.replace("tea", "jam"))?;
    assert_eq!(Item::all().pluck(Item::LABEL), ["jam", "jam"]);
    Ok(())
}

#[test]
fn an_id_is_free_again_when_its_record_is_gone_or_its_load_failed() -> Result<()> {
    assert!(load::<Item>(r#"[{"id":null,"label":"tip"},{"label":5}]"#).is_err());
    let undone: Result<()> = lazy_record::transaction(|| {
        load::<Item>(WITH_A_TIP)?;
        Err(lazy_record::Error::abort("undone"))
    });
    assert!(undone.is_err());
    load::<Item>(r#"[{"id":1,"label":"tea"},{"id":2,"label":"tea"}]"#)?;
    load::<Item>(r#"[{"id":1,"label":"jam"},{"id":2,"label":"jam"}]"#)?;

    let mut tip = load::<Item>(r#"{"id":null,"label":"tip"}"#)?.first().unwrap();
    let id = tip.id();
    tip.update(|tip| tip.label.push('s'))?;
    tip.destroy()?;
    for label in ["egg", "ham"] {
        load::<Item>(json!({"id": id, "label": label}).to_string())?;
        assert_eq!(Item::fetch(id)?.label, label);
    }
    Ok(())
}

fn article_by(kind: &str, name: &str) -> String {
    let author = json!({"data": {"type": kind, "id": "9"}});
    json!({
        "data": {"type": "articles", "id": "1", "relationships": {"author": author}},
        "included": [{"type": kind, "id": "9", "attributes": {"name": name}}],
    })
    .to_string()
}

#[test]
fn an_id_taken_under_one_type_is_refused_under_another() -> Result<()> {
    load_jsonapi::<Article>(article_by("people", "Jo"))?;
    assert_refused(load_jsonapi::<Article>(article_by("teams", "Core")), &["teams", "people"]);
    let only_a_link = r#"{"data":{"type":"articles","id":"2",
        "relationships":{"author":{"data":{"type":"teams","id":"9"}}}}}"#;
    assert_refused(load_jsonapi::<Article>(only_a_link), &["teams"]);
    let primary = r#"{"data":{"type":"teams","id":"9","attributes":{"name":"Core"}}}"#;
    assert_refused(load_jsonapi::<Person>(primary), &["teams"]);
    assert_eq!(Person::all().pluck(Person::NAME), ["Jo"]);
    assert_eq!(Article::count(), 1);
    Ok(())
}

#[test]
fn two_types_that_both_name_the_model_share_its_records() -> Result<()> {
    load_jsonapi::<Item>(r#"{"data":{"type":"items","id":"1"}}"#)?;
    load_jsonapi::<Item>(r#"{"data":{"type":"Item","id":"1","attributes":{"label":"tea"}}}"#)?;
    assert_eq!(Item::all().pluck(Item::LABEL), ["tea"]);
    Ok(())
}

#[test]
fn a_model_with_no_name_takes_two_types_whose_ids_differ() -> Result<()> {
    let document = r#"{"data":[{"type":"admins","id":"1"},{"type":"guests","id":"2"}]}"#;
    for _ in 0..2 {
        assert_eq!(load_jsonapi::<Person>(document)?.ids(), [1, 2]);
    }
    Ok(())
}

#[test]
fn a_fork_knows_where_ids_came_from() -> Result<()> {
    let original = Registry::current();
    let earlier = original.fork();
    load::<Item>(WITH_A_TIP)?;
    load_jsonapi::<Article>(article_by("people", "Jo"))?;

    original.fork().make_current();
    assert!(load::<Item>(r#"{"id":2,"label":"jam"}"#).is_err());
    assert!(load_jsonapi::<Article>(article_by("teams", "Core")).is_err());

    earlier.make_current();
    load::<Item>(r#"{"id":2,"label":"jam"}"#)?;
    load_jsonapi::<Article>(article_by("teams", "Core"))?;
    assert_eq!(Person::fetch(9)?.name, "Core");
    Ok(())
}

#[test]
fn the_type_of_a_resource_fills_an_attribute_only_in_a_new_record() -> Result<()> {
    load_jsonapi::<Article>(
        r#"{"data":{"type":"articles","id":"1","attributes":{"type":"essay"}}}"#,
    )?;
    load_jsonapi::<Article>(r#"{"data":{"type":"articles","id":"2"}}"#)?;
    load_jsonapi::<Article>(r#"{"data":{"type":"articles","id":"1","attributes":{"title":"b"}}}"#)?;
    assert_eq!(Article::fetch(1)?.r#type, "essay");
    assert_eq!(Article::fetch(2)?.r#type, "articles");
    Ok(())
}

#[test]
fn a_has_one_gains_no_second_record_by_that_records_key() -> Result<()> {
    load::<Person>(r#"[{"id":1,"badge":{"id":1}},{"id":2,"badge":{"id":2}}]"#)?;
    for input in [
        r#"{"id":3,"holder_id":1}"#,
        r#"{"id":2,"holder":1}"#,
        r#"[{"id":3,"holder":{"id":3}},{"id":4,"holder":3}]"#,
        r#"{"id":2,"holder":{"id":1,"badge":1}}"#,
    ] {
        assert_refused(load::<Badge>(input), &["holder_id has already been taken"]);
    }
    load::<Badge>(r#"[{"id":1,"holder":2},{"id":2,"holder":1}]"#)?;
    assert_eq!(Badge::all().pluck(Badge::HOLDER_ID), [Some(2), Some(1)]);
    Ok(())
}
