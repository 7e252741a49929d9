//! Each value reads back equal, or is refused.

use crate::{Scratch, assert_refused, refusal};
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use lazy_record::{Result, lazy_record};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use serde_json::json;
use std::collections::{HashMap, HashSet};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Payment {
    Cash,
    Card { digits: String },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct NoEquality(HashMap<String, u8>);

const TYPES: [&str; 8] =
    ["", "text", "integer", "float", "decimal(30,5)", "json", "datetime", "blob"];

/// Tries the values in a table of ours, and in a column of each type. Those after the `;` may be
/// refused by ours too.
macro_rules! round_trips {
    ($($test:ident: $type:ty = $($kept:expr),* $(; $($doubtful:expr),+)? => $stored:literal;)+) => {$(
        #[test]
        fn $test() -> Result<()> {
            lazy_record! { struct Item { attrs { value: $type [required] } table {} } }

            let kept: Vec<$type> = vec![$($kept),*];
            let all = [kept.clone(), vec![$($($doubtful),+)?]].concat();
            for declared in TYPES.map(Some).into_iter().chain([None]) {
                let file = Scratch::new();
                declared.inspect(|kind| file.run(&format!("CREATE TABLE items (id integer PRIMARY KEY, value {kind})")));
                file.open::<Item>()?;
                let accepted: Vec<_> = all.iter().filter(|&value| Item::new(|i| i.value = Some(value.clone())).is_ok()).cloned().collect();
                assert_eq!(Item::count(), accepted.len());
                file.open::<Item>()?;
                assert_eq!(Item::all().pluck(Item::VALUE), accepted, "{declared:?}");
                if declared.is_none() {
                    assert_eq!(accepted, kept);
                    assert_eq!(file.rows("SELECT quote(value) FROM items LIMIT 1"), $stored);
                }
            }
            Ok(())
        }
    )+};
}

round_trips! {
    bools: bool = true, false => "1";
    texts: String = "007".into(), "a\0b".into(), "12\0".into(), " 7 ".into(), "1e3".into(), "inf".into(), "[1]".into(), "".into() => "'007'";
    integers: u64 = 7, (1 << 53) + 1, i64::MAX as u64; u64::MAX, 1 << 63 => "7";
    wide_integers: u128 = u128::MAX, 7, u64::MAX.into() => "'340282366920938463463374607431768211455'";
    floats: f64 = 0.5, -0.0, f64::INFINITY, 1e300, 0.1 + 0.2, 5e-324, 1e18; f64::NAN => "0.5";
    singles: f32 = 0.1, f32::MAX, 7.038531e-26 => "0.1";
    options: Option<Option<u8>> = None, Some(Some(1)); Some(None) => "NULL";
    bytes: Vec<u8> = vec![0, 255], vec![] => "X'00FF'";
    decimals: Decimal = "1234567890123456789.012345".parse().unwrap(), Decimal::new(1990, 2) => "'1234567890123456789.012345'";
    enums: Payment = Payment::Cash, Payment::Card { digits: "42".into() } => "'Cash'";
    uuids: uuid::Uuid = uuid::Uuid::nil() => "'00000000-0000-0000-0000-000000000000'";
    lists: Vec<Option<f64>> = vec![Some(0.1), None]; vec![Some(f64::NAN)] => "'[0.1,null]'";
    sets: HashSet<u8> = [3].into(), (0..40).collect() => "'[3]'";
    any_json: serde_json::Value = json!("a"), json!(true), json!(null), json!(1.0), json!("[1]"), json!({"a": [u64::MAX]}) => "'\"a\"'";
    times: SystemTime = UNIX_EPOCH + Duration::from_millis(250), UNIX_EPOCH - Duration::from_nanos(1), UNIX_EPOCH;
        UNIX_EPOCH + Duration::from_secs(1 << 40) => "'1970-01-01 00:00:00.250000'";
    zoned_times: DateTime<Utc> = DateTime::from_timestamp(86_400, 7).unwrap() => "'1970-01-02T00:00:00.000000007Z'";
    dates: NaiveDate = NaiveDate::from_ymd_opt(2026, 3, 14).unwrap(), NaiveDate::MAX => "'2026-03-14'";
}

#[test]
fn bools_and_times_are_read_in_the_forms_of_other_programs() -> Result<()> {
    lazy_record! {
        struct Row {
            attrs { flag: bool, time: SystemTime [required], zoned: DateTime<Utc>, naive: NaiveDateTime, day: NaiveDate, hour: NaiveTime }
            table {}
        }
    }

    let file = Scratch::new().sql("CREATE TABLE rows (id integer PRIMARY KEY, flag boolean, time, zoned datetime, naive datetime, day datetime, hour time)");
    let times = [
        "1970-01-02",
        "1970-01-02 00:00:00",
        "1970-01-02T00:00:00.000Z",
        "1970-01-02 01:00:00+01:00",
    ];
    for (flag, time) in ["0", "1", "'t'", "'f'"].iter().zip(times) {
        file.run(&format!("INSERT INTO rows VALUES (NULL, {flag}, '{time}', '{time}', '{time}', '{time}', '2000-01-01 09:30:00')"));
    }
    file.open::<Row>()?;
    let day = DateTime::from_timestamp(86_400, 0).unwrap();
    assert_eq!(Row::all().pluck(Row::FLAG), [false, true, true, false]);
    for row in Row::all() {
        assert_eq!(
            (row.time, row.zoned, row.naive, row.day),
            (UNIX_EPOCH + Duration::from_secs(86_400), day, day.naive_utc(), day.date_naive())
        );
        assert_eq!(row.hour.to_string(), "09:30:00");
    }
    Row::fetch(3)?.update(|row| row.zoned += Duration::from_micros(5))?;
    assert_eq!(
        file.rows("SELECT flag, zoned FROM rows WHERE id = 3"),
        "t|1970-01-02 00:00:00.000005"
    );
    Ok(())
}

#[test]
fn keywords_and_quotes_are_names_like_any_other() -> Result<()> {
    lazy_record! {
        struct Order {
            attrs { group: u8, r#where: String, tally: NoEquality = NoEquality((0..20).map(|n| (n.to_string(), n)).collect()) }
            has_many { select: Order }
            indexes { group }
            table { "or\"der", id: "i'd", group: "gro\"up", }
        }
    }

    let file = Scratch::new();
    file.open::<Order>()?;
    let mut order = Order::new(|o| _ = o.group(1).r#where("'); DROP TABLE x; --"))?;
    order.select().push(&order)?;
    order.update(|o| o.group = 2)?;
    file.open::<Order>()?;
    let found = Order::fetch(1)?;
    assert_eq!(
        (found.group, &found.r#where, &found.tally.0, found.select().ids()),
        (2, &order.r#where, &order.tally.0, vec![1])
    );
    Ok(())
}

#[test]
fn a_misfit_is_named_by_its_place_and_a_private_one_is_never_shown() -> Result<()> {
    #[derive(Clone, Debug, Default)]
    struct NoSerde;
    lazy_record! { struct User { attrs { age: u8 } private { pin: u16, token: String, password: NoSerde } table { password: skip } } }

    let file = Scratch::new().sql("CREATE TABLE users (id integer PRIMARY KEY, age, pin, token integer); INSERT INTO users VALUES (4, 300, 1, 1)");
    assert_refused(
        file.open::<User>(),
        "table \"users\", id 4: column \"age\": its value cannot be read: invalid value: integer `300`",
    );
    file.run("UPDATE users SET age = NULL");
    assert_refused(file.open::<User>(), "is no `Option`");
    file.run("UPDATE users SET age = 1, pin = 'hunter2'");
    assert!(!format!("{:?}", file.open::<User>().unwrap_err()).contains("hunter2"));
    file.run("UPDATE users SET pin = 1");
    file.open::<User>()?;
    assert!(
        refusal(User::new(|u| _ = u.token("007")))
            .ends_with("column \"token\": its private value cannot be stored")
    );
    assert_refused(User::new(|u| _ = u.id(u64::MAX)), "no id this high");
    Ok(())
}

#[test]
fn what_is_written_alike_is_still_told_apart() -> Result<()> {
    #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
    #[serde(untagged)]
    enum Amount {
        Cents(i64),
        Points(i64),
    }
    #[derive(Clone, Debug, Serialize, Deserialize)]
    struct Labels(HashSet<u8>);
    lazy_record! { struct Item { attrs { amount: Amount = Amount::Cents(5), labels: Labels = Labels((0..30).collect()), ratio: f32 } table {} } }

    let file = Scratch::new();
    let db = file.open::<Item>()?;
    assert_refused(
        Item::new(|_| {})?.update(|i| i.amount = Amount::Points(5)),
        "would not read back equal",
    );
    for ratio in [16_777_217.0, 1e-60, 1e60] {
        assert_refused(
            db.execute("UPDATE items SET ratio = ?", &[ratio.into()]),
            "this float can hold",
        );
    }
    Ok(())
}

#[test]
fn a_column_that_checks_json_valid_holds_json() -> Result<()> {
    lazy_record! { struct Item { attrs { data: serde_json::Value } table {} } }

    let definitions = [
        "data text CHECK (json_valid(data))",
        "data text NULL CHECK ((JSON_VALID(\"data\") OR \"data\" IS NULL))",
        "data CHECK (json_valid ( [DATA], 1 ) = 1)",
        "data text, CONSTRAINT c CHECK (kind != 'bad' AND json_valid(main.items.data))",
        "data text CHECK (CASE WHEN data IS NULL THEN 1 ELSE json_valid(data) IS TRUE END)",
        "data text CHECK (json_valid(coalesce(data, 'null')) AND json_type(data) != 'real')",
    ];
    for definition in definitions {
        let file = Scratch::new().sql(&format!(
            "CREATE TABLE items (id integer PRIMARY KEY, kind, {definition});
             INSERT INTO items (data) VALUES ('5'), ('\"word\"'), ('true')"
        ));
        file.open::<Item>()?;
        let values = [json!(5), json!("word"), json!(true), json!("5"), json!("[1]"), json!(null)];
        for value in &values[3..] {
            Item::new(|i| i.data = value.clone())?;
        }
        assert_eq!(file.rows("SELECT data FROM items WHERE id > 3"), "\"5\";\"[1]\";null");
        file.open::<Item>()?;
        assert_eq!(Item::all().pluck(Item::DATA), values, "{definition}");
    }

    let lookalikes = [
        "kind IS 'text' OR json_valid(data)",
        "json_valid(kind) AND data != ''",
        "NOT json_valid(data)",
        "json_valid('\"' || data || '\"')",
        "data != 'json_valid(data)'",
    ];
    for condition in lookalikes {
        let file = Scratch::new().sql(&format!(
            "CREATE TABLE items (id integer PRIMARY KEY, kind DEFAULT 'text', data text CHECK ({condition}));
             PRAGMA ignore_check_constraints = ON; INSERT INTO items (data) VALUES ('5')"
        ));
        file.open::<Item>()?;
        assert_eq!(Item::fetch(1)?.data, json!("5"), "{condition}");
    }
    Ok(())
}

/// The first row is as a release wrote it that went by the declared types alone.
#[test]
fn what_was_stored_without_regard_to_the_table_keeps_its_meaning() -> Result<()> {
    lazy_record! { struct Item { attrs { price: Decimal, raw: String, code: String } table {} } }

    let file = Scratch::new().sql(
        "CREATE TABLE items (id integer PRIMARY KEY, price text CHECK (json_valid(price)),
             raw text CHECK (json_valid(raw)), code ANY) STRICT;
         INSERT INTO items VALUES (1, '1234567890123456789.012340', '\"word\"', 123)",
    );
    file.open::<Item>()?;
    let old = Item::fetch(1)?;
    assert_eq!(old.price.to_string(), "1234567890123456789.012340");
    assert_eq!([&old.raw, &old.code], ["\"word\"", "123"]);

    for code in ["123", "007"] {
        Item::new(|i| _ = i.price(old.price).raw("[]").code(code))?;
    }
    assert_eq!(file.rows("SELECT quote(code) FROM items"), "123;'123';'007'");
    file.open::<Item>()?;
    assert_eq!(Item::all().pluck(Item::PRICE), [old.price; 3]);
    Ok(())
}

#[test]
fn timestamps_in_a_file_have_six_digits_unless_the_clock_is_frozen() -> Result<()> {
    mod earlier {
        lazy_record::lazy_record! { pub struct Item { table {} } }
    }
    lazy_record! { struct Item { options { timestamps } table {} } }

    let file = Scratch::new();
    file.open::<earlier::Item>()?;
    earlier::Item::new(|_| {})?;
    file.open::<Item>()?;
    for _ in 0..5 {
        Item::new(|_| {})?.update(|_| {})?;
        assert_eq!(lazy_record::now().duration_since(UNIX_EPOCH).unwrap().subsec_nanos() % 1000, 0);
    }
    let longest = "SELECT max(length(created_at)), max(length(updated_at)) FROM items";
    assert_eq!(file.rows(longest), "26|26");

    lazy_record::testing::freeze_time(UNIX_EPOCH + Duration::new(32_503_680_000, 123_456_700));
    let mut ahead = Item::new(|_| {})?;
    lazy_record::testing::unfreeze_time();
    ahead.update(|_| {})?;
    assert_eq!(
        file.rows("SELECT created_at, updated_at FROM items WHERE id = 7"),
        "3000-01-01 00:00:00.123456700|3000-01-01 00:00:00.123457"
    );
    Ok(())
}

#[test]
fn the_guide_s_ways_round_sql_s_surprises_work() -> Result<()> {
    lazy_record! { struct Item { attrs { price: Decimal, sold_at: DateTime<Utc> } table {} } }

    let file = Scratch::new();
    let db = file.open::<Item>()?;
    for (price, millis) in [(9, 0), (10, 500)] {
        let time = DateTime::from_timestamp_millis(millis).unwrap();
        Item::new(|i| _ = i.price(Decimal::from(price)).sold_at(time))?;
    }
    let ids = |rest: &str| {
        db.find_by_sql::<Item>(&format!("SELECT id FROM items {rest}"), &[])
            .map(|found| found.ids())
    };
    assert_eq!(ids("ORDER BY price")?, [2, 1]);
    assert_eq!(ids("ORDER BY CAST(price AS real)")?, [1, 2]);
    assert_eq!(ids("ORDER BY sold_at")?, [2, 1]);
    assert_eq!(ids("ORDER BY julianday(sold_at)")?, [1, 2]);

    assert_eq!(ids("WHERE \"prise\" != '9'")?, [1, 2]);
    for name in ["prise", "[prise]", "items.\"prise\""] {
        assert_refused(ids(&format!("WHERE {name} != '9'")), "no such column");
    }
    Ok(())
}
