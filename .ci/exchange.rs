//! Writes and reads SQLite files. `.ci/releases` builds it against a release and against today's
//! code, and has each read what the other wrote. So it may use only what 42987a3 has.
//!
//! `exchange create|extend|print FOLDER` does that to each file, and then prints every record.

use chrono::NaiveDate;
use lazy_record::sqlite::{Database, Migration, Type};
use lazy_record::{Result, lazy_record};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, SystemTime};
use uuid::Uuid;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
enum Mood {
    #[default]
    Calm,
    Loud,
}

// The models of a file that `open` makes by itself.
lazy_record! {
    struct Person {
        attrs { email: String [key], age: Option<u8>, mood: Mood }
        private { secret: String }
        options { timestamps }
        belongs_to { mentor: Person [optional] }
        has_one { sample: Sample [inverse_of: person, dependent: nullify] }
        has_many {
            friends: Person,
            tags: Tag,
            vehicles: Vehicle [polymorphic, inverse_of: owner, dependent: destroy],
            comments: Comment [inverse_of: subject, dependent: destroy],
        }
        indexes { age }
        table {}
    }

    struct Sample {
        attrs {
            flag: bool,
            small: i64,
            huge: u128,
            ratio: f64,
            text: String,
            bytes: Vec<u8>,
            words: Vec<String>,
            counts: BTreeMap<String, u32>,
            price: Decimal,
            uid: Uuid,
            day: Option<NaiveDate>,
            seen_at: Option<SystemTime>,
        }
        belongs_to { person: Person [optional] }
        table {}
    }

    struct Tag {
        attrs { name: String }
        has_many { people: Person [inverse_of: tags] }
        table {}
    }

    enum Vehicle {
        attrs { plate: String }
        belongs_to { owner: Person }
        table {}
        descendants {
            struct Car { attrs { doors: u8 } }
            struct Bike { attrs { gears: Option<u8> } }
        }
    }

    enum Subject { Person, Tag }

    struct Comment {
        attrs { text: String }
        belongs_to { subject: Subject [polymorphic], vehicle: Vehicle [polymorphic, optional] }
        table {}
    }
}

// The models of a file that migrations make.
lazy_record! {
    struct Shelf { has_many { books: Book [inverse_of: shelf] } table {} }

    struct Book {
        attrs { title: String, price: Decimal }
        options { timestamps }
        belongs_to { shelf: Shelf }
        table {}
    }
}

fn migrations() -> Vec<Migration> {
    vec![
        Migration::new(1, "create books").change(|s| {
            s.create_table("shelves", |_| {});
            s.create_table("books", |t| {
                t.string("name").not_null().default("");
                t.decimal("price", 8, 2).not_null();
                t.references("shelf").to("shelves");
                t.timestamps();
                t.index(&["name"]).unique();
            });
        }),
        Migration::new(2, "call the name a title").change(|s| {
            s.change_table("books", |t| t.rename("name", "title"));
        }),
        Migration::new(3, "allow long titles")
            .up(|s| _ = s.change_table("books", |t| _ = t.change("title", Type::Text)))
            .down(|s| _ = s.change_table("books", |t| _ = t.change("title", Type::String))),
    ]
}

fn moment(seconds: u64, nanoseconds: u32) -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::new(1_700_000_000 + seconds, nanoseconds)
}

/// Adds records of every kind. `round` keeps their unique values apart.
fn add_people(round: u8) -> Result<()> {
    let red = Tag::new(|t| t.name = format!("red {round}"))?;
    let blue = Tag::new(|t| t.name = format!("blue {round}"))?;
    let jo = Person::new(|p| {
        p.email(format!("jo{round}@home")).age(41).mood(Mood::Loud).secret("it's \"x\"");
        p.tags([&blue, &red]);
    })?;
    let al = Person::new(|p| _ = p.email(format!("al{round}@home")).mentor(&jo).tags([&red]))?;
    jo.friends().replace([&al, &jo])?;

    Sample::new(|_| {})?;
    jo.create_sample(|s| {
        s.flag = true;
        s.small = i64::MIN;
        s.huge = u128::MAX;
        s.ratio = 0.1 + 0.2;
        s.text = "007 \u{0} Ærø\n🦀".to_owned();
        s.bytes = vec![0, 255, round];
        s.words = vec!["a".to_owned(), String::new()];
        s.counts = BTreeMap::from([("one".to_owned(), 1)]);
        s.price = Decimal::new(1250, 2);
        s.uid = Uuid::from_u128(0x1234_5678_9abc_def0);
        s.day = NaiveDate::from_ymd_opt(2024, 2, 29);
        s.seen_at = Some(moment(5, 123_456_789));
    })?;

    let car = Car::new(|c| _ = c.plate("OS 1").doors(4).owner(&jo))?;
    Bike::new(|b| _ = b.plate("BE 2").gears(21).owner(&al))?;
    Comment::new(|c| _ = c.text("on a person").subject(&jo).vehicle(&car))?;
    Comment::new(|c| _ = c.text("on a tag").subject(&red))?;

    // Its id must not be given again, whichever program writes next.
    Tag::new(|_| {})?.destroy()
}

/// Changes and removes what `add_people` wrote.
fn change_people() -> Result<()> {
    let mut jo = Person::fetch(1)?;
    jo.update(|p| p.age = None)?;
    jo.tags().replace_ids([1, 4, 2])?;
    Car::fetch(1)?.update(|c| c.doors = 2)?;
    Person::fetch(2)?.destroy()
}

fn add_books(round: u8) -> Result<()> {
    let shelf = Shelf::new(|_| {})?;
    shelf.books().create(|b| _ = b.title(format!("Tides {round}")).price(Decimal::new(995, 2)))?;
    let again = shelf.books().create(|b| b.title = "Tides 1".to_owned());
    assert!(again.is_err(), "the file's unique index must hold");
    Ok(())
}

fn print_people() {
    for person in Person::all() {
        let vehicles: Vec<u64> = person.vehicles().map(|vehicle| vehicle.id()).collect();
        println!("{person:?}");
        println!(
            "  secret {:?}, times {:?}",
            person.secret,
            [person.created_at, person.updated_at]
        );
        println!("  friends {:?}, tags {:?}", person.friends().ids(), person.tags().ids());
        println!("  vehicles {vehicles:?}, comments {:?}", person.comments().ids());
        println!("  sample {:?}", person.sample().map(|sample| sample.id()));
    }
    for sample in Sample::all() {
        println!("{sample:?} seen at {:?}", sample.seen_at);
    }
    for tag in Tag::all() {
        println!("{tag:?} of {:?}", tag.people().ids());
    }
    for vehicle in Vehicle::iter() {
        println!("{vehicle:?}");
    }
    for comment in Comment::all() {
        let subject = comment.subject().map(|subject| (subject.model_name(), subject.id()));
        println!("{comment:?} on {subject:?} and {:?}", comment.vehicle());
    }
}

fn print_books() {
    for shelf in Shelf::all() {
        println!("{shelf:?} holds {:?}", shelf.books());
    }
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [command, folder] = &arguments[..] else { panic!("give a command and a folder") };
    let folder = Path::new(folder);
    let people = Database::open::<Person>(folder.join("people.db"))?;
    let books =
        Database::options().migrations(migrations()).open::<Book>(folder.join("books.db"))?;

    let round = match command.as_str() {
        "create" => Some(1),
        "extend" => Some(2),
        "print" => None,
        other => panic!("unknown command {other}"),
    };
    if let Some(round) = round {
        // A fixed clock, so that both programs write the same times.
        let now = moment(u64::from(round), 250_000_000);
        people.registry().make_current();
        lazy_record::testing::freeze_time(now);
        add_people(round)?;
        if round > 1 {
            change_people()?;
        }
        books.registry().make_current();
        lazy_record::testing::freeze_time(now);
        add_books(round)?;
    }
    people.registry().enter(print_people);
    books.registry().enter(print_books);
    Ok(())
}
