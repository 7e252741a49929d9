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
