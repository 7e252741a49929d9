//! `update_all_unchecked` skips rules, hooks and timestamps, but not keys.

use crate::refusal;
use lazy_record::{Result, lazy_record};
use std::cell::RefCell;

thread_local!(static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

fn log(entry: impl std::fmt::Debug) {
    LOG.with_borrow_mut(|log| log.push(format!("{entry:?}")));
}

lazy_record! {
    struct Person {
        attrs { age: u8 }
        has_many { pets: Pet [inverse_of: owner] }
        hooks {
            before_save(_) { log("before_save"); }
            before_update(_) { log("before_update"); }
            after_update(_) { log("after_update"); }
            after_save(_) { log("after_save"); }
            after_commit(_) { log("after_commit"); }
        }
    }

    struct Pet {
        attrs { age: u8, tag: Option<u8> [key] }
        validates { age: [less_than(50)] }
        belongs_to { owner: Person [optional] }
        options { timestamps }
    }
}

fn pets(owner: &Person, ages: &[u8]) {
    for &age in ages {
        owner.pets().create(|p| p.age = age).unwrap();
    }
}

#[test]
fn an_unchecked_update_keeps_only_the_keys() -> Result<()> {
    pets(&Person::new(|_| {})?, &[1, 2]);
    let all = Pet::all();
    let stamps = all.pluck(Pet::UPDATED_AT);
    LOG.take();
    assert_eq!(all.update_all_unchecked(|p| p.age = 99)?, 2);
    assert_eq!(Person::all().update_all_unchecked(|p| p.age = 1)?, 1);
    assert_eq!(all.pluck(Pet::UPDATED_AT), stamps);
    assert!(LOG.take().is_empty());
    assert!(
        refusal(all.update_all_unchecked(|p| _ = p.owner_id(9))).contains("owner_id must exist")
    );
    assert!(
        refusal(all.update_all_unchecked(|p| _ = p.tag(1))).contains("tag has already been taken")
    );
    assert_eq!(all.pluck((Pet::AGE, Pet::TAG)), [(99, None); 2]);
    Ok(())
}
