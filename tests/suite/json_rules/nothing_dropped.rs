//! Each value that the input gives for an attribute or an association can be read back.

use super::assert_refused;
use lazy_record::json::{load, load_jsonapi, to_string_with};
use lazy_record::{Result, isolate, lazy_record};

lazy_record! {
    struct Post {
        belongs_to { author: Person [optional] }
        has_many {
            comments: Comment [inverse_of: post, dependent: destroy],
            tags: Tag,
            commenters: Person [through: comments.writer],
            writers_clubs: Club [through: author.clubs],
        }
        json {}
    }
    struct Comment {
        attrs { text: String }
        belongs_to { post: Post, writer: Person [optional] }
        json {}
    }
    struct Tag { attrs { word: String } has_many { posts: Post [inverse_of: tags] } json {} }
    struct Person { attrs { name: String } has_many { clubs: Club } json {} }
    struct Club { json {} }

    struct Stub {
        attrs { author_id: Option<u64>, tag_ids: Vec<String>, category_ids: Vec<u64> }
        json {}
    }
}

#[test]
fn an_association_under_attributes_is_read() -> Result<()> {
    let document = r#"{"data":{"type":"posts","id":"1","attributes":{
        "tags":[{"word":"oak"},{"id":7,"word":"elm"}],"author":{"id":3,"name":"Jo"}}}}"#;
    let post = load_jsonapi::<Post>(document)?.fetch(1)?;
    assert_eq!(post.tags().pluck(Tag::WORD), ["oak", "elm"]);
    assert_eq!(post.author().unwrap().name, "Jo");
    Ok(())
}

#[test]
fn included_resources_that_only_point_back_are_read() -> Result<()> {
    let document = r#"{"data":{"type":"posts","id":"1"},"included":[
        {"type":"people","id":"3","attributes":{"name":"Jo"}},
        {"type":"comments","id":"5","attributes":{"text":"hi"},"relationships":{
            "post":{"data":{"type":"posts","id":"1"}},"writer":{"data":{"type":"people","id":"3"}}}},
        {"type":"tags","id":"7","relationships":{"posts":{"data":[{"type":"posts","id":"1"}]}}},
        {"type":"likes","id":"8","relationships":{"post":{"data":{"type":"posts","id":"1"}}}}]}"#;
    let post = load_jsonapi::<Post>(document)?.fetch(1)?;
    assert_eq!(post.comments().pluck(Comment::TEXT), ["hi"]);
    assert_eq!(post.commenters().pluck(Person::NAME), ["Jo"]);
    assert_eq!(post.tags().ids(), [7]);
    Ok(())
}

#[test]
fn a_foreign_key_beside_a_relationship_is_read() -> Result<()> {
    load::<Person>(r#"[{"id":3},{"id":4}]"#)?;
    let with = |author: &str| {
        load_jsonapi::<Post>(format!(
            r#"{{"data":{{"type":"posts","id":"1","attributes":{{"author_id":3}},
                "relationships":{{"author":{author}}}}}}}"#
        ))
    };
    assert_eq!(with(r#"{"links":{"related":"/a"}}"#)?.pluck(Post::AUTHOR_ID), [Some(3)]);
    assert_eq!(with(r#"{"data":{"type":"people","id":"3"}}"#)?.pluck(Post::AUTHOR_ID), [Some(3)]);
    assert_refused(with(r#"{"data":{"type":"people","id":"4"}}"#), &["author"]);
    Ok(())
}

#[test]
fn relationships_fill_plain_attributes() -> Result<()> {
    let with = |relationships: &str| {
        let resource = format!(r#"{{"type":"stubs","id":"1","relationships":{relationships}}}"#);
        load_jsonapi::<Stub>(format!(r#"{{"data":{resource}}}"#))?.fetch(1)
    };
    let stub = with(
        r#"{"author":{"data":{"type":"people","id":"9"}},
            "tags":{"data":[{"type":"tags","id":"b"},{"type":"tags","id":"a"}]},
            "categories":{"data":[{"type":"categories","id":"4"}]}}"#,
    )?;
    assert_eq!(stub.author_id, Some(9));
    assert_eq!(stub.tag_ids, ["b", "a"]);
    assert_eq!(stub.category_ids, [4]);

    let stub = with(r#"{"author":{"links":{}},"tags":{"data":[]}}"#)?;
    assert_eq!(stub.author_id, Some(9));
    assert!(stub.tag_ids.is_empty());
    assert_eq!(with(r#"{"author":{"data":null}}"#)?.author_id, None);
    assert_refused(with(r#"{"author":{"data":{"type":"people","id":"jo"}}}"#), &["author"]);
    Ok(())
}

#[test]
fn a_record_that_names_its_owner_stays_though_the_list_lacks_it() -> Result<()> {
    let comments = load::<Comment>(
        r#"[{"id":1,"post":{"id":1,"comments":[{"id":4}]}},{"id":2,"post_id":1},{"id":3,"post":1}]"#,
    )?;
    assert_eq!(comments.pluck(Comment::POST_ID), [Some(1); 3]);
    assert_eq!(Post::fetch(1)?.comments().count(), 4);

    for _ in 0..2 {
        load::<Tag>(r#"{"id":7,"posts":[{"id":1,"tags":[{"id":8}]}]}"#)?;
        assert_eq!(Post::fetch(1)?.tags().ids(), [8, 7]);
    }
    Ok(())
}

#[test]
fn a_list_does_not_destroy_a_record_of_the_top_level() -> Result<()> {
    load::<Post>(r#"{"id":1,"comments":[{"id":1},{"id":2}]}"#)?;
    let with = |first: &str, listed: &str| {
        load::<Comment>(format!(r#"[{first},{{"id":2,"post":{{"id":1,"comments":{listed}}}}}]"#))
    };
    assert_refused(with(r#"{"id":1,"text":"hi"}"#, "[2]"), &["[1].post.comments", "destroy"]);
    assert_eq!(with(r#"{"id":1,"text":"hi"}"#, "[1,2]")?.ids(), [1, 2]);
    assert_eq!(with(r#"{"id":1,"post":1}"#, "[2]")?.ids(), [1, 2]);
    Ok(())
}

#[test]
fn the_later_mention_is_the_later_in_the_text() -> Result<()> {
    let author = r#""author":{"id":3,"name":"as author"}"#;
    let comments = r#""comments":[{"id":5,"writer":{"id":3,"name":"as writer"}}]"#;
    load::<Post>(format!(r#"{{"id":1,{author},{comments}}}"#))?;
    assert_eq!(Person::fetch(3)?.name, "as writer");
    load::<Post>(format!(r#"{{"id":1,{comments},{author}}}"#))?;
    assert_eq!(Person::fetch(3)?.name, "as author");
    Ok(())
}

#[test]
fn null_in_an_array_of_records_or_links_is_skipped() -> Result<()> {
    let posts = load::<Post>(r#"[null,{"id":1,"tags":[null,{"id":8},null,7,{"id":7}]},null]"#)?;
    assert_eq!(posts.ids(), [1]);
    assert_eq!(posts.fetch(1)?.tags().ids(), [8, 7]);
    assert_refused(load::<Post>(r#"[null,{"tags":[null,{"word":5}]}]"#), &["[1].tags[1].word"]);
    Ok(())
}

#[test]
fn a_through_loads_from_our_own_output() -> Result<()> {
    let input = r#"{"id":1,"author":{"id":3,"clubs":[{"id":6}]},
        "comments":[{"id":5,"text":"hi","writer":3},{"id":6,"writer":3}]}"#;
    let post = load::<Post>(input)?.fetch(1)?;
    let paths = ["commenters", "writers_clubs", "comments", "author.clubs"];
    let written = to_string_with(&post, &paths)?;
    let rewritten = || to_string_with(&load::<Post>(&written)?.fetch(1)?, &paths);
    assert_eq!(isolate(rewritten)?, written);
    assert_eq!(rewritten()?, written);

    load::<Post>(to_string_with(&post, &["commenters", "writers_clubs"])?)?;
    assert_eq!(to_string_with(&post, &paths)?, written);
    Ok(())
}

#[test]
fn a_through_that_cannot_be_changed_must_hold_just_the_listed_records() -> Result<()> {
    load::<Post>(r#"{"id":1,"author":{"id":3,"clubs":[{"id":6}]}}"#)?;
    for clubs in [r#"[]"#, r#"[{"id":7}]"#, r#"[6,{"id":7}]"#] {
        let input = format!(r#"{{"id":1,"writers_clubs":{clubs}}}"#);
        assert_refused(load::<Post>(input), &["writers_clubs"]);
    }
    assert_eq!(Club::all().ids(), [6]);
    Ok(())
}

mod beside_a_list {
    use super::super::assert_refused;
    use lazy_record::json::{load, load_jsonapi};
    use lazy_record::{Result, lazy_record};

    lazy_record! {
        struct Thread {
            belongs_to { pinned: Reply [optional] }
            has_many { replies: Reply [dependent: destroy] }
            json { replies: at("/replies/data") }
        }
        struct Reply { attrs { text: String } json {} }
        struct Route { attrs { name: String, r#type: Option<u8> } json {} }
    }

    #[test]
    fn a_list_does_not_destroy_a_record_that_another_association_describes() -> Result<()> {
        load::<Thread>(r#"{"id":1,"replies":{"data":[{"id":7,"text":"old"}]}}"#)?;
        let refetch = r#"{"id":1,"pinned":{"id":7,"text":"new"},"replies":{"data":[]}}"#;
        assert_refused(load::<Thread>(refetch), &["`dependent` would destroy"]);
        assert_eq!(Reply::fetch(7)?.text, "old");
        Ok(())
    }

    #[test]
    fn an_empty_text_or_array_in_place_of_an_envelope_is_no_records() -> Result<()> {
        for blank in [r#""""#, "[]"] {
            load::<Thread>(r#"{"id":1,"replies":{"data":[{"id":7}]}}"#)?;
            load::<Thread>(format!(r#"{{"id":1,"replies":{blank}}}"#))?;
            assert_eq!(Reply::count(), 0);
        }
        assert_refused(load::<Thread>(r#"{"id":1,"replies":"many"}"#), &["expected an object"]);
        Ok(())
    }

    #[test]
    fn a_resources_type_is_not_for_a_numeric_attribute() -> Result<()> {
        load_jsonapi::<Route>(r#"{"data":{"type":"route","id":"1","attributes":{"name":"R"}}}"#)?;
        assert_eq!(Route::fetch(1)?.r#type, None);
        Ok(())
    }
}
