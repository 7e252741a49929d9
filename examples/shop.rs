//! A small shop: money, dates, an enum with data, a family of products, and notes on anything.
//!
//! `cargo run --example shop`

use chrono::NaiveDate;
use lazy_record::{Error, Result, lazy_record};
use rust_decimal::Decimal;

#[derive(Clone, Debug, PartialEq)]
enum Payment {
    Card { last_digits: String },
    Invoice { days: u8 },
}

lazy_record! {
    enum Product {
        attrs { sku: String [key], title: String, price: Decimal [required, parse] }
        validates { title: [presence()] }
        scopes { cheaper_than(limit: Decimal) => where_by(This::PRICE.lt(limit)) }
        has_many {
            lines: Line [inverse_of: product, dependent: restrict],
            notes: Note [inverse_of: subject, dependent: destroy],
        }
        descendants {
            struct Book { attrs { pages: u32 } }
            struct Album { attrs { minutes: u32 } }
        }
    }

    struct Order {
        attrs { placed_on: NaiveDate [required, parse], payment: Payment [required] }
        has_many {
            lines: Line [inverse_of: order, dependent: destroy],
            notes: Note [inverse_of: subject, dependent: destroy],
        }
        hooks {
            before_update(order, old) {
                if order.placed_on != Some(old.placed_on) {
                    return Err(Error::abort("an order keeps its date"));
                }
            }
        }
        methods {
            fn total(&self) -> Decimal { self.lines().total(Line::AMOUNT) }
        }
    }

    struct Line {
        attrs { quantity: u32 = 1 }
        readonly { amount: Decimal [parse] }
        belongs_to { order: Order, product: Product [polymorphic] }
        hooks {
            before_save(line) {
                let price = Line::PRODUCT.of(line).map(|product| *product.price());
                line.amount = price.unwrap_or_default() * Decimal::from(line.quantity);
            }
        }
    }

    enum Subject { Order, Book, Album }

    struct Note {
        attrs { text: String }
        belongs_to { subject: Subject [polymorphic] }
    }
}

fn cents(amount: i64) -> Decimal {
    Decimal::new(amount, 2)
}

fn main() -> Result<()> {
    let day = NaiveDate::from_ymd_opt(2026, 3, 14).expect("a real date");
    let book = Book::new(|b| _ = b.sku("B-1").title("Tides").price(cents(1990)).pages(320))?;
    let album = Album::new(|a| _ = a.sku("A-1").title("Low Sun").price(cents(950)).minutes(41))?;
    for product in Product::iter() {
        println!(
            "{} {}: {} at {}",
            product.model_name(),
            product.id(),
            product.title(),
            product.price()
        );
    }

    let mut order = Order::new(|o| {
        o.placed_on(day).payment(Payment::Card { last_digits: "4242".into() });
        o.lines.build(|line| _ = line.product(&book).quantity(2));
        o.lines.build(|line| _ = line.product(&album));
    })?;
    Order::new(|o| _ = o.placed_on(day).payment(Payment::Invoice { days: 30 }))?;
    for order in Order::all().where_str("placed_on >= '2026-03-01'")? {
        let how = match &order.payment {
            Payment::Card { last_digits } => format!("by card {last_digits}"),
            Payment::Invoice { days } => format!("within {days} days"),
        };
        println!("Order {} comes to {}, paid {how}", order.id(), order.total());
    }
    println!("Albums under 10: {:?}", Album::cheaper_than(cents(1000)).pluck(Album::TITLE));
    println!("Lines over 20: {}", Line::all().where_str("amount > 20.00")?.count());

    order.notes().create(|n| _ = n.text("Leave it at the door"))?;
    book.notes().create(|n| _ = n.text("Signed copies are in"))?;
    for note in Note::all() {
        match note.subject() {
            Some(Subject::Order(order)) => {
                println!("On the order of {}: {}", order.placed_on, note.text)
            }
            Some(product) => {
                println!("On {} {}: {}", product.model_name(), product.id(), note.text)
            }
            None => {}
        }
    }

    println!("\nWhat the shop refuses:");
    let refusals = [
        Order::new(|_| {}).err(),
        Album::new(|a| _ = a.sku("B-1").title("Twin").price(cents(100))).err(),
        order.update(|o| _ = o.placed_on(NaiveDate::MIN)).err(),
        book.destroy().err(),
    ];
    refusals.into_iter().flatten().for_each(|error| println!("- {error}"));
    Ok(())
}
