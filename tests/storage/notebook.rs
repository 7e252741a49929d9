//! The example's file, from its first schema to its third and back.

#[path = "../../examples/notebook/migrations.rs"]
mod migrations;
#[path = "../../examples/notebook/models.rs"]
mod models;

use crate::Scratch;
use lazy_record::Result;
use lazy_record::sqlite::{Database, Migrator};
use models::{Note, Tag};

#[test]
fn the_notes_survive_a_rename_and_a_data_migration_both_ways() -> Result<()> {
    let file = Scratch::new();
    let migrator = Migrator::open(&file, migrations::migrations())?;
    migrator.migrate_to(20260101120000)?;
    file.run("INSERT INTO notes (text, tags) VALUES ('Milk', 'shop,home'), ('Call', 'home'), ('Idea', '')");
    let first = file.contents();

    Database::options()
        .migrations(migrations::migrations())
        .open::<Note>(&file)?
        .registry()
        .make_current();
    assert_eq!(Note::all().tagged("home").pluck(Note::BODY), ["Milk", "Call"]);
    assert_eq!(Note::fetch(1)?.tags().pluck(Tag::NAME), ["shop", "home"]);

    assert_eq!(migrator.rollback(2)?, [20260103150000, 20260102090000]);
    assert_eq!(file.contents(), first);
    Ok(())
}
