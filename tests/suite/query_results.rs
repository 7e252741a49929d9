//! `contains`, `total`, and the results that take several columns.

use lazy_record::{Result, isolate, lazy_record};
use std::time::Duration;

lazy_record! {
    struct Pet { attrs { age: u8, kind: Option<String>, nap: Option<Duration>, tag: Option<u8> } }
}

fn pets() -> Result<PetRelation<'static>> {
    for (age, kind, nap) in [
        (1, Some("cat"), Some(3)),
        (1, None, None),
        (1, Some("cat"), Some(4)),
        (2, Some("cat"), None),
    ] {
        Pet::new(|p| {
            _ = p.age(age).kind(kind.map(String::from)).nap(nap.map(Duration::from_secs))
        })?;
    }
    Ok(Pet::all())
}

#[test]
fn contains_heeds_the_limit_and_the_registry() -> Result<()> {
    let all = pets()?;
    assert!(all.limit(2).contains(&Pet::fetch(2)?));
    assert!(!all.limit(2).contains(&Pet::fetch(3)?));
    assert!(!all.contains(&isolate(|| Pet::new(|_| {}))?));
    Ok(())
}

#[test]
fn total_adds_up_durations() -> Result<()> {
    assert_eq!(pets()?.total(Pet::NAP), Duration::from_secs(7));
    Ok(())
}

#[test]
fn distinct_and_group_by_take_tuples() -> Result<()> {
    let all = pets()?;
    let cat = Some("cat".to_owned());
    assert_eq!(all.distinct((Pet::AGE, Pet::KIND)), [(1, cat.clone()), (1, None), (2, cat)]);
    assert_eq!(all.group_by((Pet::AGE, Pet::KIND, Pet::TAG))[0].1.ids(), [1, 3]);
    assert_eq!(all.distinct::<u8, false>(Pet::AGE), [1, 2]);
    Ok(())
}
