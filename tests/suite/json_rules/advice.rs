//! Each test gets advice from an error, and then loads the same input as advised.

use super::assert_refused;
use lazy_record::json::{load, load_at, load_jsonapi};
use lazy_record::{Result, lazy_record};

lazy_record! {
    struct Label { attrs { name: String } json {} }

    struct Plain {
        attrs { title: String }
        belongs_to { author: Label [optional] }
        has_many { labels: Label }
        json {}
    }
    struct Edges { has_many { labels: Label } json { labels: at("/labels/edges/*/node") } }
    struct Nodes { has_many { labels: Label } json { labels: at("/labels/nodes") } }
    struct Wrapped { has_many { labels: Label } json { labels: at("/labels/*/data") } }
    struct Listing { has_many { labels: Label } json { labels: at("/labels/data/children/*/data") } }
    struct Mapped { has_many { labels: Label } json { labels: at("/labels/*") } }
    struct Enveloped { belongs_to { author: Label } json { author: at("/author/data") } }
    struct Lenient { belongs_to { author: Label [optional] } json { author [if_known] } }
    struct Keyed { attrs { uid: String [key], title: String } json { uid: "id" } }

    struct Mongo { attrs { oid: String [key], title: String } json { oid: at("/_id/$oid") } }
}

#[test]
fn the_pointer_for_an_envelope_leads_to_the_records() -> Result<()> {
    for (input, pointer) in [
        (r#"{"total":1,"items":[{"name":"a"}]}"#, "/items"),
        (r#"{"label":{"name":"a"}}"#, "/label"),
        (r#"{"data":{"repo":{"labels":{"nodes":[{"name":"a"}]}}}}"#, "/data/repo/labels/nodes"),
        (
            r#"{"data":{"labels":{"pageInfo":{"more":true},"edges":[{"node":{"name":"a"}}]}}}"#,
            "/data/labels/edges/*/node",
        ),
        (
            r#"{"kind":"Listing","data":{"children":[{"kind":"t3","data":{"name":"a"}}]}}"#,
            "/data/children/*/data",
        ),
        (r#"[{"kind":"t3","data":{"name":"a"}}]"#, "/*/data"),
        (r#"{"errors":[],"links":[{"href":"/"}],"rows":[{"name":"a"}]}"#, "/rows"),
        (r#"{"a/b~c":[{"name":"a"}]}"#, "/a~1b~0c"),
    ] {
        assert_refused(load::<Label>(input), &["load_at", &format!("{pointer:?}")]);
        assert_eq!(load_at::<Label>(input, pointer)?.pluck(Label::NAME), ["a"]);
    }
    Ok(())
}

#[test]
fn a_pointer_that_stops_short_is_completed() -> Result<()> {
    let input = r#"{"data":{"labels":{"edges":[{"node":{"name":"a"}},{"node":{"name":"b"}}]}}}"#;
    let whole = "/data/labels/edges/*/node";
    for short in ["/data", "/data/labels", "/data/labels/edges", "/data/labels/edges/*"] {
        assert_refused(load_at::<Label>(input, short), &[&format!("{whole:?}")]);
    }
    assert_eq!(load_at::<Label>(input, whole)?.pluck(Label::NAME), ["a", "b"]);
    Ok(())
}

#[test]
fn the_pointer_for_a_map_takes_every_value() -> Result<()> {
    let input = r#"{"byId":{"x":{"name":"a"},"y":{"name":"b"}}}"#;
    assert_refused(load::<Label>(input), &[r#""/byId/*""#]);
    assert_eq!(load_at::<Label>(input, "/byId/*")?.pluck(Label::NAME), ["a", "b"]);
    Ok(())
}

#[test]
fn the_pointer_for_a_wrapped_list_leads_to_its_members() -> Result<()> {
    macro_rules! follow {
        ($labels:literal, $advice:literal, $model:ident) => {
            let input = format!(r#"{{"id":1,"labels":{}}}"#, $labels);
            assert_refused(load::<Plain>(&input), &[$advice]);
            assert_eq!(load::<$model>(&input)?.fetch(1)?.labels().pluck(Label::NAME), ["a"]);
        };
    }
    follow!(r#"{"edges":[{"node":{"name":"a"}}]}"#, r#"labels: at("/labels/edges/*/node")"#, Edges);
    follow!(r#"{"total":1,"nodes":[{"name":"a"}]}"#, r#"labels: at("/labels/nodes")"#, Nodes);
    follow!(r#"[{"kind":"t3","data":{"name":"a"}}]"#, r#"labels: at("/labels/*/data")"#, Wrapped);
    follow!(
        r#"{"kind":"Listing","data":{"children":[{"kind":"t1","data":{"name":"a"}}]}}"#,
        r#"labels: at("/labels/data/children/*/data")"#,
        Listing
    );
    follow!(r#"{"x":{"id":9,"name":"a"},"y":{"id":9}}"#, r#"labels: at("/labels/*")"#, Mapped);
    Ok(())
}

#[test]
fn a_pointer_in_a_model_that_stops_short_is_completed() {
    let input = r#"{"id":1,"labels":{"nodes":[{"item":{"name":"a"}}]}}"#;
    assert_refused(load::<Nodes>(input), &[r#"labels: at("/labels/nodes/*/item")"#]);
}

#[test]
fn the_pointer_for_a_wrapped_owner_leads_to_it() -> Result<()> {
    let input = r#"{"id":1,"author":{"data":{"name":"a"}}}"#;
    assert_refused(load::<Plain>(input), &[r#"author: at("/author/data")"#]);
    assert_eq!(load::<Enveloped>(input)?.fetch(1)?.author().unwrap().name, "a");
    Ok(())
}

#[test]
fn an_id_that_is_no_integer_becomes_a_key() -> Result<()> {
    let input = r#"{"id":"12e4","title":"a"}"#;
    assert_refused(load::<Plain>(input), &["[key]", r#"uid: "id""#]);
    assert_eq!(load::<Keyed>(input)?.pluck(Keyed::UID), ["12e4"]);
    Ok(())
}

#[test]
fn an_id_inside_an_object_becomes_a_key() -> Result<()> {
    let input = r#"{"_id":{"$oid":"5f1d"},"title":"a"}"#;
    assert_refused(load::<Plain>(input), &["[key]", r#"at("/_id/$oid")"#]);
    for _ in 0..2 {
        load::<Mongo>(input)?;
    }
    load::<Mongo>(serde_json::to_string(&Mongo::all()).unwrap())?;
    assert_eq!(Mongo::all().pluck(Mongo::OID), ["5f1d"]);
    Ok(())
}

#[test]
fn a_link_to_a_record_that_is_not_there_can_be_left_out() -> Result<()> {
    let input = r#"{"id":1,"author":50}"#;
    assert_refused(load::<Plain>(input), &["author [if_known]"]);
    assert_eq!(load::<Lenient>(input)?.pluck(Lenient::AUTHOR_ID), [None]);
    Ok(())
}

#[test]
fn a_json_api_document_is_sent_to_its_own_function() -> Result<()> {
    let input = r#"{"data":[{"type":"labels","id":"3","attributes":{"name":"a"}}]}"#;
    assert_refused(load::<Label>(input), &["load_jsonapi"]);
    assert_refused(load_at::<Label>(input, "/data"), &["load_jsonapi"]);
    assert_eq!(load_jsonapi::<Label>(input)?.pluck(Label::NAME), ["a"]);
    Ok(())
}
