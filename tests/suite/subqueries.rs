//! Relations as conditions.

use lazy_record::{Result, isolate, lazy_record};
use std::cell::Cell;

thread_local!(static CALLS: Cell<usize> = const { Cell::new(0) });

fn is_old(pet: &Pet) -> bool {
    CALLS.set(CALLS.get() + 1);
    pet.age > 9
}

lazy_record! {
    struct Person { has_many { pets: Pet [inverse_of: owner] } }

    struct Pet {
        attrs { age: u8 }
        belongs_to { owner: Person [optional] }
        has_many { siblings: Pet [through: owner.pets] }
        scopes { old => where_(|p| is_old(p)) }
    }
}

fn pets(owner: &Person, ages: &[u8]) {
    for &age in ages {
        owner.pets().create(|p| p.age = age).unwrap();
    }
}

#[test]
fn a_relation_is_a_lazy_condition_that_runs_once() -> Result<()> {
    let old = Pet::old().condition();
    let oldest = Pet::old().order(Pet::AGE.desc()).limit(1).condition();
    let jo = Person::new(|_| {})?;
    let al = Person::new(|_| {})?;
    pets(&jo, &[1, 10, 12]);
    pets(&al, &[11, 2]);
    for (condition, others, owners) in
        [(old, vec![1, 5], vec![1, 2]), (oldest, vec![1, 2, 4, 5], vec![1])]
    {
        CALLS.take();
        assert_eq!(Pet::all().where_not(condition.clone()).ids(), others);
        assert_eq!(CALLS.take(), 5);
        assert_eq!(
            Pet::where_by(Pet::SIBLINGS.matches(condition.clone())).distinct(Pet::OWNER_ID).len(),
            owners.len()
        );
        assert!(CALLS.take() <= 5);
        assert_eq!(Person::where_by(Person::PETS.matches(condition.clone())).ids(), owners);
        assert!(
            isolate(|| Pet::new(|p| p.age = 20).is_ok() && Pet::where_by(condition).is_empty())
        );
    }
    assert_eq!(Pet::where_by(al.pets().condition().or(Pet::AGE.eq(1))).ids(), [1, 4, 5]);
    Ok(())
}

#[test]
fn relations_nest_without_limit() -> Result<()> {
    pets(&Person::new(|_| {})?, &[1, 2, 3, 4, 5]);
    let mut nested = Pet::all();
    for _ in 0..10_000 {
        let inner = nested.limit(4).condition();
        nested = Pet::where_by(inner.clone().or(inner));
    }
    assert_eq!(nested.count(), 4);
    Ok(())
}
