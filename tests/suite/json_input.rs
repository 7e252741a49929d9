//! The forms that input comes in, and what is refused.

use crate::refusal;
use lazy_record::json::{load, load_at};
use lazy_record::{isolate, lazy_record};

lazy_record! {
    struct Product {
        attrs { name: String, unit_price: f64, stock: u8, on_sale: bool, note: Option<String>, size: u8 = 5, ratio: f32 }
        private { pin: u16 }
        json {}
    }
}

fn loaded(input: impl AsRef<[u8]>) -> String {
    isolate(|| load::<Product>(input).unwrap().inspect())
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_way_of_saving_gives_the_same_records() {
    let clean =
        r#"[{"name":"Café 😀","unit_price":1.5,"stock":3,"on_sale":true},{"name":"b,]}\""}]"#;
    let expected = loaded(clean);
    assert!(expected.contains(
        r#"name: "Café 😀", unit_price: 1.5, stock: 3, on_sale: true, note: nil, size: 5"#
    ));
    let lines = "\r\n{\"name\":\"Caf\\u00e9 \\ud83d\\ude00\", \"UnitPrice\":15e-1, \"STOCK\":3.0, \"onSale\":true}\r\n\r\n\u{feff}{\"name\":\"b,]}\\\"\"}\r\n";
    let quoted = r#" [ {"name" : "Café 😀", "unit-price": "1.5", "stock": " 3 ", "On Sale": "TRUE", "extra": [{}]},
        {"name": "b,]}\"", "note": null, "size": null} ] "#;
    let marked = format!("\u{feff}{clean}");
    for text in [lines, quoted, &marked] {
        assert_eq!(loaded(text), expected);
    }
    for text in [clean, &marked] {
        assert_eq!(loaded(utf16(text, u16::to_le_bytes)), expected);
        assert_eq!(loaded(utf16(text, u16::to_be_bytes)), expected);
    }
}

#[test]
fn large_ids_keep_every_digit() {
    let input = r#"[{"id": 18446744073709551614}, {"id": "9007199254740993"}, {"id": 9007199254740995.0}, {"id": 1e3}]"#;
    assert_eq!(
        load::<Product>(input).unwrap().ids(),
        [u64::MAX - 1, 9007199254740993, 9007199254740995, 1000]
    );
}

#[test]
fn what_is_doubtful_is_refused_with_its_place_and_cause() {
    let cases = [
        (
            r#""stock": 300"#,
            "[1].stock: expected a whole number from 0 to 255, found 300 (attribute `stock`)",
        ),
        (r#""stock": -1"#, "found -1"),
        (r#""stock": 1.5"#, "found 1.5"),
        (r#""stock": 1e999999999"#, "found 1e999999999"),
        (r#""stock": "1.000""#, "separator is ambiguous"),
        (r#""stock": "007""#, "leading zero"),
        (r#""stock": null"#, "found null"),
        (
            r#""UnitPrice": "1,5""#,
            r#"[1].UnitPrice: expected a number that an f64 can hold, found "1,5"; its separator"#,
        ),
        (r#""unit_price": 9007199254740993"#, "that an f64 can hold"),
        (r#""unit_price": 1e400"#, "that an f64 can hold"),
        (r#""ratio": 1e-60"#, "that an f32 can hold"),
        (r#""on_sale": 1"#, "expected true or false, found 1"),
        (r#""name": 5"#, "expected text, found 5"),
        (r#""name": "\ud83d""#, "whole characters"),
        (r#""stock": 1, "Stock": 1"#, r#"[1]: two keys, "stock" and "Stock", stand for `stock`"#),
        (r#""id": 1"#, "[1]: the id 1 stands twice"),
        (r#""id": "a7""#, r#"json { uid: "id" }"#),
        (r#""id": 1.2345678901234568e18"#, "[1].id: expected a whole number"),
        (r#""ratio": NaN"#, "no bare NaN"),
        (r#""name": 'x'"#, "line 2, column 10; JSON needs straight double quotes"),
    ];
    for (entries, cause) in cases {
        let message = refusal(load::<Product>(format!("[{{\"id\": 1}},\n{{{entries}}}]")));
        assert!(message.starts_with("Product JSON") && message.contains(cause), "{message}");
    }
    assert!(!refusal(load::<Product>(r#"{"pin": "hunter2"}"#)).contains("hunter2"));
    assert!(
        refusal(load::<Product>(b"{}\n{\"name\": \"Caf\xe9\"}"))
            .contains("line 2 is not UTF-8 (byte 0xE9)")
    );
    assert!(
        refusal(load::<Product>("{}\n\n{\"name\": "))
            .contains("line 3, column 9; the input is cut off")
    );
    assert!(refusal(load::<Product>(" \n")).contains("empty"));
    assert!(refusal(load::<Product>("```json\n{}\n```")).contains("Markdown fence"));
    assert!(refusal(load::<Product>("[7]")).contains("[0]: expected an object, found 7"));
    assert_eq!((Product::count(), Product::new(|_| {}).unwrap().id()), (0, 1));
}

#[test]
fn nesting_has_a_limit() {
    let nested = |depth| {
        format!("{{\"name\": \"[[\", \"extra\": {}{}}}", "[".repeat(depth), "]".repeat(depth))
    };
    assert_eq!(load::<Product>(nested(127)).unwrap().count(), 1);
    assert!(refusal(load::<Product>(nested(128))).contains("nested more than 128 deep"));
    assert!(refusal(load::<Product>("[".repeat(1_000_000))).contains("nested more than 128 deep"));
}

#[test]
fn load_at_looks_inside_an_envelope() {
    let input = r#"{"Data": {"a/b": [{"items": [{"stock": 1}, {"stock": true}]}, {"items": []}]}}"#;
    let at = |pointer| load_at::<Product>(input, pointer);
    assert_eq!(at("/data/a~1b/0/items/0").unwrap().pluck(Product::STOCK), [1]);
    assert!(at("/data/a~1b/1/items").unwrap().is_empty());
    assert!(refusal(at("/data/a~1b/0/items")).contains("at Data.a/b[0].items[1].stock:"));
    assert!(refusal(at("/results")).contains(r#"the keys are ["Data"]"#));
    assert!(refusal(at("data")).contains("must start with a slash"));
}

#[test]
fn damaged_input_never_panics() {
    let clean = r#"[{"id":7,"name":"é\"\\","unit_price":-1.5e3,"stock":"3","note":null,"x":[{"y":[]}]},{}]"#;
    let mut random = fastrand::Rng::with_seed(2);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let mut bytes = clean.as_bytes().to_vec();
        for _ in 0..random.u8(1..4) {
            let place = random.usize(..bytes.len());
            match random.u8(..3) {
                0 => _ = bytes.remove(place),
                1 => bytes.insert(place, *random.choice(b"\"\\{}[],:0e-. \n\0\xff").unwrap()),
                _ => bytes.truncate(place + 4),
            }
        }
        isolate(|| match load::<Product>(&bytes) {
            Ok(_) => accepted += 1,
            Err(_) => assert_eq!(Product::count(), 0),
        });
    }
    assert!((100..10_000).contains(&accepted));
}
