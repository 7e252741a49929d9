//! Files that other programs made.

use crate::{Scratch, assert_refused};
use lazy_record::{Result, lazy_record};

lazy_record! {
    struct Author {
        attrs { name: String }
        has_many { vehicles: Vehicle [polymorphic, inverse_of: owner, dependent: nullify], labels: Label }
        table {}
    }

    struct Label { attrs { text: String, loud: Option<String> } table {} }

    enum Vehicle {
        attrs { plate: String }
        belongs_to { owner: Author }
        table {}
        descendants { struct Car { attrs { doors: u8 } } struct Bike {} }
    }

    enum Subject { Author, Car, Bike }
    struct Comment { belongs_to { subject: Subject [polymorphic] } table {} }
    struct Ticket { attrs { holder: u64 } table {} }
}

fn rails_like() -> Scratch {
    Scratch::new().sql(
        "CREATE TABLE authors (id integer PRIMARY KEY AUTOINCREMENT, name varchar, legacy varchar DEFAULT 'new');
         CREATE TABLE labels (id integer PRIMARY KEY, text UNIQUE ON CONFLICT REPLACE, loud AS (upper(text)));
         CREATE TABLE authors_labels (label_id integer NOT NULL, author_id integer NOT NULL);
         CREATE TABLE vehicles (id integer PRIMARY KEY, type varchar, plate varchar, doors integer, owner_id integer);
         CREATE TABLE comments (id integer PRIMARY KEY, subject_type varchar, subject_id integer);
         CREATE TABLE tickets (id int PRIMARY KEY, holder REFERENCES authors ON DELETE CASCADE) WITHOUT ROWID;
         INSERT INTO authors VALUES (2, 'B', 'kept'), (1, 'A', NULL), (3, 'gone', NULL); DELETE FROM authors WHERE id = 3;
         INSERT INTO labels (text) VALUES ('x'), ('y');
         INSERT INTO authors_labels VALUES (2, 1), (1, 1), (2, 1), (3, 1);
         INSERT INTO vehicles VALUES (1, 'Car', 'C', 4, 2), (2, 'Bike', 'B', NULL, 5);
         INSERT INTO comments VALUES (1, 'Vehicle', 2), (2, 'Video', 1);
         INSERT INTO tickets VALUES (1, 2), (2, 1)",
    )
}

#[test]
fn families_polymorphic_keys_lists_and_orphans_load() -> Result<()> {
    let file = rails_like();
    file.open::<Comment>()?;
    assert_eq!((Author::all().ids(), Author::fetch(1)?.labels().ids()), (vec![1, 2], vec![2, 1]));
    let subjects: Vec<_> = Comment::all().iter().map(|comment| comment.subject()).collect();
    assert_eq!(subjects, [Some(Subject::Bike(Bike::fetch(2)?)), None]);

    let mut orphan = Bike::fetch(2)?;
    orphan.update(|b| _ = b.plate("B2"))?;
    assert!(orphan.update(|b| b.owner_id = Some(77)).is_err());
    // No new record becomes an owner, or a member, by chance.
    assert_eq!(
        [Author::new(|_| {})?.id(), Author::new(|_| {})?.id(), Label::new(|_| {})?.id()],
        [4, 6, 4]
    );
    assert_eq!((orphan.owner_id, orphan.owner()), (Some(5), None));

    Author::fetch(2)?.update(|a| _ = a.name("B2"))?;
    Comment::new(|c| _ = c.subject(&Car::new(|c| _ = c.owner_id(1)).unwrap()))?;
    assert_eq!(file.rows("SELECT * FROM authors WHERE id IN (2, 4)"), "2|B2|kept;4||new");
    assert_eq!(
        file.rows("SELECT * FROM vehicles, comments USING (id) WHERE id = 3"),
        "3|Car||0|1|Vehicle|3"
    );

    file.run("UPDATE vehicles SET type = 'Bike' WHERE id = 1");
    Label::new(|l| _ = l.text("z"))?;
    assert_eq!((Car::find(1), Bike::all().count()), (None, 2));
    file.run("UPDATE vehicles SET type = 'Boat' WHERE id = 1");
    assert_refused(
        file.open::<Comment>(),
        "id 1: column \"type\": 'Boat' is no descendant of Vehicle",
    );
    Ok(())
}

#[test]
fn the_tables_own_rules_are_followed_in_memory() -> Result<()> {
    let file = rails_like();
    file.open::<(Author, Ticket)>()?;
    Author::fetch(2)?.destroy()?;
    assert_eq!(Ticket::all().ids(), [2]);

    assert_refused(Label::new(|l| _ = l.text("x")), "UNIQUE");
    let id = Label::new(|l| _ = l.text("quiet"))?.id();
    assert_eq!(Label::fetch(id)?.loud.as_deref(), Some("QUIET"));
    assert_eq!(file.rows("SELECT text FROM labels ORDER BY id"), "x;y;quiet");
    Ok(())
}
