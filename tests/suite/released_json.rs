//! JSON that a release wrote must load, whole, in every later one.

use lazy_record::json::{load, to_string_with};
use lazy_record::{Result, lazy_record};
use std::collections::BTreeMap;
use std::time::{Duration, UNIX_EPOCH};

lazy_record! {
    struct Shop {
        attrs { name: String, big: u128, ratio: f64, small: f32, note: Option<String> }
        readonly { hours: BTreeMap<u8, (u8, u8)> }
        belongs_to { parent: Shop [optional] }
        has_one { sign: Label }
        has_many { shelves: Shelf [inverse_of: shop], labels: Label }
        options { timestamps }
        json { name: "Title" }
    }

    struct Shelf { attrs { bytes: Vec<u8> } belongs_to { shop: Shop } json {} }
    struct Label { attrs { uid: String } json { uid: "id" } }
}

/// Format 1: one line for each shop, from `to_string_with` and these associations.
const FORMAT_1: &str = include_str!("../fixtures/json_format_1.jsonl");
const INCLUDED: [&str; 4] = ["parent", "sign", "shelves.shop", "labels"];

#[test]
fn format_1_loads_and_is_written_again_as_it_was() -> Result<()> {
    let shops = load::<Shop>(FORMAT_1)?;
    let (first, second) = (shops.fetch(1)?, shops.fetch(u64::MAX)?);
    assert_eq!((&*first.name, first.big, first.small), ("Café \"😀\"\n", u128::MAX, 0.1));
    assert!(first.ratio.is_nan() && second.ratio == f64::NEG_INFINITY);
    assert_eq!(*first.created_at(), UNIX_EPOCH + Duration::new(1_700_000_000, 123));
    assert_eq!(first.labels().pluck((Label::ID, Label::UID)), [(2, "b".into()), (1, "a".into())]);
    assert_eq!(first.shelves().pluck(Shelf::BYTES), [vec![0, 255]]);
    assert_eq!((second.parent(), second.sign()), (Some(first), Label::find(1)));

    let again = shops.iter().map(|shop| to_string_with(&shop, &INCLUDED));
    assert_eq!(again.collect::<Result<Vec<_>>>()?, FORMAT_1.lines().collect::<Vec<_>>());
    Ok(())
}
