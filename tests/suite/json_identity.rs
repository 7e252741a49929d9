//! Which record an object or a link means, and the state that a load ends in.

use crate::refusal;
use lazy_record::json::{load, load_jsonapi, to_string_with};
use lazy_record::{Result, isolate, lazy_record};

lazy_record! {
    struct Shelf {
        attrs { name: String, rank: Option<u8>, touched: u8 }
        validates { name: [presence()], rank: [uniqueness()] }
        has_one { sign: Tag }
        has_many { books: Book [inverse_of: shelf], tags: Tag }
        hooks { after_update(s) { if s.touched == 0 { s.update(|s| s.touched = 1)?; } } }
        json { tags: "tagIds" }
    }

    struct Book {
        attrs { uid: Option<String> [key], title: String }
        belongs_to { shelf: Shelf [optional], sequel: Book [optional] }
        json { uid: "id", sequel: "sequel_id" }
    }

    struct Tag { attrs { word: String } has_one { shelf: Shelf [inverse_of: sign] } json {} }

    struct Chain {
        belongs_to { up: Chain [optional] }
        has_many { down: Chain [inverse_of: up] }
        json {}
    }
}

#[test]
fn a_key_is_unique_and_indexed() -> Result<()> {
    let book = |uid: Option<&str>| Book::build(|b| b.uid = uid.map(String::from));
    book(None).save().and(book(None).save()).and(book(Some("a")).save())?;
    assert_eq!(refusal(book(Some("a")).save()), "Validation failed: uid has already been taken");
    assert!(book(Some("a")).save_unchecked().is_err() && book(Some("a")).validate().is_err());
    assert_eq!(Book::where_by(Book::UID.eq("a")).explain(), "index on Book.uid");
    assert_eq!(Book::where_by(Book::UID.is_none()).ids(), [1, 2]);
    Ok(())
}

#[test]
fn a_key_identifies_a_record() -> Result<()> {
    let loaded =
        load::<Book>(r#"[{"id":"b_k2","title":"a"},{"id":null},{"id":"b_k2"},{"id":null}]"#)?;
    assert_eq!(loaded.ids(), [1, 2, 3]);
    load::<Book>(r#"{"id":"b_k2","title":"b"}"#)?;
    assert_eq!(Book::all().pluck(Book::TITLE), ["b", "", ""]);

    let written = serde_json::to_string(&Book::all()).unwrap();
    assert_eq!(load::<Book>(&written)?.ids(), [1, 2, 3]);
    for input in [
        r#"{"lazy_record_id":2,"id":"b_k2"}"#,
        r#"{"lazy_record_id":9,"id":"b_k2"}"#,
        r#"{"lazy_record_id":8,"id":"x","sequel_id":{"lazy_record_id":8,"id":"y"}}"#,
        r#"{"lazy_record_id":8,"id":"x","sequel_id":{"lazy_record_id":9,"id":"x"}}"#,
    ] {
        assert!(refusal(load::<Book>(input)).contains("name different records"), "{input}");
    }
    Ok(())
}

#[test]
fn links_go_by_key_or_id_and_may_point_forward() -> Result<()> {
    load::<Tag>(r#"[{"id":7},{"id":8}]"#)?;
    let shelf = load::<Shelf>(r#"{"id":3,"name":"s","tagIds":[8,7,8],"books":null}"#)?.fetch(3)?;
    assert_eq!(shelf.tags().ids(), [8, 7]);
    load::<Book>(
        r#"[{"id":"a","shelf":3,"sequel_id":"c"},{"id":"b"},{"id":"c","sequel_id":"c"}]"#,
    )?;
    assert_eq!(
        Book::all().pluck((Book::ID, Book::SHELF_ID, Book::SEQUEL_ID)),
        [(1, Some(3), Some(3)), (2, None, None), (3, None, Some(3))]
    );
    load::<Shelf>(r#"{"id":3,"books":["c","b"],"tagIds":[9,7,{"id":9}]}"#)?;
    assert_eq!((shelf.books().ids(), shelf.tags().ids()), (vec![2, 3], vec![9, 7]));
    load::<Shelf>(r#"{"id":3,"books":null}"#)?;
    assert!(shelf.books().is_empty());

    let missing = refusal(load::<Book>(r#"[{"id":"z"},{"sequel_id":"nope"}]"#));
    assert!(missing.contains(r#"[1].sequel_id: no Book has the `uid` "nope""#), "{missing}");
    assert!(missing.contains("A record that is not on the page"));
    assert!(
        refusal(load::<Shelf>(r#"{"id":3,"tagIds":[10,{}]}"#)).contains("no Tag has the id 10")
    );
    assert_eq!(Book::count(), 3);
    Ok(())
}

#[test]
fn an_empty_object_is_no_optional_owner() -> Result<()> {
    load::<Book>(r#"[{"shelf":{"id":50,"name":"s"}},{"shelf":{}}]"#)?;
    assert_eq!((Book::all().pluck(Book::SHELF_ID), Shelf::count()), (vec![Some(50), None], 1));
    Ok(())
}

#[test]
fn a_load_is_judged_by_its_end_state() -> Result<()> {
    load::<Book>(r#"[{"shelf":{"id":1,"rank":1}},{"shelf":{"id":1,"name":"a"}}]"#)?;
    load::<Shelf>(r#"[{"id":2,"name":"b","rank":2,"sign":{"id":1}}]"#)?;
    assert_eq!(Shelf::all().pluck(Shelf::TOUCHED), [0, 0], "each was saved once");
    load::<Shelf>(r#"[{"id":1,"rank":2,"sign":1},{"id":2,"rank":1,"sign":null}]"#)?;
    assert_eq!(Shelf::all().pluck(Shelf::RANK), [Some(2), Some(1)]);
    assert_eq!(Tag::fetch(1)?.shelf(), Shelf::find(1));

    let clash = load::<Shelf>(r#"[{"id":3,"name":"c"},{"id":2,"rank":2}]"#);
    assert_eq!(refusal(clash), "Validation failed: [1].rank has already been taken");
    assert!(refusal(load::<Shelf>(r#"{"id":2,"sign":1}"#)).contains("a second record"));
    assert_eq!(Shelf::all().pluck(Shelf::RANK), [Some(2), Some(1)]);
    Ok(())
}

#[test]
fn the_last_mention_of_a_list_counts_and_copies_are_not_saved() -> Result<()> {
    let book = r#"{"shelf":{"id":1,"name":"a","tagIds":[{"word":"x"},{"word":"y"}]}}"#;
    load::<Book>(format!("[{book},{book},{book}]"))?;
    assert_eq!(Tag::all().pluck(Tag::WORD), ["x", "y"]);
    load::<Book>(
        r#"[{"shelf":{"id":2,"name":"b","books":[{"id":"p"}]}},{"id":"q","shelf":{"id":2,"books":["q"]}}]"#,
    )?;
    assert_eq!(Book::find_by(Book::UID.eq("p")).unwrap().shelf_id, None);
    Ok(())
}

#[test]
fn chains_of_any_length_load_on_a_small_stack() -> Result<()> {
    const LENGTH: u64 = 5000;
    let lines = |line: fn(u64) -> String| (1..LENGTH).map(line).collect::<String>();
    for input in [
        lines(|id| format!(r#"{{"id":{},"up":{{"id":{}}}}}"#, LENGTH + 1 - id, LENGTH - id)),
        lines(|id| format!(r#"{{"id":{id},"down":[{{"id":{}}}]}}"#, id + 1)),
    ] {
        isolate(|| -> Result<()> {
            load::<Chain>(input)?;
            assert_eq!(
                Chain::where_(|c| c.up_id.unwrap_or(0) + 1 == c.id()).count() as u64,
                LENGTH
            );
            Ok(())
        })?;
    }
    Ok(())
}

#[test]
fn output_agrees_with_itself_and_has_a_limit() -> Result<()> {
    load::<Chain>(r#"[{"id":1},{"id":2,"down":[{},{},{}]},{"id":6,"up":1}]"#)?;
    let old = Chain::fetch(6)?;
    old.clone().update(|c| _ = c.up_id(2))?;
    assert_eq!(to_string_with(&old, &["up"])?, r#"{"id":6,"up_id":2,"up":{"id":2,"up_id":null}}"#);
    assert_eq!(
        to_string_with(&Chain::all().limit(1), &["down"])?,
        r#"[{"id":1,"up_id":null,"down":[]}]"#
    );
    assert_eq!(to_string_with(&Chain::fetch(1)?.down(), &[])?, "[]");
    let path = ["down.up"; 16].join(".");
    assert!(
        refusal(to_string_with(&Chain::fetch(2)?, &[&path])).contains("more than 10000000 records")
    );
    Ok(())
}

#[test]
fn a_json_api_document_loads_with_what_it_includes() -> Result<()> {
    let document = r#"{"data":[
        {"type":"books","id":"a","attributes":{"title":"One"},
         "relationships":{"shelf":{"data":{"type":"shelves","id":"4"}},"sequel_id":{"data":{"type":"books","id":"b"}}}},
        {"type":"books","id":"b","attributes":{"title":"Two"},"relationships":{"shelf":{"data":null}}}],
      "included":[
        {"type":"tags","lid":"new","attributes":{"word":"oak"}},
        {"type":"unused","id":"1"},
        {"type":"shelves","id":"4","attributes":{"name":"s"},
         "relationships":{"tag-ids":{"data":[{"type":"tags","lid":"new"}]},"books":{"links":{"related":"/b"}}}}]}"#;
    let books = load_jsonapi::<Book>(document)?;
    assert_eq!(books.pluck(Book::TITLE), ["One", "Two"]);
    let first = books.first().unwrap();
    assert_eq!(first.shelf().unwrap().tags().pluck(Tag::WORD), ["oak"]);
    assert_eq!(first.sequel(), books.last());

    let linked = |id| {
        format!(
            r#"{{"data":{{"type":"books","id":"b","relationships":{{"shelf":{{"data":{{"type":"shelves","id":"{id}"}}}}}}}}}}"#
        )
    };
    assert_eq!(load_jsonapi::<Book>(linked(4))?.pluck(Book::SHELF_ID), [Some(4)]);
    assert!(
        refusal(load_jsonapi::<Book>(linked(5)))
            .contains("data.relationships.shelf.data: no Shelf has the id")
    );
    assert!(load_jsonapi::<Book>(r#"{"data":null}"#)?.is_empty());
    for (input, cause) in [
        (
            r#"{"errors":[{"status":"404","title":"Not Found"},{"detail":"gone"}]}"#,
            "404: Not Found; gone",
        ),
        (r#"{"meta":{}}"#, "has `data`"),
        (r#"{"data":[{"title":"x"}]}"#, "a `type` and an `id`"),
        (
            r#"{"data":{"type":"tags","id":"3","attributes":{"word":"oak"}}}"#,
            "model of the primary data",
        ),
        (r#"{"data":[{"type":"books","id":"3"},{"type":"films","id":"3"}]}"#, "both have this id"),
    ] {
        assert!(refusal(load_jsonapi::<Book>(input)).contains(cause), "{input}");
    }
    Ok(())
}
