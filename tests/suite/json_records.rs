//! What a load does to the registry, and what is written back.

use crate::refusal;
use chrono::NaiveDate;
use lazy_record::json::{load, to_string_with};
use lazy_record::{Result, isolate, lazy_record};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use uuid::Uuid;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
enum Plan {
    #[default]
    Free,
    Paid {
        seat_count: u8,
    },
}

#[derive(Clone, Debug, Default)]
struct NoSerde;

lazy_record! {
    struct Company {
        attrs { name: String, rank: u8 = 3 }
        readonly { verified: bool }
        private { token: String }
        belongs_to { parent: Company [optional] }
        has_one { logo: Logo }
        has_many { offices: Office [inverse_of: company, dependent: destroy], tags: Tag }
        json {}
    }

    struct Office {
        attrs { zip: String }
        validates { zip: [presence()] }
        belongs_to { company: Company }
        json {}
    }

    struct Tag { attrs { uid: String, link: String } json { uid: "id", link: "self" } }
    struct Logo { attrs { image: NoSerde } }

    struct Rich {
        attrs {
            plan: Plan, born: Option<NaiveDate>, key: Uuid, big: u128, small: f32, wide: Option<f64>,
            counts: BTreeMap<u8, (i8, char)>, free: serde_json::Value,
        }
        options { timestamps }
        json {}
    }
}

#[test]
fn nested_objects_fill_associations() -> Result<()> {
    let companies = load::<Company>(
        r#"[{"name": "no id", "parent": {"id": 7, "name": "seven"}, "offices": [{"zip": "1"}, {"id": 4, "zip": "2"}]},
            {"id": 2, "parent_id": 9, "parent": null, "verified": true, "token": "t", "tags": [{"id": "a", "self": "b"}]},
            {"id": 9, "parent": {"id": 7, "rank": 1}}]"#,
    )?;
    assert_eq!(
        companies.pluck((Company::ID, Company::PARENT_ID)),
        [(10, Some(7)), (2, Some(9)), (9, Some(7))]
    );
    assert_eq!(Company::fetch(10)?.offices().ids(), [5, 4]);
    assert_eq!(
        Company::all().where_by(Company::ID.eq(7)).pluck((Company::NAME, Company::RANK)),
        [("seven".into(), 1)]
    );
    let second = companies.fetch(2)?;
    assert!(*second.verified() && second.token == "t");
    assert_eq!(second.tags().pluck((Tag::UID, Tag::LINK)), [("a".into(), "b".into())]);
    Ok(())
}

#[test]
fn a_refetch_updates_records_and_replaces_their_lists() -> Result<()> {
    load::<Company>(
        r#"{"id": 1, "name": "a", "rank": 9, "offices": [{"id": 1, "zip": "1"}, {"id": 2, "zip": "2"}, {"zip": "3"}]}"#,
    )?;
    let moved = Office::fetch(2)?;
    load::<Company>(
        r#"[{"id": 1, "rank": null, "offices": [{"id": 1}]}, {"id": 2, "offices": [{"id": 2}]}]"#,
    )?;
    assert_eq!(Company::all().pluck((Company::NAME, Company::RANK))[0], ("a".into(), 3));
    assert_eq!(
        Office::all().pluck((Office::ZIP, Office::COMPANY_ID)),
        [("1".into(), Some(1)), ("2".into(), Some(2))]
    );
    assert!(!moved.is_destroyed());
    Ok(())
}

#[test]
fn a_failure_names_its_place_and_loads_nothing() {
    let refused = |second: &str| {
        refusal(load::<Company>(format!(r#"[{{"offices": [{{"zip": "1"}}]}}, {second}]"#)))
    };
    assert_eq!(
        refused(r#"{"offices": [{"zip": ""}]}"#),
        "Validation failed: [1].offices[0].zip must be given"
    );
    assert_eq!(
        refused(r#"{"offices": [{"zip": 12}]}"#),
        "Office JSON at [1].offices[0].zip: expected text, found 12 (attribute `zip`)"
    );
    assert_eq!(refused(r#"{"parent_id": 99}"#), "Validation failed: [1].parent_id must exist");
    assert!(refused(r#"{"offices": {}}"#).contains("[1].offices: expected an array of objects"));
    assert!(
        refused(r#"{"id": 5, "offices": [{"company_id": 6}]}"#)
            .contains("`company_id` is 6, but the nesting says 5")
    );
    assert!(refused(r#"{"logo": {}}"#).contains("needs a `json {}` section"));
    assert_eq!((Company::count(), Office::count()), (0, 0));
}

#[test]
fn any_serde_type_works_and_reads_back() -> Result<()> {
    let input = r#"{"plan": {"Paid": {"SeatCount": "3"}}, "born": "2001-02-03", "key": "67e55044-10b1-426f-9247-bb680e5fe0c8",
        "big": 340282366920938463463374607431768211455, "small": 0.1, "counts": {"1": [-1, "é"]}, "free": {"a": [1, null]}}"#;
    let first = load::<Rich>(input)?.fetch(1)?;
    assert!(
        first.inspect().contains("plan: Paid { seat_count: 3 }, born: 2001-02-03, key: 67e55044-")
    );
    assert_eq!(first.big, u128::MAX);
    let mut random = fastrand::Rng::with_seed(3);
    for wide in [f64::NAN, f64::NEG_INFINITY, -0.0, 1e21]
        .into_iter()
        .chain((0..500).map(|n| f64::from_bits(n * 0x0083_126E_978D_4FDF)))
    {
        Rich::new(|r| _ = r.wide(wide).small(f32::from_bits(random.u32(..))))?;
    }
    let written = serde_json::to_string(&Rich::all()).unwrap();
    assert_eq!(isolate(|| load::<Rich>(&written))?.inspect(), Rich::all().inspect());
    assert_eq!(
        Rich::all().inspect(),
        load::<Rich>(&written)?.inspect(),
        "a refetch keeps given timestamps"
    );

    assert!(
        refusal(load::<Rich>(r#"{"counts": {"1": [200, "x"]}}"#))
            .contains("at counts.1[0]: expected a whole number")
    );
    assert!(
        refusal(load::<Rich>(r#"{"counts": {"1": [2, "x", 3]}}"#))
            .contains("expected 2 items, found 3")
    );
    assert!(refusal(load::<Rich>(r#"{"plan": "Gold"}"#)).contains("expected `Free` or `Paid`"));
    Ok(())
}

#[test]
fn output_has_what_is_visible_and_the_associations_asked_for() -> Result<()> {
    let company = Company::new(|c| {
        c.name("a").token("secret").offices.build(|o| _ = o.zip("1"));
        c.tags.build(|t| _ = t.id(5).uid("u"));
    })?;
    let own = r#""id":1,"name":"a","rank":3,"verified":false,"parent_id":null"#;
    assert_eq!(serde_json::to_string(&company).unwrap(), format!("{{{own}}}"));
    assert_eq!(
        serde_json::to_string(&company.tags()).unwrap(),
        r#"[{"lazy_record_id":5,"id":"u","self":""}]"#
    );
    assert_eq!(
        to_string_with(&company, &["parent", "offices", "offices.company"])?,
        format!(
            r#"{{{own},"parent":null,"offices":[{{"id":1,"zip":"1","company_id":1,"company":{{{own}}}}}]}}"#
        )
    );
    assert!(refusal(to_string_with(&company, &["ofices"])).contains(r#""offices""#));
    let text = to_string_with(&company, &["tags", "offices.company"])?;
    assert_eq!(
        isolate(|| to_string_with(
            &load::<Company>(&text)?.fetch(1)?,
            &["tags", "offices.company"]
        ))?,
        text
    );
    Ok(())
}

#[test]
fn a_deserialized_builder_sets_only_what_anyone_may() -> Result<()> {
    let read = |text| serde_json::from_str::<CompanyBuilder>(text);
    let company = read(r#"{"Name": "a", "verified": true, "token": "t", "parent": {"verified": true}, "offices": [{"zip": "1"}]}"#)
        .unwrap()
        .save()?;
    assert_eq!((&*company.name, *company.verified(), &*company.token), ("a", false, ""));
    assert_eq!((*company.parent().unwrap().verified(), company.offices().count()), (false, 1));
    assert_eq!(
        refusal(read(r#"{"offices": [{"id": 1, "zip": "x"}]}"#).unwrap().save()),
        "Office 1 already exists"
    );
    assert!(
        read(r#"{"parent_id": 9, "parent": {}}"#)
            .unwrap_err()
            .to_string()
            .contains("different records")
    );
    assert!(read(r#"{"rank": 1, "rank": 2}"#).unwrap_err().to_string().contains("two keys"));
    Ok(())
}

lazy_record! {
    struct Member {
        attrs { name: String, seen_boss: bool }
        validates { name: [presence()] }
        belongs_to { boss: Member [optional] }
        has_one { card: Card [inverse_of: holder, dependent: destroy] }
        has_many { staff: Member [inverse_of: boss], keys: Key [dependent: destroy] }
        hooks { after_create(m) { let seen = m.boss().is_some(); m.update(|m| m.seen_boss = seen)?; } }
        json {}
    }
    struct Card { attrs { code: String } belongs_to { holder: Member } json {} }
    struct Key { attrs { code: String } json {} }
}

#[test]
fn a_record_moves_between_owners_in_either_order() -> Result<()> {
    let gives = r#"{"id": 1, "card": null, "keys": []}"#;
    let takes = r#"{"id": 2, "name": "b", "card": {"id": 1}, "keys": [{"id": 1}]}"#;
    for input in [format!("[{gives}, {takes}]"), format!("[{takes}, {gives}]")] {
        lazy_record::reset();
        load::<Member>(
            r#"{"name": "a", "card": {"code": "c"}, "keys": [{"code": "k"}, {"code": "lost"}]}"#,
        )?;
        let heir = load::<Member>(input)?.fetch(2)?;
        assert_eq!(
            (heir.card().unwrap().code.as_str(), heir.keys().pluck(Key::CODE)),
            ("c", vec!["k".into()])
        );
        assert_eq!((Card::count(), Key::count()), (1, 1));
    }
    load::<Member>(
        r#"[{"id": 2, "keys": [{"id": 1}]}, {"id": 1, "boss": {"id": 2, "keys": []}}]"#,
    )?;
    assert_eq!(Key::count(), 0, "mentioned, but in the end on no list");
    Ok(())
}

#[test]
fn a_key_may_name_only_what_exists_or_what_the_input_gives_that_id() -> Result<()> {
    for input in [
        r#"[{"id": 7, "name": "a", "boss_id": 8}, {"name": "b"}]"#,
        r#"[{"name": "b"}, {"id": 7, "name": "a", "boss_id": 8}]"#,
    ] {
        assert!(refusal(load::<Member>(input)).ends_with("boss_id must exist"));
    }
    let forward =
        load::<Member>(r#"[{"id": 1, "name": "a", "boss_id": 2}, {"id": 2, "name": "b"}]"#)?;
    assert_eq!(
        forward.pluck((Member::BOSS_ID, Member::SEEN_BOSS)),
        [(Some(2), false), (None, false)]
    );
    assert!(load::<Member>(r#"[{"id": 5, "name": ""}]"#).is_err());
    assert!(Member::new(|m| _ = m.name("c").boss_id(5)).is_err(), "a failed load promises nothing");
    Ok(())
}

#[test]
fn an_embedded_owner_may_embed_the_record_in_turn() -> Result<()> {
    let input = r#"{"id": 5, "name": "a", "boss": {"id": 1, "name": "b", "boss": {"id": 5}, "staff": [{"id": 5}]}}"#;
    load::<Member>(input)?;
    assert_eq!(
        Member::all().pluck((Member::ID, Member::BOSS_ID, Member::SEEN_BOSS)),
        [(1, Some(5), false), (5, Some(1), true)]
    );
    Ok(())
}
