//! Changes that did not come through this registry.

use crate::{Person, Pet, Scratch, assert_refused, person};
use lazy_record::{Error, Event, Result, observe, transaction};
use std::sync::mpsc;

#[test]
fn a_write_catches_up_first_and_a_rollback_does_not_undo_that() -> Result<()> {
    let file = Scratch::new();
    file.open::<Person>()?;
    let (mut jo, al, _same) = (person("Jo")?, person("Al")?, person("same")?);
    jo.friends().push(&al)?;
    let (stale, (sender, events)) = (jo.edit(), mpsc::channel());
    let _guard = observe::<Person>(move |event, person| sender.send((event, person.id())).unwrap());
    file.run(
        "UPDATE people SET visits = 5 WHERE id = 1; DELETE FROM people WHERE id = 2;
         INSERT INTO people VALUES (4, 'Bo', 0); INSERT INTO people_friends VALUES (1, 4, NULL)",
    );
    assert_eq!(Person::count(), 3);
    assert!(transaction(|| person("undone").and(Err::<(), _>(Error::abort("no")))).is_err());
    assert_eq!(
        events.try_iter().collect::<Vec<_>>(),
        [(Event::Updated, 1), (Event::Created, 4), (Event::Destroyed, 2)]
    );
    assert!(matches!(stale.save(), Err(Error::Stale { .. })));
    assert!(matches!(al.destroy(), Err(Error::Destroyed { .. })));

    file.run("UPDATE people SET visits = 10, name = 'Joe' WHERE id = 1");
    jo.update(|p| p.visits += 1)?;
    jo.friends().push(&person("last")?)?;
    assert_eq!((jo.visits, jo.name.as_str(), jo.friends().ids()), (11, "Joe", vec![4, 5]));
    file.assert_equals_memory();
    Ok(())
}

#[test]
fn a_file_that_no_longer_fits_leaves_memory_as_it_was() -> Result<()> {
    let file = Scratch::new();
    let db = file.open::<Person>()?;
    person("Jo")?;
    file.run("UPDATE people SET name = 'Joe'; INSERT INTO people VALUES (2, 'Al', -1)");
    assert_refused(db.refresh(), "id 2: column \"visits\"");
    assert!(person("Bo").is_err());
    assert_eq!(Person::all().pluck(Person::NAME), ["Jo"]);
    file.run("UPDATE people SET visits = 0; ALTER TABLE people RENAME name TO called");
    assert_refused(db.refresh(), "no column \"name\"");
    file.run("ALTER TABLE people RENAME called TO name");
    db.refresh()?;
    file.assert_equals_memory();
    Ok(())
}

#[test]
fn what_triggers_do_is_read_back() -> Result<()> {
    let file = Scratch::new();
    file.open::<Person>()?;
    file.run(
        "CREATE TRIGGER counts AFTER INSERT ON pets BEGIN UPDATE people SET visits = visits + 1 WHERE id = new.owner_id; END;
         CREATE TRIGGER befriends AFTER INSERT ON people BEGIN INSERT INTO people_friends VALUES (new.id, 1, 1); END;
         CREATE TRIGGER clears AFTER UPDATE OF name ON people BEGIN DELETE FROM toys; END;
         CREATE TRIGGER ignores BEFORE INSERT ON people WHEN new.name = '' BEGIN SELECT RAISE(IGNORE); END",
    );
    let mut jo = person("Jo")?;
    jo.pets().create(|pet| _ = pet.toys.build(|_| {}))?;
    assert_eq!((Person::fetch(1)?.visits, jo.friends().ids()), (1, vec![1]));
    assert!(
        transaction(|| jo.pets().create(|_| {}).and(Err::<(), _>(Error::abort("no")))).is_err()
    );
    jo.update(|p| p.visits += 10)?;
    assert_eq!((jo.visits, Pet::fetch(1)?.toys().count()), (11, 1));
    jo.update(|p| _ = p.name("Joe"))?;
    assert_eq!(Pet::fetch(1)?.toys().count(), 0);
    assert_refused(person(""), "reached 0 rows");
    file.assert_equals_memory();
    Ok(())
}
