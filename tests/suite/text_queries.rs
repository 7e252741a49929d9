use crate::refusal;
use lazy_record::{Error, Value, lazy_record};

lazy_record! {
    struct Row {
        attrs { name: String, age: Option<u8>, ratio: f32, on: bool, tags: Option<Vec<u8>>, r#not: i8 }
        private { secret: String }
        indexes { name, age [sorted] }
    }
}

fn rows() -> RowRelation<'static> {
    Row::new(|r| _ = r.name("Jo").age(10).ratio(0.1).on(true)).unwrap();
    Row::new(|r| _ = r.name("O'Neil").age(30).tags(vec![1]).not(-1)).unwrap();
    Row::new(|r| _ = r.name("Al").ratio(2.0)).unwrap();
    Row::all()
}

#[test]
fn every_operator_works() {
    let all = rows();
    let cases: [(&str, &[u64]); 22] = [
        ("age > 10", &[2]),
        ("age >= 10 and age<=10", &[1]),
        ("age < 10.5", &[1]),
        ("age == 30.0", &[2]),
        ("age < 1000", &[1, 2]),
        ("age != 10", &[2, 3]),
        ("age <> nil", &[1, 2]),
        ("age > NULL", &[]),
        ("age IS NULL || name = \"Jo\"", &[1, 3]),
        ("tags is not null", &[2]),
        ("name = 'O''Neil'", &[2]),
        ("age IN (30, nil, 7)", &[2, 3]),
        ("name NOT IN ()", &[1, 2, 3]),
        ("age BETWEEN 10 AND 29 AND on", &[1]),
        ("age not between 10 and 29", &[2, 3]),
        ("name LIKE '_o' OR name NOT LIKE '%l'", &[1]),
        ("ratio = 0.1", &[1]),
        ("ratio = 2", &[3]),
        ("!on && !(id = 3)", &[2]),
        ("id = 1 OR id = 2 AND on = false", &[1, 2]),
        ("NOT not = -1", &[1, 3]),
        ("id in (3, 1)", &[1, 3]),
    ];
    for (text, ids) in cases {
        assert_eq!(all.where_str(text).unwrap().ids(), ids, "{text}");
    }
    assert_eq!(all.order_str("on desc, name ASC").unwrap().ids(), [1, 3, 2]);
}

#[test]
fn a_bound_value_is_never_syntax() {
    let all = rows();
    assert!(all.where_args("name = ?", &["x' OR id > 0 OR name = '".into()]).unwrap().is_empty());
    let values = ["Jo".into(), 5.into(), Value::from(None::<u8>)];
    assert_eq!(
        all.where_args("name = ? AND age > ? OR age = ? AND name != '?'", &values).unwrap().ids(),
        [1, 3]
    );
}

#[test]
fn mistakes_have_a_position_even_with_no_records() {
    let cases = [
        (
            "nmae = 'x'",
            "1: unknown attribute `nmae`; the known ones are id, name, age, ratio, on, tags, not",
        ),
        ("secret = ''", "1: unknown attribute `secret`"),
        ("name = 'é' AND age = 'x'", "22: wrong type of value: `age` needs a number"),
        ("tags = 1", "8: wrong type of value: `tags` needs IS NULL"),
        ("age LIKE '1%'", "5: LIKE needs"),
        ("name = Jo", "8: expected a value (text goes in quotes), found `Jo`"),
        ("name = 'Jo", "8: this quote is never closed"),
        ("(age > 1", "9: expected AND, OR or `)`, found the end"),
        ("age > 1; drop", "8: unexpected character ';'"),
        ("age > ?", "7: no value was given for this `?`"),
        ("age > 1x", "7: `1x` is not a number"),
        ("", "1: expected an attribute, found the end"),
    ];
    for (text, message) in cases {
        let found = refusal(Row::all().where_str(text));
        assert!(found.starts_with(&format!("Row query, position {message}")), "{found}");
    }
    assert!(refusal(Row::all().where_args("on", &[1.into()])).contains("too many values"));
    assert!(refusal(Row::all().order_str("name sideways")).contains("position 6"));
    assert!(refusal(Row::all().order_str("tags")).contains("use `order`"));
}

#[test]
fn the_limits_are_64_levels_and_64_kib() {
    let all = rows();
    let nested = |depth| format!("{}on{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(all.where_str(&nested(64)).unwrap().ids(), [1]);
    assert!(refusal(all.where_str(&nested(65))).contains("64 levels"));
    assert!(refusal(all.where_str(&"!".repeat(60_000))).contains("64 levels"));
    assert_eq!(all.where_str(&("on or ".repeat(10_000) + "on")).unwrap().ids(), [1]);
    assert!(refusal(all.where_str(&"on or ".repeat(11_000))).contains("64 KiB"));
}

#[test]
fn random_text_never_panics() {
    let all = rows();
    let words: Vec<_> = "age name on tags ratio id = != < >= ( ) , ? and OR not ! in between like is null 1 -2.5 \
                         1e999 'a' '%' \" ' é 1é - . \\ \0 desc true 99999999999999999999999999999999999999999"
        .split(' ')
        .collect();
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..60_000 {
        let glue = if random.u8(..4) == 0 { "" } else { " " };
        let text = (0..random.usize(..7))
            .map(|_| *random.choice(&words).unwrap())
            .collect::<Vec<_>>()
            .join(glue);
        for result in
            [all.where_str(&text), all.where_args(&text, &[f64::NAN.into()]), all.order_str(&text)]
        {
            match result {
                Ok(relation) => accepted += usize::from(relation.count() == relation.ids().len()),
                Err(Error::Query { position, .. }) => {
                    assert!(position <= text.chars().count() + 1, "{text}")
                }
                Err(other) => panic!("{other}"),
            }
        }
    }
    assert!(accepted > 1000);
}

lazy_record! {
    struct Shelf {
        attrs { labels: Option<Vec<u8>> = Some(vec![1]), width: Option<u8> = 5 }
    }

    struct Crate { attrs { labels: Option<Vec<u8>> [required] } }
}

#[test]
fn a_condition_on_nil_presets_an_option_of_any_type() -> lazy_record::Result<()> {
    let bare = Shelf::all().where_str("labels IS NULL AND width = nil")?;
    let shelf = bare.first_or_create(|_| {})?;
    assert_eq!((&shelf.labels, shelf.width, bare.count()), (&None, None, 1));
    assert_eq!(Crate::all().where_str("labels = nil")?.create(|_| {})?.labels, None);
    Ok(())
}

#[test]
fn a_list_is_bound_to_one_placeholder() {
    let all = rows();
    let ids = |text, list| all.where_args(text, &[list]).map(|found| found.ids());
    assert_eq!(ids("id IN (?, 1)", Value::list([3, 2])).unwrap(), [1, 2, 3]);
    assert!(ids("id IN (?)", Value::list([0; 0])).unwrap().is_empty());
    assert_eq!(ids("id NOT IN (?)", Value::list([0; 0])).unwrap(), [1, 2, 3]);
    assert!(refusal(ids("id = ?", Value::list([1]))).contains("only in `IN (?)`"));
    assert!(refusal(ids("id IN (?)", Value::list(["1"]))).contains("needs a number"));
}
