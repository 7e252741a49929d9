//! The second parameter of a hook: the old version of the record, or the event.

use lazy_record::{Event, Result, lazy_record, transaction};
use std::cell::RefCell;

thread_local!(static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

fn log(entry: impl std::fmt::Debug) {
    LOG.with_borrow_mut(|log| log.push(format!("{entry:?}")));
}

lazy_record! {
    struct Person {
        attrs { age: u8 }
        hooks {
            before_save(p, old) { log((1, p.age, old.map(|old| old.age))); }
            before_update(p, old) { log((2, p.age, old.age)); }
            after_update(p, old) { log((3, p.age, old.age)); }
            after_save(p, old) { log((4, p.age, old.map(|old| old.age))); }
            after_commit(_, event) { log(event); }
        }
    }
}

#[test]
fn hooks_get_the_old_version_and_the_event() -> Result<()> {
    let mut person = Person::new(|p| p.age = 5)?;
    assert_eq!(LOG.take(), ["(1, 5, None)", "(4, 5, None)", "Created"]);
    person.update(|p| p.age = 6)?;
    assert_eq!(
        LOG.take(),
        ["(1, 6, Some(5))", "(2, 6, 5)", "(3, 6, 5)", "(4, 6, Some(5))", "Updated"]
    );
    transaction(|| person.update(|_| {}).and(person.destroy()))?;
    assert_eq!(LOG.take().last(), Some(&format!("{:?}", Event::Destroyed)));
    Ok(())
}
