//! Readings that may surprise, and that programs rely on. The guide warns of each, with a way out.

use lazy_record::json::load;
use lazy_record::{Result, isolate, lazy_record};
use serde_json::json;

lazy_record! {
    struct Song { attrs { title: String } json {} }
    struct Playlist { has_many { songs: Song } json {} }
    struct Queue { attrs { songs: Vec<u64> } json {} }

    struct Product { attrs { sku: String [key] } json {} }
    struct Listed { attrs { sku: String [key], number: Option<u64> } json { number: "id" } }

    struct Track { attrs { title: String } json { name = "track" } }
    struct Episode { attrs { title: String } json { name = "episode" } }
    enum Playable { Track, Episode }

    struct Pin { attrs { longitude: f64 } json { longitude: at("/at/0") } }
    struct Point { attrs { at: (f64, f64) } json {} }
}

#[test]
fn a_list_holds_a_record_once_and_an_attribute_keeps_repeats() -> Result<()> {
    load::<Song>(r#"[{"id":1},{"id":2},{"id":3}]"#)?;
    let input = r#"{"id":1,"songs":[1,2,3,1]}"#;
    assert_eq!(load::<Playlist>(input)?.fetch(1)?.songs().ids(), [1, 2, 3]);
    assert_eq!(load::<Queue>(input)?.fetch(1)?.songs, [1, 2, 3, 1]);
    Ok(())
}

#[test]
fn an_id_that_is_only_sometimes_given_belongs_in_an_attribute() -> Result<()> {
    let pages = [r#"{"sku":"a"}"#, r#"{"sku":"b","id":1}"#];
    for page in pages {
        load::<Product>(page)?;
        load::<Listed>(page)?;
    }
    assert_eq!(Product::all().pluck(Product::SKU), ["b"], "the id names the first record");
    assert_eq!(Listed::all().pluck(Listed::SKU), ["a", "b"]);
    Ok(())
}

#[test]
fn a_mixed_array_is_told_apart_only_by_names() -> Result<()> {
    let input = r#"[{"type":"track","title":"a"},{"type":"episode","title":"b"}]"#;
    assert_eq!(load::<Song>(input)?.pluck(Song::TITLE), ["a", "b"]);
    assert!(load::<Track>(input).is_err());
    let models: Vec<_> = load::<Playable>(input)?.map(|item| item.model_name()).collect();
    assert_eq!(models, ["Track", "Episode"]);
    Ok(())
}

#[test]
fn a_position_in_a_pointer_is_written_as_a_key_and_a_tuple_as_an_array() -> Result<()> {
    let input = r#"{"id":1,"at":[10.5,59.5]}"#;
    let written = json!(load::<Pin>(input)?.fetch(1)?);
    assert_eq!(written["at"], json!({"0": 10.5}));
    assert_eq!(isolate(|| load::<Pin>(written.to_string()))?.pluck(Pin::LONGITUDE), [10.5]);
    assert_eq!(json!(load::<Point>(input)?.fetch(1)?)["at"], json!([10.5, 59.5]));
    Ok(())
}
