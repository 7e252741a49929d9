//! `json::draft_models`. The drafts in `tests/fixtures/json_drafts` are pinned, compiled and loaded.

use crate::refusal;
use lazy_record::json::{self, draft_models};
use serde_json::json;

/// A module with the draft of one sample, and a test that the draft is still the same.
macro_rules! pinned {
    ($file:ident, $model:literal) => {
        #[deny(warnings)]
        mod $file {
            include!(concat!("../fixtures/json_drafts/", stringify!($file), ".rs"));
            pub const BODY: &str =
                include_str!(concat!("../fixtures/json_drafts/", stringify!($file), ".json"));

            #[test]
            fn is_drafted_as_pinned() {
                super::compare_with_pinned(stringify!($file), $model, BODY);
            }
        }
    };
}

pinned!(issues, "Issue");
pinned!(repository, "Repository");
pinned!(articles, "Article");
pinned!(feed, "Entry");
pinned!(names, "Names");

fn compare_with_pinned(file: &str, model: &str, body: &str) {
    let path = format!("{}/tests/fixtures/json_drafts/{file}.rs", env!("CARGO_MANIFEST_DIR"));
    let source = draft_models(model, &[body]).unwrap();
    if std::env::var_os("PIN").is_some() {
        std::fs::write(&path, &source).unwrap();
    }
    assert_eq!(source, std::fs::read_to_string(path).unwrap().replace("\r\n", "\n"));
}

#[track_caller]
fn assert_drafts(samples: &[&str], parts: &[&str]) {
    let source = draft_models("Item", samples).unwrap();
    for part in parts {
        assert!(source.contains(part), "no `{part}` in:\n{source}");
    }
}

#[test]
fn a_page_loads_with_shared_users_and_links() {
    use issues::{BODY, Comment, Issue, IssueFile, User};
    for _ in 0..2 {
        json::load_at::<Issue>(BODY, "/items").unwrap();
        assert_eq!(
            [Issue::count(), User::count(), Comment::count(), IssueFile::count()],
            [2, 2, 1, 2]
        );
    }
    let rain = Issue::fetch(1).unwrap();
    let snow = Issue::fetch(2).unwrap();
    assert_eq!(rain.user(), snow.user());
    assert_eq!(rain.comments().first().unwrap().author(), snow.assignee());
    assert_eq!((rain.reactions_plus_one, rain.milestone_id, snow.score), (2, 40, 0.5));
    assert_eq!((&rain.extra, &snow.extra), (&json!(1), &json!("one")));
}

#[test]
fn graphql_loads_through_its_edges_and_maps() {
    use repository::{BODY, Label, Release, Repository, Step, Team};
    for _ in 0..2 {
        json::load_at::<Repository>(BODY, "/data/repository").unwrap();
        assert_eq!(
            [Repository::count(), Label::count(), Release::count(), Step::count()],
            [1, 2, 1, 2]
        );
    }
    let rain = Repository::first().unwrap();
    assert_eq!(rain.labels().pluck(Label::NAME), ["bug", "wish"]);
    assert_eq!(rain.teams().pluck(Team::SIZE), [3, 4]);
    assert_eq!(rain.steps().pluck(Step::NAME), ["build", "test"]);
    let release = rain.releases().first().unwrap();
    assert_eq!((release.uid.as_str(), release.downloads["2026-01-31"]), ("a1", 9));
}

#[test]
fn jsonapi_keeps_the_ids_of_what_is_not_included() {
    use articles::{Article, BODY, Comment, Person};
    for _ in 0..2 {
        json::load_jsonapi::<Article>(BODY).unwrap();
        assert_eq!([Article::count(), Person::count(), Comment::count()], [1, 1, 2]);
    }
    let article = Article::fetch(1).unwrap();
    assert_eq!((article.blog_id, &article.tag_ids[..]), (3, &[4, 6][..]));
    assert_eq!(article.self_link, "/articles/1");
    assert_eq!(article.comments().pluck(Comment::AUTHOR_UID), ["p2", "p9"]);
    assert_eq!(Comment::fetch(5).unwrap().author(), None);
    assert_eq!(Comment::fetch(12).unwrap().author(), article.author());
}

#[test]
fn mixed_types_get_an_enum() {
    use feed::{BODY, Entry, Like, Photo, Subject, Video};
    for _ in 0..2 {
        assert_eq!(json::load_jsonapi::<Entry>(BODY).unwrap().count(), 3);
        assert_eq!([Like::count(), Photo::count(), Video::count()], [2, 1, 1]);
    }
    assert!(
        matches!(Like::fetch(1).unwrap().subject(), Some(Subject::Photo(photo)) if photo.width == 640)
    );
    assert!(
        matches!(Like::fetch(2).unwrap().subject(), Some(Subject::Video(video)) if video.uid == "v1")
    );
}

#[test]
fn awkward_keys_are_written_back_as_they_came() {
    let record = json::load::<names::Names>(names::BODY).unwrap().fetch(1).unwrap();
    let written = serde_json::to_value(&record).unwrap();
    let given: serde_json::Value = names::BODY.parse().unwrap();
    for key in [
        "id", "_id", "type", "kind", "self", "fn", "save", "", "3d", "名前", "a_b", "aB", "huge",
        "owner_id",
    ] {
        assert_eq!(written[key], given[key], "{key}");
    }
    assert_eq!(record.owner().unwrap().uid, "o1");
}

#[test]
fn text_from_the_input_stays_inside_its_literal_or_comment() {
    let odd = "\n\r\u{202e}\u{2066}\u{2028}\0\"} fn planted() {";
    let samples = [
        json!({"items": [{odd: 1, "a": {odd: 1}}], format!("total {odd}"): 1}),
        json!({odd: [{"id": 1}]}),
        json!({"data": {"type": odd, "id": "1", "attributes": {odd: 1}, odd: 1,
            "relationships": {"b": {"data": {"type": odd.repeat(2), "id": "1"}}}}, odd: 1}),
    ];
    for sample in samples {
        let source = draft_models(odd, &[sample.to_string()]).unwrap();
        let outside = source.replace(&odd.escape_debug().to_string(), "");
        assert!(!outside.contains("planted()"), "{source}");
        assert!(
            source.chars().all(|letter| letter == '\n' || (' '..='~').contains(&letter)),
            "{source}"
        );
    }
}

#[test]
fn the_given_name_is_made_legal() {
    let names = [
        ("pull request", "PullRequest"),
        ("HTTPLog", "HTTPLog"),
        ("", "Item"),
        ("Self", "SelfItem"),
        ("3d", "Item3d"),
    ];
    for (given, model) in names {
        let source = draft_models(given, &["{}"]).unwrap();
        assert!(source.contains(&format!("pub struct {model} {{")), "{source}");
    }
}

#[test]
fn several_samples_show_options_and_each_has_its_call() {
    assert_drafts(
        &[r#"{"id": 1, "a": 1, "b": 1}"#, r#"{"data": [{"id": 1, "a": 1.5}]}"#],
        &[
            "attrs { a: f64, b: Option<i64> }",
            "1 with: lazy_record::json::load::<Item>(body)",
            r#"2 with: lazy_record::json::load_at::<Item>(body, "/data")"#,
        ],
    );
}

#[test]
fn an_id_that_would_lose_a_value_is_no_identity() {
    let differing = r#"[{"id": 1, "u": {"id": 5, "n": 1}}, {"id": 2, "u": {"id": 5, "n": 2}}]"#;
    assert_drafts(&[differing], &["objects that differ", r#"remote_id: "id""#]);
    assert_drafts(&[r#"[{"id": 1}, {"id": 1}]"#], &["a list has one value of it twice"]);
    assert_drafts(&[r#"[{"id": 1}, {"id": null}]"#], &["remote_id: Option<i64>"]);
    assert_drafts(&[r#"[{"id": 1}, {"id": -1}]"#], &["uid: i64 [key]"]);
}

#[test]
fn a_link_needs_its_target_in_the_same_sample() {
    let with = r#"{"id": 1, "user_id": 7, "users": [{"id": 7}]}"#;
    assert_drafts(&[with], &["user: User,"]);
    assert_drafts(&[with, r#"{"id": 2, "user_id": 7}"#], &["user_id: i64"]);
}

#[test]
fn an_attribute_with_the_name_of_a_relationship_is_kept_apart() {
    let sample = r#"{"data": {"type": "a", "id": "1", "attributes": {"user": {"id": 1}},
        "relationships": {"user": {"data": [{"type": "b", "id": "2"}]}}}}"#;
    assert_drafts(
        &[sample],
        &[r#"user: at("/attributes/user")"#, r#"at("/relationships/user/data")"#],
    );
}

#[test]
fn no_number_is_rounded_unannounced() {
    assert_drafts(&[r#"{"a": [9007199254740993, 0.5]}"#], &["Vec<serde_json::Value>"]);
    assert_drafts(&[r#"{"a": [-1, 18446744073709551615]}"#], &["Vec<i128>"]);
    assert_drafts(&[r#"{"id": 1, "a": 1e999}"#], &[r#""/a" is left out"#]);
}

#[test]
fn the_deepest_input_gives_few_models() {
    let opening: String =
        (0..127).map(|depth| format!(r#"{{"id": 1, "{}": "#, "k".repeat(depth + 1))).collect();
    let source = draft_models("Item", &[opening + "{}" + &"}".repeat(127)]).unwrap();
    assert_eq!(source.matches("pub struct").count(), 17);
    assert!(source.contains("serde_json::Value"));
}

#[test]
fn what_no_model_can_load_is_refused() {
    assert!(refusal(draft_models("Item", &[""; 0])).contains("no sample"));
    assert!(refusal(draft_models("Item", &["{}", "{"])).contains("sample 2"));
    assert!(refusal(draft_models("Item", &["[1, 2]"])).contains(r#"{"values": [1, 2]}"#));
    assert_drafts(&[r#"{"values": [1, 2]}"#], &["values: Vec<i64>"]);
}
