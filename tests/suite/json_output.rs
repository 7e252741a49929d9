//! What the `json` section declares, and what is written for it.

use lazy_record::{Result, isolate, json, lazy_record};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

mod seconds {
    use serde::{Deserialize, Deserializer, Serializer};
    use std::time::{Duration, SystemTime, UNIX_EPOCH};

    pub fn serialize<S: Serializer>(time: &SystemTime, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_u64(time.duration_since(UNIX_EPOCH).unwrap().as_secs())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<SystemTime, D::Error> {
        Ok(UNIX_EPOCH + Duration::from_secs(u64::deserialize(input)?))
    }
}

/// Generic, as many published modules are.
mod as_text {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};
    use std::{fmt::Display, str::FromStr};

    pub fn serialize<T: Display, S: Serializer>(value: &T, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(&format_args!("<{value}>"))
    }

    pub fn deserialize<'de, T: FromStr, D: Deserializer<'de>>(input: D) -> Result<T, D::Error> {
        let text = String::deserialize(input)?;
        text.trim_matches(['<', '>']).parse().map_err(|_| D::Error::custom("it does not parse"))
    }
}

/// It has no serde traits.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Level(u8);

impl std::fmt::Display for Level {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl std::str::FromStr for Level {
    type Err = std::num::ParseIntError;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

lazy_record! {
    pub struct Reading {
        attrs { taken: SystemTime = UNIX_EPOCH, level: Level = Level(3), ratio: f64 }
        private { secret: Level }
        options { timestamps [rfc3339] }
        json {
            taken: "taken_utc" [with: seconds],
            level: at("/gauge/level") [with: self::as_text],
            ratio [with: as_text],
            secret [with: as_text,],
            created_at [with: seconds],
            updated_at [with: crate::json_output::seconds],
        }
    }

    pub struct Issue {
        attrs { name: String, tag: String }
        has_many { labels: Label }
        json {
            name: "title", name = "Issue" | "issues", tag: "slug", tag = "__typename",
            labels: at("/labels/edges/*/node") [append, if_known],
        }
    }

    pub struct Label { attrs { text: String } json {} }

    pub enum Thing {
        json { tag = "kind", name = "things" }
        descendants {
            pub struct Link { json { name = "t3" | "link", tag = "kind" } }
            pub struct Note {}
        }
    }

    pub enum Subject { Link, Note }

    pub struct Named { json { name = "named" } }
    pub struct Tagged { json { tag = "kind" } }
    pub struct Crowded { attrs { kind: String } json { tag = "kind" } }

    pub struct Board {
        attrs { total: u8 }
        has_many { columns: Label, rows: Label, maps: Label, cards: Label, pins: Label }
        json {
            total: at("/columns/total"),
            columns: at("/columns/all/*/cells/*/a\"b"),
            rows: at("/rows/*/*"),
            maps: at("/maps/*/byId/*"),
            cards: at("/edges/*/card"),
            pins: at("/edges/*/pin"),
        }
    }

    pub struct Silent {}
    pub enum Unloadable { Silent }
}

#[test]
fn a_module_reads_and_writes_any_kind_of_attribute() -> Result<()> {
    isolate(|| {
        let input = r#"{"id":1,"taken_utc":60,"gauge":{"level":"<7>"},"ratio":"<inf>","created_at":5,"updated_at":6}"#;
        let reading = json::load::<Reading>(input)?.fetch(1)?;
        assert_eq!(reading.taken, UNIX_EPOCH + Duration::from_secs(60));
        assert_eq!((&reading.level, reading.ratio), (&Level(7), f64::INFINITY));
        assert_eq!(serde_json::to_string(&reading).unwrap(), input);
        assert_eq!(json::to_string_with(&reading, &[])?, input);
        Ok(())
    })
}

#[test]
fn a_module_gets_lenient_forms_and_null_gives_the_default() -> Result<()> {
    isolate(|| {
        json::load::<Reading>(r#"{"id":1,"gauge":{"level":"9"}}"#)?;
        let input = r#"{"id":1,"taken_utc":"60","gauge":{"level":null},"secret":"4"}"#;
        let reading = json::load::<Reading>(input)?.fetch(1)?;
        assert_eq!(reading.taken, UNIX_EPOCH + Duration::from_secs(60));
        assert_eq!((&reading.level, &reading.secret), (&Level(3), &Level(4)));
        assert!(json::load::<Reading>(r#"{"taken_utc":"2026-01-31T09:30:00Z"}"#).is_err());
        Ok(())
    })
}

#[test]
fn a_plain_enum_loads() -> Result<()> {
    isolate(|| {
        let loaded: Vec<Subject> = json::load::<Subject>(r#"{"kind":"Note","id":4}"#)?.collect();
        assert_eq!(loaded, [Subject::Note(Note::fetch(4)?)]);
        assert!(json::load::<Unloadable>("{}").is_err());
        Ok(())
    })
}

/// Both ways of writing, which must agree.
fn written<R: json::JsonRecords + serde::Serialize>(record: &R) -> String {
    let text = serde_json::to_string(record).unwrap();
    assert_eq!(json::to_string_with(record, &[]).unwrap(), text);
    text
}

#[test]
fn the_first_name_is_written_under_the_tag() -> Result<()> {
    isolate(|| {
        let issue = Issue::new(|issue| _ = issue.name("Crash").tag("crash"))?;
        assert_eq!(
            written(&issue),
            r#"{"id":1,"__typename":"Issue","title":"Crash","slug":"crash"}"#
        );
        assert_eq!(written(&Named::new(|_| {})?), r#"{"id":1,"type":"named"}"#);
        assert_eq!(written(&Tagged::new(|_| {})?), r#"{"id":1,"kind":"Tagged"}"#);
        assert_eq!(written(&Label::new(|_| {})?), r#"{"id":1,"text":""}"#);
        Ok(())
    })
}

#[test]
fn a_descendant_has_its_familys_tag_but_not_its_name() -> Result<()> {
    isolate(|| {
        assert_eq!(written(&Thing::from(Link::new(|_| {})?)), r#"{"id":1,"kind":"t3"}"#);
        assert_eq!(written(&Note::new(|_| {})?), r#"{"id":2,"kind":"Note"}"#);
        Ok(())
    })
}

#[test]
fn the_tag_gives_way_to_an_attribute() -> Result<()> {
    let crowded = isolate(|| Crowded::new(|crowded| _ = crowded.kind("own")))?;
    assert_eq!(written(&crowded), r#"{"id":1,"lazy_record_type":"Crowded","kind":"own"}"#);
    Ok(())
}

#[test]
fn each_member_is_wrapped_again() -> Result<()> {
    isolate(|| {
        let mut issue = Issue::new(|_| {})?;
        let start = r#"{"id":1,"__typename":"Issue","title":"","slug":"","labels":{"edges":"#;
        assert_eq!(json::to_string_with(&issue, &["labels"])?, format!("{start}[]}}}}"));

        issue.update(|issue| {
            issue.labels.build(|label| _ = label.text("a"));
            issue.labels.build(|label| _ = label.text("b"));
        })?;
        let edges = r#"[{"node":{"id":1,"text":"a"}},{"node":{"id":2,"text":"b"}}]"#;
        assert_eq!(json::to_string_with(&issue, &["labels"])?, format!("{start}{edges}}}}}"));
        Ok(())
    })
}

#[test]
fn each_star_is_a_list_and_pointers_that_collide_are_keys() -> Result<()> {
    isolate(|| {
        let board = Board::new(|board| {
            board.columns.build(|_| {});
            board.rows.build(|_| {});
            board.maps.build(|_| {});
            board.cards.build(|_| {});
            board.pins.build(|_| {});
        })?;
        let text = json::to_string_with(&board, &["columns", "rows", "maps", "cards", "pins"])?;
        let label = |id: u64| serde_json::json!({"id": id, "text": ""});
        let expected = serde_json::json!({
            "id": 1,
            "columns": {"total": 0, "all": [{"cells": [{"a\"b": label(1)}]}]},
            "rows": [[label(2)]],
            "maps": [{"byId": [label(3)]}],
            "/edges/*/card": [label(4)],
            "/edges/*/pin": [label(5)],
        });
        assert_eq!(serde_json::from_str::<serde_json::Value>(&text).unwrap(), expected);
        Ok(())
    })
}

#[test]
fn a_misplaced_star_is_refused() -> Result<()> {
    lazy_record! {
        struct Early { has_many { labels: Label } json { labels: at("/*/node") } }
        struct Single { attrs { text: String } json { text: at("/edges/*/text") } }
    }
    isolate(|| {
        let early = json::to_string_with(&Early::new(|_| {})?, &[]).unwrap_err();
        assert!(early.to_string().contains("must start with a key"), "{early}");
        let single = json::to_string_with(&Single::new(|_| {})?, &[]).unwrap_err();
        assert!(single.to_string().contains("only for a has_many"), "{single}");
        Ok(())
    })
}

#[test]
fn a_binary_format_has_no_tag_and_uses_the_module() -> Result<()> {
    lazy_record! {
        struct Packed { attrs { level: Level } json { name = "packed", level [with: as_text] } }
    }
    isolate(|| {
        Packed::new(|packed| packed.level = Level(7))?;
        let bytes = bincode::serialize(&Packed::all()).unwrap();
        assert_eq!(bytes, bincode::serialize(&vec![(1_u64, "<7>")]).unwrap());
        let builders: Vec<PackedBuilder> = bincode::deserialize(&bytes).unwrap();
        assert_eq!(builders[0].level, Level(7));
        Ok(())
    })
}

#[test]
fn a_serializer_runs_in_the_records_registry_and_may_write_to_it() -> Result<()> {
    mod counting {
        pub use super::as_text::deserialize;

        pub fn serialize<S: serde::Serializer>(_: &u8, output: S) -> Result<S::Ok, S::Error> {
            output.serialize_u64(super::Label::new(|_| {}).unwrap().id())
        }
    }
    lazy_record! { struct Counter { attrs { count: u8 } json { count [with: counting] } } }

    let (first, all) = isolate(|| -> Result<_> {
        Label::new(|label| _ = label.id(40))?;
        Ok((Counter::new(|_| {})?, Counter::all()))
    })?;
    assert_eq!(serde_json::to_string(&first).unwrap(), r#"{"id":1,"count":41}"#);
    assert_eq!(serde_json::to_string(&all).unwrap(), r#"[{"id":1,"count":42}]"#);
    Ok(())
}

#[test]
fn a_module_of_another_crate_serves() -> Result<()> {
    use chrono::{DateTime, Utc};
    lazy_record! {
        struct Dated {
            attrs { created: DateTime<Utc> [required], r#final: Option<DateTime<Utc>> }
            json {
                created: "created_utc" [with: ::chrono::serde::ts_seconds],
                r#final [with: chrono::serde::ts_milliseconds_option],
            }
        }
    }
    isolate(|| {
        let input = r#"{"id":1,"created_utc":60,"final":null}"#;
        let dated = json::load::<Dated>(input)?.fetch(1)?;
        assert_eq!((dated.created.timestamp(), dated.r#final), (60, None));
        assert_eq!(written(&dated), input);
        Ok(())
    })
}
