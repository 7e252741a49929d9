//! `open` compares what a column means, and its advice works.

use crate::{Scratch, assert_refused, refusal};
use lazy_record::sqlite::{Database, Migrator};
use lazy_record::{Result, lazy_record};

lazy_record! {
    struct Person { table {} }
    struct Firm { table {} }
    enum Owner { Person, Firm }
}

/// Each call declares another version of one model.
macro_rules! open_car {
    ($file:expr, $($sections:tt)*) => {{
        lazy_record! { struct Car { $($sections)* } }
        $file.open::<(Car, Owner)>()
    }};
}

fn with_a_persons_car() -> Result<Scratch> {
    let file = Scratch::new();
    open_car!(file, belongs_to { owner: Person } has_many { drivers: Person } table { drivers: "drives"("car", "driver") })?;
    Ok(file.sql(
        "INSERT INTO people VALUES (1); INSERT INTO firms VALUES (1); INSERT INTO cars VALUES (1, 1);
         INSERT INTO drives VALUES (1, 1, 1)",
    ))
}

#[test]
fn a_key_that_gets_another_target_is_refused_and_the_draft_keeps_its_ids() -> Result<()> {
    lazy_record! { struct Car { belongs_to { owner: Firm } table {} } }

    let file = with_a_persons_car()?;
    let before = file.contents();
    let words = r#""cars"."owner_id" refers to "people"."id", and Car.owner needs ids of "firms""#;
    assert_refused(file.open::<Car>(), words);
    assert_refused(Database::options().read_only().open::<Car>(&file), words);
    assert_eq!(file.contents(), before);

    let draft = Migrator::open(&file, [])?.draft::<Car>()?;
    assert!(draft.contains(r#"t.rename("owner_id", "former_owner_id");"#), "{draft}");
    assert!(draft.contains(r#"t.references("owner").to("firms");"#), "{draft}");
    file.migrate(|s| {
        s.change_table("cars", |t| t.rename("owner_id", "former_owner_id"));
        s.change_table("cars", |t| _ = t.references("owner").to("firms"));
    })?;
    file.open::<Car>()?;
    assert_eq!(Car::fetch(1)?.owner(), None);
    assert_eq!(file.rows("SELECT former_owner_id FROM cars"), "1");
    Ok(())
}

#[test]
fn a_target_that_has_only_a_new_name_needs_rename_table() -> Result<()> {
    lazy_record! { struct Car { belongs_to { owner: User } table {} } struct User { table {} } }

    let file = with_a_persons_car()?;
    assert_refused(file.open::<Car>(), "use `rename_table` instead");
    file.migrate(|s| s.rename_table("people", "users"))?;
    file.open::<Car>()?;
    assert_eq!(Car::fetch(1)?.owner(), User::find(1));
    Ok(())
}

#[test]
fn a_list_that_gets_another_target_or_swaps_its_columns_is_refused() -> Result<()> {
    let file = with_a_persons_car()?;
    let to_firms =
        || open_car!(file, has_many { drivers: Firm } table { drivers: "drives"("car", "driver") });
    assert_refused(to_firms(), r#""drives"."driver" refers to "people"."id""#);
    assert_refused(
        open_car!(file, has_many { drivers: Person } table { drivers: "drives"("driver", "car") }),
        "the order of its two columns",
    );
    file.migrate(|s| {
        s.rename_table("drives", "former_drives");
        s.execute("CREATE TABLE drives (car REFERENCES cars, driver REFERENCES firms)");
    })?;
    to_firms().map(drop)
}

#[test]
fn a_key_neither_becomes_polymorphic_nor_stops_being_so_unseen() -> Result<()> {
    let file = with_a_persons_car()?;
    assert_refused(
        open_car!(file, belongs_to { owner: Owner [polymorphic] } table {}),
        "refers to \"people\" alone",
    );

    let file = Scratch::new();
    open_car!(file, belongs_to { owner: Owner [polymorphic] } table {})?;
    file.run("INSERT INTO cars (owner_id, owner_type) VALUES (1, 'Person')");
    assert_refused(
        open_car!(file, belongs_to { owner: Firm } table {}),
        "holds ids of the models that \"owner_type\" names",
    );
    open_car!(file, belongs_to { owner: Person } table {}).map(drop)
}

#[test]
fn a_column_that_descendants_share_keeps_its_meaning_for_each() -> Result<()> {
    macro_rules! open_vehicles {
        ($file:expr, $($van:tt)*) => {{
            lazy_record! {
                enum Vehicle {
                    table {}
                    descendants { struct Car { belongs_to { owner: Person } } struct Van { $($van)* } }
                }
            }
            $file.open::<(Vehicle, Owner)>()
        }};
    }

    let file = Scratch::new();
    open_vehicles!(file, belongs_to { owner: Firm })?;
    file.run("INSERT INTO vehicles VALUES (1, 'Van', 1)");
    assert_refused(
        open_vehicles!(file, belongs_to { owner: Person }),
        "holds ids of \"firms\", and Van.owner needs ids of \"people\"",
    );
    open_vehicles!(file, belongs_to { owner: Person } table { owner_id: "person_id" })?;
    assert_eq!(file.rows("SELECT owner_id, person_id FROM vehicles"), "1|");
    Ok(())
}

#[test]
fn another_programs_key_must_lead_to_the_targets_id() -> Result<()> {
    let file_with = |people: &str, key: &str| {
        Scratch::new().sql(&format!(
            "CREATE TABLE firms (id integer PRIMARY KEY); CREATE TABLE people ({people});
             CREATE TABLE cars (id integer PRIMARY KEY, owner_id integer REFERENCES {key})"
        ))
    };
    let open = |file: &Scratch| open_car!(file, belongs_to { owner: Person } table {});
    let by_code = file_with("id integer PRIMARY KEY, code integer UNIQUE", "people (code)");
    assert_refused(open(&by_code), "refers to \"people\".\"code\"");
    open_car!(by_code, attrs { owner_id: Option<u64> } table {})?;
    // A person is a firm here, and has its id.
    open(&file_with("id integer PRIMARY KEY REFERENCES firms", "firms"))?;
    open(&file_with("id integer PRIMARY KEY", "\"PEOPLE\"")).map(drop)
}

#[test]
fn a_column_that_would_not_give_an_id_back_is_refused_before_any_write() {
    for (id, link) in [
        ("TEXT", "integer"),
        ("real", "integer"),
        ("uuid", "integer"),
        ("blob", "integer"),
        ("integer", "varchar(36)"),
    ] {
        let file = Scratch::new().sql(&format!(
            "CREATE TABLE cars (id {id} PRIMARY KEY); CREATE TABLE cars_drivers (car_id integer, person_id {link});
             CREATE TABLE people (id integer PRIMARY KEY); CREATE TABLE firms (id integer PRIMARY KEY)"
        ));
        assert_refused(open_car!(file, has_many { drivers: Person } table {}), "must hold ids");
    }
}

#[test]
fn execute_leaves_no_file_that_would_not_open() -> Result<()> {
    let file = Scratch::new();
    let db = file.open::<Person>()?;
    assert_refused(db.execute("ALTER TABLE people ADD secret NOT NULL", &[]), "NOT NULL");
    assert_refused(db.execute("UPDATE lazy_record_metadata SET value = 9", &[]), "format 9");
    Person::new(|_| {})?;
    file.open::<Person>().map(drop)
}

#[test]
fn a_table_without_an_id_gets_advice_that_works() -> Result<()> {
    let file = Scratch::new().sql(
        "CREATE TABLE people (id integer PRIMARY KEY); CREATE TABLE firms (id integer PRIMARY KEY);
         CREATE TABLE cars (number integer PRIMARY KEY, plate NOT NULL);
         CREATE TABLE drives (car int NOT NULL, driver int NOT NULL, PRIMARY KEY (car, driver));
         INSERT INTO people VALUES (1); INSERT INTO cars VALUES (5, 'C'); INSERT INTO drives VALUES (5, 1)",
    );
    let message = refusal(open_car!(file, table { "drives" }));
    assert!(message.contains(r#"`table { members: "drives"("car", "driver") }`"#), "{message}");
    assert!(!message.contains("remove") && !message.contains("rename"), "{message}");
    assert_refused(open_car!(file, table {}), r#"`table { id: "number" }`"#);
    let message = refusal(open_car!(file, table { id: "number" }));
    assert!(message.contains("Give the model an attribute") && !message.contains("remove"));

    lazy_record! {
        struct Car {
            attrs { plate: String }
            has_many { members: Person }
            table { id: "number", members: "drives"("car", "driver") }
        }
    }
    file.open::<Car>()?;
    assert_eq!(Car::fetch(5)?.members().ids(), [1]);
    Ok(())
}
