//! `required` and `parse`.

use crate::refusal;
use chrono::NaiveDate;
use lazy_record::{Result, Value, lazy_record};
use rust_decimal::Decimal;
use std::str::FromStr;

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
enum Status {
    Draft,
    Paid,
}

impl FromStr for Status {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        [("draft", Self::Draft), ("paid", Self::Paid)]
            .into_iter()
            .find(|known| known.0 == text)
            .map(|known| known.1)
            .ok_or(())
    }
}

lazy_record! {
    struct Bill {
        attrs {
            price: Decimal [required, parse],
            status: Status [parse] = Status::Draft,
            due: Option<NaiveDate> [parse],
            plain: Option<Decimal>,
        }
        indexes { price [sorted], due }
    }

    struct Event {
        attrs { day: NaiveDate [required], name: String [key, required,], note: Option<u8> [required] }
        readonly { status: Status [required] }
        validates { name: [presence(), uniqueness().scope(Event::DAY)] }
        hooks { before_validation(e) { e.status.get_or_insert(Status::Paid); } }
    }
}

fn bill(price: &str, due: Option<&str>) -> Result<Bill> {
    Bill::new(|b| {
        _ = b
            .price(Decimal::from_str(price).unwrap())
            .due(due.map(|due| due.parse::<NaiveDate>().unwrap()))
    })
}

#[test]
fn a_required_attribute_must_be_given() -> Result<()> {
    let blank = Event::build(|_| {});
    assert_eq!(
        format!("{blank:?}"),
        "#<Event id: nil, day: nil, name: nil, note: nil, status: nil>"
    );
    assert_eq!(
        refusal(blank.validate()),
        "Validation failed: day must be given, note must be given, name must be given"
    );
    assert!(refusal(blank.save_unchecked()).contains("status must be given"));

    let mut event =
        Event::where_by(Event::DAY.eq(NaiveDate::MAX)).create(|e| _ = e.name("a").note(None))?;
    assert_eq!(
        (event.day, event.status(), event.attrs().clone().note),
        (NaiveDate::MAX, &Status::Paid, None)
    );
    assert_eq!(event.edit().day, Some(NaiveDate::MAX));
    assert_eq!(refusal(event.update(|e| e.day = None)), "Validation failed: day must be given");
    assert!(Event::all().update_all_unchecked(|e| e.name = None).is_err());
    let same = Event::new(|e| _ = e.name("a").note(3).day(NaiveDate::MAX));
    assert_eq!(
        same.unwrap_err().errors().unwrap().on(Event::NAME.name()),
        ["has already been taken"]
    );
    Ok(())
}

#[cfg(feature = "json")]
#[test]
fn json_gives_a_required_attribute_or_fails() -> Result<()> {
    lazy_record! { struct Fee { attrs { status: Status [required] } json {} } }
    use lazy_record::json::{assign, load};
    assert_eq!(refusal(load::<Fee>("[{}]")), "Validation failed: [0].status must be given");
    load::<Fee>(r#"{"status":"Paid"}"#).and(load::<Fee>(r#"{"id":1}"#))?;
    let mut builder = Fee::build(|_| {});
    assign(&mut builder, r#"{"status":"Draft"}"#, &["status"])?;
    builder.save()?;
    assert_eq!(Fee::all().pluck(Fee::STATUS), [Status::Paid, Status::Draft]);
    Ok(())
}

#[test]
fn text_reads_the_values_of_a_parsed_attribute() -> Result<()> {
    bill("0.1000000000000000000000001", Some("2026-01-31")).and(bill("0.1", None))?;
    bill("20", Some("2025-12-24"))?.update(|b| b.status = Status::Paid)?;
    let ids =
        |text, values: &[Value]| Bill::all().where_args(text, values).map(|found| found.ids());
    assert_eq!(ids("price = 0.1000000000000000000000001", &[])?, [1]);
    assert_eq!(ids("price > ? AND price <= ?", &[0.1.into(), 20.into()])?, [1, 3]);
    assert_eq!(ids("status != 'paid' AND due IN ('2026-01-31', NULL)", &[])?, [1, 2]);
    assert_eq!(ids("due BETWEEN '2025-01-01' AND ? OR due < NULL", &["2025-12-31".into()])?, [3]);
    assert_eq!(ids("status IN (?)", &[Value::list(["paid", "paid"])])?, [3]);
    assert_eq!(Bill::all().order_str("due DESC, price")?.ids(), [1, 3, 2]);
    assert_eq!(Bill::all().where_str("price >= 1")?.explain(), "index on Bill.price");
    assert_eq!(Bill::all().where_str("price = 7.50")?.create(|_| {})?.price.to_string(), "7.50");

    assert!(refusal(ids("status = 'lost'", &[])).contains(r#"position 10: wrong value: "lost""#));
    assert!(refusal(ids("status > 'paid'", &[])).contains("PartialOrd"));
    assert!(refusal(Bill::all().order_str("status")).contains("PartialOrd"));
    assert!(refusal(ids("plain = 1", &[])).contains("[parse]"));
    assert!(refusal(Bill::all().order_str("plain")).contains("[parse]"));
    Ok(())
}
