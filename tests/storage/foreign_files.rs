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

#[test]
fn a_link_that_stays_keeps_its_other_columns() -> Result<()> {
    for more in ["", ", id integer PRIMARY KEY", ", position"] {
        let file = rails_like().sql(&format!(
            "DROP TABLE authors_labels; CREATE TABLE authors_labels (author_id, label_id, note{more});
             INSERT INTO authors_labels (author_id, label_id, note) VALUES (1, 1, 'one'), (1, 2, 'two')"
        ));
        file.open::<Author>()?;
        Author::fetch(1)?.labels().replace_ids([2, 1])?;
        assert_eq!(file.rows("SELECT note FROM authors_labels ORDER BY label_id"), "one;two");
        file.open::<Author>()?;
        assert_eq!(Author::fetch(1)?.labels().ids(), [2, 1]);
    }
    Ok(())
}

#[test]
fn a_link_to_a_missing_record_counts_when_that_comes_and_goes_with_its_owner() -> Result<()> {
    let file = rails_like().sql("INSERT INTO authors_labels VALUES (8, 1)");
    file.open::<Author>()?;
    Label::new(|l| _ = l.id(3))?;
    assert_eq!(Author::fetch(1)?.labels().ids(), [2, 1, 3]);
    Author::fetch(1)?.destroy()?;
    assert_eq!(file.rows("SELECT count(*) FROM authors_labels"), "0");
    Ok(())
}

#[test]
fn memory_follows_what_no_hook_tells_of() -> Result<()> {
    lazy_record! { struct Item { table {} } struct Log { table {} } struct Seen { table {} } }

    let file = Scratch::new().sql(
        "CREATE TABLE items (id integer PRIMARY KEY); CREATE TABLE logs (id integer PRIMARY KEY, name);
         CREATE VIEW seens AS SELECT * FROM items",
    );
    assert_refused(file.open::<Seen>(), "must be opened read-only");
    let db = file.open::<(Item, Log)>()?;
    assert!(db.execute("INSERT INTO items VALUES (-1), (1)", &[]).is_err());
    db.execute("CREATE TEMP TABLE items (id)", &[])?;
    let definitions = [
        "INSERT INTO logs VALUES (1, 'a'); CREATE TRIGGER t AFTER INSERT ON items BEGIN UPDATE logs SET id = id + 10; END",
        "DROP TRIGGER t; DROP TABLE logs; CREATE TABLE logs (id integer PRIMARY KEY, name UNIQUE ON CONFLICT REPLACE);
         CREATE TRIGGER t AFTER INSERT ON items BEGIN INSERT INTO logs (name) VALUES ('a'); END",
    ];
    for (definition, ids) in definitions.into_iter().zip([[21], [2]]) {
        file.run(definition);
        Item::new(|_| {}).and(Item::new(|_| {}))?;
        assert_eq!(Log::all().ids(), ids);
    }
    assert_eq!(file.rows("SELECT count(*) FROM items"), "4");
    Ok(())
}

#[test]
fn a_first_catching_up_that_fails_is_undone_too() -> Result<()> {
    let file = Scratch::new().sql("CREATE TABLE tickets (id integer PRIMARY KEY, holder)");
    let db = file.open::<Ticket>()?;
    assert!(db.execute("INSERT INTO tickets VALUES (1, 1), (2, 'x')", &[]).is_err());
    assert_eq!(Ticket::count(), 0);
    Ok(())
}

lazy_record! {
    struct Memo { attrs { text: String } table {} }
}

#[test]
fn a_file_in_utf16_keeps_text_as_it_is_or_refuses_it() -> Result<()> {
    let file = Scratch::new().sql(
        "PRAGMA encoding = 'UTF-16le'; CREATE TABLE memos (id integer PRIMARY KEY, text text)",
    );
    let _db = file.open::<Memo>()?;
    let write = |text: &str| Memo::new(|m| _ = m.text(text));
    let mut kept = write("å\0😀\u{FFFD}")?;
    assert_refused(write("a\u{FFFE}"), "column \"text\": a file in UTF-16 cannot hold");
    assert_refused(kept.update(|m| _ = m.text("\u{FFFF}")), "UTF-16");
    lazy_record::transaction(|| {
        (0..40).try_for_each(|_| write("").map(drop))?;
        assert_refused(write("\u{FFFF}"), "UTF-16");
        Ok(())
    })?;

    let _again = file.open::<Memo>()?;
    assert_eq!((Memo::count(), &Memo::fetch(1)?.text), (41, &kept.text));

    let utf8 = Scratch::new();
    let _db = utf8.open::<Memo>()?;
    write("\u{FFFE}\u{FFFF}")?;
    assert_eq!(utf8.rows("SELECT text FROM memos"), "\u{FFFE}\u{FFFF}");
    Ok(())
}

#[test]
fn a_default_in_a_file_in_utf16_is_kept_as_it_is_or_refused() {
    for text in ["å😀", "a\0b", "\u{FFFF}"] {
        let file = Scratch::new().sql(
            "PRAGMA encoding = 'UTF-16be'; CREATE TABLE memos (id integer PRIMARY KEY);
             INSERT INTO memos VALUES (1)",
        );
        let added = file.migrate(|s| s.change_table("memos", |t| _ = t.text("text").default(text)));
        match text {
            "å😀" => {
                assert_eq!(added.map(|_| file.rows("SELECT text FROM memos")).unwrap(), text)
            }
            _ => assert_refused(added.map(|_| file.rows("SELECT text FROM memos")), "UTF-16"),
        }
    }
}
