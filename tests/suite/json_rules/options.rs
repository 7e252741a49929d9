//! `[with: module]`, `*` in the middle of `at`, `[append]` and `[if_known]`.

use super::assert_refused;
use chrono::{DateTime, Utc};
use lazy_record::json::{load, load_jsonapi, to_string_with};
use lazy_record::{Result, isolate, lazy_record};
use serde_json::{Value, json};

/// A type with none of serde's traits.
#[derive(Clone, Debug, Default, PartialEq)]
struct Colour(u32);

mod hex {
    use super::Colour;
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(colour: &Colour, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&format_args!("{:06x}", colour.0))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Colour, D::Error> {
        let digits = String::deserialize(deserializer)?;
        u32::from_str_radix(&digits, 16).map(Colour).map_err(|_| Error::custom("no colour"))
    }
}

lazy_record! {
    struct Issue {
        attrs { created: DateTime<Utc>, closed: Option<DateTime<Utc>> }
        belongs_to { author: User [optional] }
        has_one { pinned: Label }
        has_many {
            labels: Label,
            watchers: User,
            replies: Reply [inverse_of: issue, dependent: destroy],
            fans: User,
        }
        json {
            created: "created_utc" [with: chrono::serde::ts_seconds],
            closed [with: chrono::serde::ts_seconds_option],
            labels: at("/labels/edges/*/node"),
            replies [append],
            fans [append, if_known],
            author [if_known],
            pinned [if_known],
            watchers [if_known],
        }
    }
    struct Label { attrs { name: String [key], colour: Colour } json { colour [with: hex] } }
    struct Reply { belongs_to { issue: Issue } json {} }
    struct User { has_many { favourites: Issue [inverse_of: fans] } json {} }
}

#[test]
fn a_module_reads_and_writes_the_whole_value() -> Result<()> {
    let issue = load::<Issue>(r#"{"id":1,"created_utc":86400,"closed":90000}"#)?.fetch(1)?;
    assert_eq!(issue.created.timestamp(), 86_400);
    assert_eq!(issue.closed.unwrap().timestamp(), 90_000);
    assert_eq!(json!(issue)["created_utc"], 86_400);
    assert_eq!(load::<Issue>(r#"{"id":1,"closed":null}"#)?.fetch(1)?.closed, None);

    let label = load::<Label>(r#"{"name":"bug","colour":"00ff00"}"#)?.fetch(1)?;
    assert_eq!(label.colour, Colour(0xff00));
    assert_eq!(json!(label)["colour"], "00ff00");
    assert_refused(load::<Label>(r#"[{"name":"a","colour":"x"}]"#), &["[0].colour", "no colour"]);
    assert_refused(load::<Issue>(r#"{"created_utc":"noon"}"#), &["created_utc"]);
    Ok(())
}

#[test]
fn a_star_in_the_middle_unwraps_each_member_and_writing_wraps_it() -> Result<()> {
    let input = r#"{"id":1,"labels":{"totalCount":9,"edges":[
        {"cursor":"x","node":{"name":"b"}},null,{"node":null},{"node":{"name":"a"}}]}}"#;
    let issue = load::<Issue>(input)?.fetch(1)?;
    assert_eq!(issue.labels().pluck(Label::NAME), ["b", "a"]);

    let written = to_string_with(&issue, &["labels"])?;
    let edges = &serde_json::from_str::<Value>(&written).unwrap()["labels"]["edges"];
    assert_eq!(edges[1], json!({"node": {"id": 2, "name": "a", "colour": "000000"}}));
    let rewritten = isolate(|| to_string_with(&load::<Issue>(&written)?.fetch(1)?, &["labels"]))?;
    assert_eq!(rewritten, written);

    let damaged = r#"{"id":1,"labels":{"edges":[{"node":{"name":5}}]}}"#;
    assert_refused(load::<Issue>(damaged), &["labels.edges[0].node.name"]);
    load::<Issue>(r#"{"id":1,"labels":{"totalCount":9}}"#)?;
    assert_eq!(issue.labels().count(), 2, "a pointer that finds nothing is a missing key");
    load::<Issue>(r#"{"id":1,"labels":{"edges":[]}}"#)?;
    assert!(issue.labels().is_empty());
    Ok(())
}

#[test]
fn members_that_lack_their_wrapper_are_not_taken_for_an_empty_list() -> Result<()> {
    let input = r#"{"id":1,"labels":{"edges":[{"node":{"name":"a"}}]}}"#;
    let issue = load::<Issue>(input)?.fetch(1)?;
    assert_refused(load::<Issue>(r#"{"id":1,"labels":{"edges":[{"name":"a"}]}}"#), &["edges[0]"]);
    assert_eq!(issue.labels().count(), 1);
    Ok(())
}

#[test]
fn append_keeps_the_members_of_earlier_pages() -> Result<()> {
    load::<Issue>(r#"{"id":1,"replies":[{"id":1},{"id":2}],"fans":[{"id":9},{"id":8}]}"#)?;
    load::<Issue>(r#"{"id":1,"replies":[{"id":2},{"id":3}],"fans":[{"id":7},9,50]}"#)?;
    let issue = load::<Issue>(r#"{"id":1,"replies":[],"fans":null}"#)?.fetch(1)?;
    assert_eq!(issue.replies().ids(), [1, 2, 3]);
    assert_eq!(issue.fans().ids(), [9, 8, 7]);
    Ok(())
}

#[test]
fn appended_members_have_the_order_of_their_list() -> Result<()> {
    load::<Issue>(r#"[{"id":1,"fans":[2,{"id":1}]},{"id":2,"author":{"id":2}}]"#)?;
    assert_eq!(Issue::fetch(1)?.fans().ids(), [2, 1]);
    load::<User>(r#"[{"id":3,"favourites":[1]},{"id":4,"favourites":[{"id":1,"fans":[4,3]}]}]"#)?;
    assert_eq!(Issue::fetch(1)?.fans().ids(), [2, 1, 4, 3]);
    Ok(())
}

#[test]
fn if_known_leaves_out_only_what_is_neither_known_nor_in_the_input() -> Result<()> {
    load::<User>(r#"{"id":1}"#)?;
    let issues = load::<Issue>(
        r#"[{"id":1,"author":2,"watchers":[50,2,1],"pinned":"none"},{"id":2,"author":{"id":2}}]"#,
    )?;
    let issue = issues.fetch(1)?;
    assert_eq!(issue.author_id, Some(2));
    assert_eq!(issue.watchers().ids(), [2, 1]);
    assert_eq!(issue.pinned(), None);

    assert_eq!(load::<Issue>(r#"{"id":1,"author":50}"#)?.fetch(1)?.author_id, None);
    assert_eq!(load::<Issue>(r#"{"id":2,"author_id":50}"#)?.fetch(2)?.author_id, None);
    assert_refused(load::<Issue>(r#"{"id":1,"author":true}"#), &["author"]);
    assert_eq!(User::all().ids(), [1, 2]);
    Ok(())
}

#[test]
fn if_known_serves_for_resources_that_are_not_included() -> Result<()> {
    let document = r#"{"data":{"type":"issues","id":"1","relationships":{
            "author":{"data":{"type":"users","id":"50"}},
            "watchers":{"data":[{"type":"users","id":"50"},{"type":"users","id":"2"}]}}},
        "included":[{"type":"users","id":"2"}]}"#;
    let issue = load_jsonapi::<Issue>(document)?.fetch(1)?;
    assert_eq!(issue.author_id, None);
    assert_eq!(issue.watchers().ids(), [2]);
    Ok(())
}
