//! Envelopes, maps and pointers, and input that holds no record where one was expected.

use crate::refusal;
use lazy_record::json::{load, load_at, to_string_with};
use lazy_record::{Result, isolate, lazy_record};

lazy_record! {
    struct Commit {
        attrs { message: String, email: Option<String>, more: bool, icon: Option<String> }
        belongs_to { author: Tag [optional] }
        has_many { lines: Tag, by_name: Tag }
        json {
            message: at("/commit/message"), email: at("/commit/author/email"), icon: at("/icons/0"),
            lines: at("/lines/data"), more: at("/lines/has_more"), by_name: at("/named/*"),
        }
    }

    struct Tag { attrs { word: String } has_many { others: Tag } json {} }
    struct Dotted { attrs { message: String } json { message: "commit.message" } }
    struct Both { attrs { whole: serde_json::Value, part: u8 } json { part: at("/whole/n") } }
}

#[test]
fn what_is_no_record_is_an_error_with_the_way_out() {
    for (input, way_out) in [
        (
            r#"{"message":"Not Found"}"#,
            r#"none of the keys ["message"] is among the model's, ["id", "word", "others"]"#,
        ),
        (r#"{"a":{"id":6},"b":{"id":7}}"#, r#"ends in "/*""#),
        (r#"{"total":1,"items":[{"id":6}]}"#, r#"ends in "/items""#),
        (r#"{"type":"tags","id":"3","attributes":{"word":"oak"}}"#, "load_jsonapi"),
        (
            r#"[{"id":1,"others":[{"node":{"id":2}}]}]"#,
            r#"[0].others[0]: none of the keys ["node"]"#,
        ),
        (r#"{"others":{"data":[]}}"#, r#"others: at("/others/data")"#),
    ] {
        let message = refusal(load::<Tag>(input));
        assert!(message.contains(way_out), "{message}");
    }
    assert_eq!(Tag::count(), 0);
    assert_eq!(load::<Tag>("{}").unwrap().count(), 1);
}

#[test]
fn a_rename_with_a_dot_is_a_key_and_not_a_path() -> Result<()> {
    let message = refusal(load::<Dotted>(r#"{"id":1,"commit":{"message":"m"}}"#));
    assert!(message.contains(r#"message: at("/commit/message")"#), "{message}");
    assert_eq!(load::<Dotted>(r#"{"commit.message":"m"}"#)?.pluck(Dotted::MESSAGE), ["m"]);
    Ok(())
}

#[test]
fn pointers_read_from_inside_and_write_back_there() -> Result<()> {
    let input = r#"{"Commit":{"message":"m","author":{"email":"e"}},"icons":["i"],
        "lines":{"has_more":true,"data":[{"id":4}]},"named":{"x":{"id":6},"y":4}}"#;
    let commit = load::<Commit>(input)?.fetch(1)?;
    let own = r#"{"id":1,"commit":{"message":"m","author":{"email":"e"}},"lines":{"has_more":true},"icons":{"0":"i"},"author_id":null}"#;
    assert_eq!(serde_json::to_string(&commit).unwrap(), own);
    assert_eq!(commit.by_name().ids(), [6, 4]);

    let written = to_string_with(&commit, &["lines", "by_name"])?;
    assert!(written.contains(r#""lines":{"has_more":true,"data":[{"id":4,"word":""}]}"#));
    assert_eq!(
        isolate(|| to_string_with(&load::<Commit>(&written)?.fetch(1)?, &["lines", "by_name"]))?,
        written
    );

    load::<Commit>(r#"{"id":1,"commit":{"author":null},"icons":[]}"#)?;
    assert_eq!(Commit::all().pluck((Commit::MESSAGE, Commit::EMAIL)), [("m".into(), None)]);
    assert!(
        refusal(load::<Commit>(r#"{"commit":"abc"}"#)).contains("at commit: expected an object")
    );
    assert!(
        refusal(load::<Commit>(r#"{"commit":{"message":1}}"#))
            .contains("at commit.message: expected text")
    );

    let mut both = load::<Both>(r#"{"whole":{"n":3}}"#)?.fetch(1)?;
    both.update(|b| b.part += 1)?;
    assert_eq!(isolate(|| load::<Both>(to_string_with(&both, &[])?))?.pluck(Both::PART), [4]);
    Ok(())
}

#[test]
fn a_star_stands_for_every_value() -> Result<()> {
    let input = r#"{"map":{"a":{"id":6},"b":{"id":7}},"pages":[{"t":[{"id":8}]},{"t":[{"id":8},{"id":9}]}],"odd":{"*":{"id":1},"b":{"id":2}}}"#;
    let at = |pointer| load_at::<Tag>(input, pointer);
    assert_eq!(
        (at("/map/*")?.ids(), at("/pages/*/t")?.ids(), at("/odd/*")?.ids()),
        (vec![6, 7], vec![8, 9], vec![1])
    );
    assert!(refusal(at("/pages/*/t/1")).contains("at pages[0].t: nothing is at"));
    for pointer in ["/pages/01/t", "/pages/+1/t"] {
        assert!(refusal(at(pointer)).contains("no sign or leading zero"));
    }
    assert!(refusal(at("/a~2")).contains("`~0`"));
    Ok(())
}
