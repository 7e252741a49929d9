//! What `open` adds, and what it refuses.

use crate::{Person, Scratch, assert_refused, person, refusal, state};
use lazy_record::sqlite::Database;
use lazy_record::testing::sequence;
use lazy_record::{Result, lazy_record};

/// Each call declares another version of one model.
macro_rules! open_note {
    ($file:expr, $($sections:tt)*) => {{
        lazy_record! { struct Note { $($sections)* } }
        $file.open::<Note>()
    }};
}

fn with_two_notes() -> Result<Scratch> {
    let file = Scratch::new();
    open_note!(file, attrs { title: String } table {})?;
    Ok(file.sql("INSERT INTO notes (title) VALUES ('a'), ('b')"))
}

#[test]
fn new_attributes_get_columns_and_old_rows_their_defaults() -> Result<()> {
    let file = with_two_notes()?;
    open_note!(file,
        attrs { title: String, stars: u8 = 3, body: Option<String>, token: u64 = sequence("token") }
        belongs_to { parent: Note [optional] } has_many { links: Note } indexes { title } table {}
    )?;
    assert_eq!(file.rows("SELECT title, stars, body, parent_id FROM notes"), "a|3||;b|3||");
    assert_eq!(file.rows("SELECT count(DISTINCT token) FROM notes"), "2");
    assert_eq!(
        file.rows("SELECT count(*) FROM sqlite_schema WHERE type = 'index' AND tbl_name = 'notes'"),
        "2"
    );
    // The older program still works, and leaves the new columns alone.
    open_note!(file, attrs { title: String } table {})?;
    Ok(())
}

#[test]
fn a_doubtful_change_is_refused_with_every_difference() -> Result<()> {
    let file = with_two_notes()?;
    let before = file.rows("SELECT sql FROM sqlite_schema");
    let message = refusal(open_note!(file, attrs { heading: String, stars: u8 } table {}));
    for words in [
        "no column \"heading\"",
        "no column \"stars\"",
        "`t.rename(\"title\", \"heading\")`",
        "NOT NULL and has no default",
        "Migrator::draft",
    ] {
        assert!(message.contains(words), "{message}");
    }
    assert_refused(
        open_note!(file, attrs { title: String } table { "memos" }),
        "a new name for one of \"notes\"",
    );
    assert_refused(
        open_note!(file, attrs { title: String, slug: String [key] } table {}),
        "need a value",
    );
    assert_refused(open_note!(file, attrs { title: u8 } table {}), "its attribute needs `integer`");
    assert_refused(open_note!(file, attrs { title: Option<String> } table {}), "is NOT NULL");
    assert_refused(
        open_note!(file, attrs { title: String, stars: u8 [required] } table {}),
        "need a value",
    );
    assert_refused(open_note!(file, table {}), "NOT NULL and has no default");
    assert_eq!(file.rows("SELECT sql FROM sqlite_schema"), before);

    lazy_record! { struct Note { table {} } }
    assert_eq!(
        Database::options().read_only().open::<Note>(&file)?.registry().enter(Note::count),
        2
    );
    Ok(())
}

#[test]
fn a_file_that_is_not_ours_or_is_newer_gets_nothing_added() -> Result<()> {
    let file = Scratch::new().sql("CREATE TABLE notes (id integer PRIMARY KEY)");
    assert_refused(open_note!(file, attrs { title: String } table {}), "no column \"title\"");
    assert_eq!(file.rows("PRAGMA journal_mode"), "delete");
    let newer = with_two_notes()?.sql("UPDATE lazy_record_metadata SET value = 2");
    assert_refused(open_note!(newer, attrs { title: String } table {}), "has format 2");
    Ok(())
}

#[test]
fn models_that_cannot_share_a_file_are_refused() {
    lazy_record! {
        struct Twin { table { "people" } }
        struct Post { has_many { tags: Tag } table {} }
        struct Tag { has_many { posts: Post } table {} }
        struct Holder { belongs_to { loose: Loose } table {} }
        struct Loose {}
        struct Clash { attrs { one: u8, two: u8 } table { two: "ONE" } }
        enum Split { table {} descendants { struct Left {} struct Right { table { "rights" } } } }
    }

    let file = Scratch::new();
    assert_refused(file.open::<(Person, Twin)>(), "the table \"people\" is taken");
    assert_refused(file.open::<Post>(), "inverse_of");
    assert_refused(file.open::<Holder>(), "give Loose a `table {}`");
    assert_refused(file.open::<Loose>(), "nothing would be kept");
    assert_refused(file.open::<Clash>(), "the column \"ONE\" is taken");
    assert_refused(file.open::<Split>(), "has one table");
    assert!(!file.as_ref().exists());
}

#[test]
fn tables_have_the_plurals_of_rails() -> Result<()> {
    macro_rules! models {
        ($($Model:ident)+) => {
            lazy_record! { enum All { $($Model),+ } $(struct $Model { table {} })+ }
        };
    }
    models!(LineItem Category SalesPerson Status Address Child Medium Day HTTPBox Series Settings Shelf Analysis Album);

    let file = Scratch::new();
    file.open::<All>()?;
    assert_eq!(
        file.rows("SELECT name FROM sqlite_schema WHERE sql LIKE '%AUTOINCREMENT%' ORDER BY rowid"),
        "line_items;categories;sales_people;statuses;addresses;children;media;days;http_boxes;series;settings;shelves;analyses;albums"
    );
    Ok(())
}

#[test]
fn a_backup_opens_whole_and_overwrites_nothing() -> Result<()> {
    let (file, copy) = (Scratch::new(), Scratch::new());
    let db = file.open::<Person>()?;
    person("Jo")?.friends().push(&person("Al")?)?;
    db.backup(&copy)?;
    let before = state();
    person("later")?;
    assert!(db.backup(&copy).is_err() && db.backup(&file).is_err());
    copy.open::<Person>()?;
    assert_eq!(state(), before);
    Ok(())
}

/// The fixture never changes: every later version must open it.
#[test]
fn a_file_of_format_1_opens_whole() -> Result<()> {
    #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    enum Fuel {
        Petrol,
        Battery { hours: u8 },
    }
    lazy_record! {
        enum Vehicle {
            attrs { plate: String [key] }
            has_many { tags: Tag }
            table {}
            descendants { struct Car { attrs { fuel: Fuel [required] } } struct Bike {} }
        }
        enum Topic { Tag, Car, Bike }
        struct Tag {
            attrs { flag: bool, weight: f32, wide: u128, bytes: Vec<u8>, words: Vec<String>, any: serde_json::Value }
            belongs_to { topic: Topic [polymorphic, optional], vehicle: Vehicle [polymorphic, optional] }
            options { timestamps }
            table {}
        }
    }

    let everything = || {
        let links: Vec<_> = Tag::all().iter().map(|tag| (tag.topic(), tag.vehicle())).collect();
        format!(
            "{:?} {} {links:?} {:?}",
            Vehicle::iter().collect::<Vec<_>>(),
            Tag::all().inspect(),
            Car::first().map(|car| car.tags().ids())
        )
    };
    let fresh = Scratch::new();
    fresh.open::<Tag>()?;
    lazy_record::testing::freeze_time(
        std::time::UNIX_EPOCH + std::time::Duration::new(1_800_000_000, 5),
    );
    let car = Car::new(|c| _ = c.plate("C 1").fuel(Fuel::Battery { hours: 4 }))?;
    let bike = Bike::new(|b| _ = b.plate("B 2"))?;
    Car::new(|c| _ = c.plate("C 3").fuel(Fuel::Petrol))?;
    Tag::new(|t| {
        _ = t
            .flag(true)
            .weight(0.1)
            .wide(u128::MAX)
            .bytes(vec![0, 255])
            .words(vec!["a".to_owned()])
            .topic(&bike)
    })?;
    Tag::new(|t| _ = t.any(serde_json::json!("text")).vehicle(&car))?;
    Tag::new(|_| {})?.destroy()?;
    car.tags().replace_ids([2, 1])?;
    let expected = everything();

    let old = Scratch::new().sql(include_str!("../fixtures/sqlite_format_1.sql"));
    old.open::<Tag>()?;
    assert_eq!(everything(), expected);
    assert_eq!(Tag::new(|_| {})?.id(), 4);
    Ok(())
}

#[test]
fn each_descendant_gives_its_own_rows_its_own_default() -> Result<()> {
    mod earlier {
        lazy_record::lazy_record! { pub enum Vehicle { table {} descendants { pub struct Car {} pub struct Bike {} } } }
    }
    lazy_record! {
        enum Vehicle {
            table {}
            descendants {
                struct Car { attrs { wheels: u8 = 4, doors: u8 = 5 } }
                struct Bike { attrs { wheels: u8 = 2 } }
                struct Van { attrs { wheels: u8, load: u8 [required] } }
            }
        }
    }

    let file = Scratch::new();
    file.open::<earlier::Vehicle>()?;
    earlier::Car::new(|_| {}).and(earlier::Bike::new(|_| {}))?;
    file.open::<Vehicle>()?;
    Bike::new(|_| {})?;
    assert_eq!(file.rows("SELECT type, wheels, doors FROM vehicles"), "Car|4|5;Bike|2|;Bike|2|");
    Ok(())
}
