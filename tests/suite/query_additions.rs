//! Hooks with a second parameter, relations as conditions, and the rarer results and writes.

use crate::refusal;
use lazy_record::{Event, Result, Value, isolate, lazy_record, transaction};
use std::cell::RefCell;
use std::time::Duration;

thread_local!(static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

fn log(entry: impl std::fmt::Debug) -> bool {
    LOG.with_borrow_mut(|log| log.push(format!("{entry:?}")));
    true
}

lazy_record! {
    struct Person {
        attrs { age: u8 }
        has_many { pets: Pet [inverse_of: owner] }
        hooks {
            before_save(p, old) { log((1, p.age, old.map(|old| old.age))); }
            before_update(p, old) { log((2, p.age, old.age)); }
            after_update(p, old) { log((3, p.age, old.age)); }
            after_save(p, old) { log((4, p.age, old.map(|old| old.age))); }
            after_commit(_, event) { log(event); }
        }
    }

    struct Pet {
        attrs { age: u8, kind: Option<String>, nap: Option<Duration>, tag: Option<u8> [key] }
        validates { age: [less_than(50)] }
        belongs_to { owner: Person [optional] }
        has_many { siblings: Pet [through: owner.pets] }
        scopes { old => where_(|p| log(p.id()) && p.age > 9) }
        options { timestamps }
    }
}

fn pets(owner: &Person, ages: &[u8]) {
    ages.iter().for_each(|&age| _ = owner.pets().create(|p| p.age = age).unwrap());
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

#[test]
fn an_association_is_read_through_a_builder() -> Result<()> {
    let (jo, al) = (Person::new(|_| {})?, Person::new(|_| {})?);
    pets(&jo, &[1, 2]);
    let mut pet = Pet::build(|_| {});
    assert_eq!(Pet::OWNER.of(&pet), None);
    pet.owner_id(1);
    assert_eq!((Pet::OWNER.of(&pet), Pet::SIBLINGS.of(&pet)), (Some(jo.clone()), Pet::find(1)));
    assert_eq!(Person::PETS.of(&jo.edit()), Pet::find(1));
    let mut edit = al.edit();
    edit.pets.build(|_| {}).push(&Pet::fetch(2)?);
    assert_eq!(Person::PETS.of(&edit), Pet::find(2));
    assert_eq!(Person::PETS.of(jo.edit().pets(Pet::all().none())), None);
    Ok(())
}

#[test]
fn a_relation_is_a_lazy_condition_that_runs_once() -> Result<()> {
    let (old, oldest) =
        (Pet::old().condition(), Pet::old().order(Pet::AGE.desc()).limit(1).condition());
    let (jo, al) = (Person::new(|_| {})?, Person::new(|_| {})?);
    pets(&jo, &[1, 10, 12]);
    pets(&al, &[11, 2]);
    for (condition, others, owners) in
        [(old, vec![1, 5], vec![1, 2]), (oldest, vec![1, 2, 4, 5], vec![1])]
    {
        LOG.take();
        assert_eq!(Pet::all().where_not(condition.clone()).ids(), others);
        assert_eq!(LOG.take().len(), 5);
        assert_eq!(
            Pet::where_by(Pet::SIBLINGS.matches(condition.clone())).distinct(Pet::OWNER_ID).len(),
            owners.len()
        );
        assert!(LOG.take().len() <= 5);
        assert_eq!(Person::where_by(Person::PETS.matches(condition.clone())).ids(), owners);
        assert!(
            isolate(|| Pet::new(|p| p.age = 20).is_ok() && Pet::where_by(condition).is_empty())
        );
    }
    assert_eq!(Pet::where_by(al.pets().condition().or(Pet::AGE.eq(1))).ids(), [1, 4, 5]);

    let mut nested = Pet::all();
    for _ in 0..10_000 {
        let inner = nested.limit(4).condition();
        nested = Pet::where_by(inner.clone().or(inner));
    }
    assert_eq!(nested.count(), 4);
    Ok(())
}

#[test]
fn contains_total_tuples_and_lists() -> Result<()> {
    for (age, kind, nap) in [
        (1, Some("cat"), Some(3)),
        (1, None, None),
        (1, Some("cat"), Some(4)),
        (2, Some("cat"), None),
    ] {
        Pet::new(|p| {
            _ = p.age(age).kind(kind.map(String::from)).nap(nap.map(Duration::from_secs))
        })?;
    }
    let (all, cat) = (Pet::all(), Some("cat".to_owned()));
    assert!(all.limit(2).contains(&Pet::fetch(2)?) && !all.limit(2).contains(&Pet::fetch(3)?));
    assert!(!all.contains(&isolate(|| Pet::new(|_| {}))?));
    assert_eq!(all.total(Pet::NAP), Duration::from_secs(7));
    assert_eq!(all.distinct((Pet::AGE, Pet::KIND)), [(1, cat.clone()), (1, None), (2, cat)]);
    assert_eq!(all.group_by((Pet::AGE, Pet::KIND, Pet::OWNER_ID))[0].1.ids(), [1, 3]);
    assert_eq!(all.distinct::<u8, false>(Pet::AGE), [1, 2]);

    let listed = |text, list| all.where_args(text, &[list]).map(|found| found.ids());
    assert_eq!(listed("id IN (?, 1)", Value::list([4, 3]))?, [1, 3, 4]);
    assert_eq!(
        (
            listed("id IN (?)", Value::list([0; 0]))?.len(),
            listed("id NOT IN (?)", Value::list([0; 0]))?.len()
        ),
        (0, 4)
    );
    assert!(refusal(listed("id = ?", Value::list([1]))).contains("only in `IN (?)`"));
    assert!(refusal(listed("id IN (?)", Value::list(["1"]))).contains("needs a number"));
    Ok(())
}

#[test]
fn an_unchecked_update_keeps_only_the_keys() -> Result<()> {
    pets(&Person::new(|_| {})?, &[1, 2]);
    let (all, stamps) = (Pet::all(), Pet::all().pluck(Pet::UPDATED_AT));
    LOG.take();
    assert_eq!(
        (
            all.update_all_unchecked(|p| p.age = 99)?,
            Person::all().update_all_unchecked(|p| p.age = 1)?
        ),
        (2, 1)
    );
    assert_eq!((all.pluck(Pet::UPDATED_AT), LOG.take().len()), (stamps, 0));
    assert!(
        refusal(all.update_all_unchecked(|p| _ = p.owner_id(9))).contains("owner_id must exist")
    );
    assert!(
        refusal(all.update_all_unchecked(|p| _ = p.tag(1))).contains("tag has already been taken")
    );
    assert_eq!(all.pluck((Pet::AGE, Pet::TAG)), [(99, None); 2]);
    Ok(())
}
