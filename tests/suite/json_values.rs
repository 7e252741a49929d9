//! Values inside an attribute's own type, held against serde_json.

use crate::refusal;
use fastrand::Rng;
use lazy_record::json::load;
use lazy_record::{Result, isolate, lazy_record};
use serde::{Deserialize, Serialize};
use serde_json::{Value, value::RawValue};
use std::time::{Duration, UNIX_EPOCH};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Tick {
    #[serde(rename = "t")]
    open: u32,
    raw: Option<Box<RawValue>>,
}

lazy_record! {
    struct Quote {
        attrs { tick: Tick, raw: Option<Box<RawValue>>, free: Value, list: Vec<f64> }
        json {}
    }

    struct Post { attrs { seen: Option<std::time::SystemTime> } options { timestamps [rfc3339] } json {} }
    struct Plain { options { timestamps } json {} }
}

fn quote(input: &str) -> Result<Quote> {
    isolate(|| load::<Quote>(input)?.fetch(1))
}

#[test]
fn an_attributes_type_reads_what_serde_json_reads() -> Result<()> {
    assert_eq!(quote(r#"{"tick":{"t":100,"T":160}}"#)?.tick.open, 100);
    let lenient = quote(r#"{"tick":{"T":160,"t":"100","raw":[1, 2]}}"#)?;
    assert_eq!((lenient.tick.open, lenient.tick.raw.as_ref().unwrap().get()), (100, "[1, 2]"));
    assert_eq!(quote(r#"{"raw":{"a": 1.0}}"#)?.raw.as_ref().unwrap().get(), r#"{"a": 1.0}"#);
    for text in
        ["123456789012345678901234567890", "-0", "0.1000000000000000000001", r#"{"a":1,"a":2}"#]
    {
        let expected = serde_json::from_str::<Value>(text).unwrap().to_string();
        assert_eq!(quote(&format!(r#"{{"free":{text}}}"#))?.free.to_string(), expected);
    }
    assert_eq!(quote(r#"{"list":[100.28571428571429]}"#)?.list, [100.28571428571429]);
    assert_eq!(
        refusal(quote(r#"{"list":null}"#)),
        "Quote JSON at list: expected a sequence, found null (attribute `list`; to take null, make it an `Option` or declare a default)"
    );
    Ok(())
}

fn generated(random: &mut Rng, depth: u8) -> String {
    const SCALARS: [&str; 12] = [
        "null",
        "true",
        "0",
        "-0",
        "1.5e3",
        "1e400",
        "18446744073709551616",
        r#""""#,
        r#""]}\\""#,
        r#""\"[{""#,
        r#""é\u00e9""#,
        r#""\ud83d""#,
    ];
    let kind = random.u8(..if depth == 0 { 1 } else { 3 });
    let items = (0..random.u8(..4)).filter(|_| kind > 0).map(|_| {
        let key =
            if kind == 2 { format!("{} :", SCALARS[random.usize(7..12)]) } else { String::new() };
        key + &generated(random, depth - 1)
    });
    let items = items.collect::<Vec<_>>().join(" ,\n");
    [SCALARS[random.usize(..12)].to_owned(), format!("[{items}]"), format!("{{ {items}}}")]
        [usize::from(kind)]
    .clone()
}

#[test]
fn generated_and_damaged_documents_are_read_as_serde_json_reads_them() {
    #[derive(Deserialize)]
    struct Reference {
        free: Value,
    }
    let (mut random, mut read) = (Rng::with_seed(11), 0);
    for round in 0..6000 {
        let mut value = generated(&mut random, 3).into_bytes();
        if round % 2 == 1 {
            let place = random.usize(..value.len());
            value[place] = *random.choice(b"\"\\{}[],:0e-. \xff").unwrap();
        }
        let input =
            [br#"{"other":"#, generated(&mut random, 2).as_bytes(), br#","free":"#, &value, b"}"]
                .concat();
        let ours = isolate(|| load::<Quote>(&input)).map(|all| all.pluck(Quote::FREE)).ok();
        let is_text = std::str::from_utf8(&input).is_ok();
        let theirs = serde_json::from_slice::<Reference>(&input)
            .ok()
            .filter(|_| is_text)
            .map(|r| vec![r.free]);
        assert_eq!(ours, theirs, "{}", String::from_utf8_lossy(&input));
        read += usize::from(ours.is_some());
    }
    assert!((1000..5000).contains(&read));
}

#[test]
fn times_are_read_in_both_forms_and_written_in_the_declared_one() -> Result<()> {
    let input = r#"{"created_at":"2024-02-29T23:30:00.25-01:00","updated_at":{"secs_since_epoch":1,"nanos_since_epoch":1}}"#;
    let (post, plain) = (load::<Post>(input)?.fetch(1)?, load::<Plain>(input)?.fetch(1)?);
    assert_eq!(
        post.inspect(),
        "#<Post id: 1, seen: nil, created_at: 2024-03-01T00:30:00.250Z, updated_at: 1970-01-01T00:00:01.000000001Z>"
    );
    assert!(
        serde_json::to_string(&post)
            .unwrap()
            .contains(r#""created_at":"2024-03-01T00:30:00.250Z""#)
    );
    assert_eq!(*plain.created_at(), UNIX_EPOCH + Duration::from_millis(1_709_253_000_250));
    for bad in [
        "2023-02-29T00:00:00Z",
        "2024-01-01T00:00:00",
        "2024-01-01",
        "2024-13-01T00:00:00Z",
        "2024-01-01T24:00:00Z",
        "é",
    ] {
        assert!(
            refusal(load::<Post>(format!(r#"{{"seen":"{bad}"}}"#)))
                .contains("a time with its zone"),
            "{bad}"
        );
    }
    let mut random = Rng::with_seed(4);
    for _ in 0..500 {
        let time = chrono::DateTime::from_timestamp(
            random.i64(-62_000_000_000..250_000_000_000),
            random.u32(..1_000_000_000),
        )
        .unwrap();
        let text = serde_json::to_string(&time).unwrap();
        let post = load::<Post>(format!(r#"{{"created_at":{text}}}"#))?.first().unwrap();
        assert!(serde_json::to_string(&post).unwrap().contains(&text), "{text}");
    }
    Ok(())
}
