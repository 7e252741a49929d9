//! Jobs in which a quadratic cost can hide. These check the answers, and count the steps where the
//! user's own code can see them. `tests/through_costs.rs` has the jobs where it cannot, and the
//! benchmark's growth table has the times.

use lazy_record::{Result, lazy_record};
use std::cell::Cell;
use std::cmp::Ordering;

thread_local!(static STEPS: Cell<u64> = const { Cell::new(0) });

fn step() -> bool {
    STEPS.set(STEPS.get() + 1);
    true
}

/// A number that counts its comparisons.
#[derive(Clone, Debug, Default)]
struct Counted(u64);

impl PartialEq for Counted {
    fn eq(&self, other: &Self) -> bool {
        step() && self.0 == other.0
    }
}

impl PartialOrd for Counted {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        step().then(|| self.0.cmp(&other.0))
    }
}

lazy_record! {
    struct Owner { has_many { pets: Pet [inverse_of: owner] } }

    struct Pet {
        attrs { rank: Counted, done: bool, weight: f64, name: String, tag: Option<u64> }
        validates { tag: [uniqueness().scope(Pet::OWNER_ID)] }
        belongs_to { owner: Owner }
        has_many { siblings: Pet [through: owner.pets] }
        indexes { done, rank [sorted] }
    }

    struct Product { attrs { code: Option<String> } validates { code: [uniqueness().ignore_case()] } }
}

const SIZE: u64 = 10_000;

fn owner_of_many() -> Result<Owner> {
    let owner = Owner::new(|_| {})?;
    for n in 0..SIZE {
        owner.pets().create(|p| _ = p.rank(Counted(n * 7919 % SIZE)).weight(n as f64).tag(n))?;
    }
    Ok(owner)
}

#[track_caller]
fn assert_steps_for_each(most: u64) {
    let steps = STEPS.take();
    assert!(steps <= most * SIZE, "{steps} steps");
}

#[test]
fn long_lists_and_orders() -> Result<()> {
    owner_of_many()?;
    let all = Pet::all();
    let size = SIZE as usize;
    assert_eq!(all.where_by(Pet::OWNER_ID.one_of(all.pluck(Pet::OWNER_ID))).count(), size);
    assert_eq!(all.where_by(Pet::WEIGHT.one_of(all.pluck(Pet::WEIGHT))).count(), size);
    assert_eq!(all.where_by(Pet::WEIGHT.one_of(vec![f64::NAN; size])).count(), 0);
    STEPS.take();
    assert_eq!(all.where_not(Pet::RANK.one_of(vec![Counted(1); size])).count(), size - 1);
    assert_steps_for_each(4);

    all.update_all(|p| p.rank = Counted(0))?;
    STEPS.take();
    let ordered = (0..1000).fold(all.order(Pet::NAME), |pets, _| pets.order(Pet::RANK));
    assert_eq!(ordered.ids(), all.ids());
    assert_steps_for_each(20);
    Ok(())
}

#[test]
fn conditions_and_finds_on_a_through() -> Result<()> {
    owner_of_many()?;
    STEPS.take();
    assert_eq!(Pet::where_by(Pet::SIBLINGS.exists()).count(), SIZE as usize);
    assert!(Pet::where_by(Pet::SIBLINGS.matches(!Pet::RANK.lt(Counted(SIZE)))).is_empty());
    assert_steps_for_each(2);
    for pet in Pet::all() {
        let siblings = pet.siblings();
        assert_eq!((siblings.first().unwrap().id(), siblings.count()), (1, SIZE as usize));
        assert_eq!(siblings.find(pet.id()), Some(pet));
    }
    Ok(())
}

#[test]
fn a_union_asks_its_operands_only_for_what_is_wanted() -> Result<()> {
    owner_of_many()?;
    let operand = |rest| Pet::where_(move |p| step() && p.id() % 3 == rest);
    let union = operand(0).or(&operand(1)).where_not(Pet::ID.eq(1)).or(&operand(0));
    STEPS.take();
    assert_eq!((1..=SIZE).filter(|&id| union.find(id).is_some()).count(), 6666);
    assert_steps_for_each(3);
    Ok(())
}

#[test]
fn a_queue_is_drained_in_another_order() -> Result<()> {
    let owner = owner_of_many()?;
    STEPS.take();
    let waiting = Pet::where_by(Pet::DONE.eq(false)).order(Pet::RANK.desc()).order(Pet::ID);
    for rank in (0..SIZE).rev() {
        let mut next = waiting.first().unwrap();
        assert_eq!(next.rank.0, rank);
        next.update(|p| p.done = true)?;
    }
    assert_steps_for_each(300);
    for rank in 0..SIZE {
        let next = owner.pets().order(Pet::RANK).first().unwrap();
        assert_eq!(next.rank.0, rank);
        next.destroy()?;
    }
    assert_steps_for_each(300);
    Ok(())
}

#[test]
fn a_query_uses_the_index_of_a_uniqueness_rule() -> Result<()> {
    let owner = Owner::new(|_| {})?;
    for (tag, code) in [(1, "a"), (2, "B")] {
        owner.pets().create(|p| _ = p.tag(tag)).and(Product::new(|p| _ = p.code(code)))?;
    }
    let by_code = |code| Product::where_by(Product::CODE.eq(code));
    assert_eq!(by_code("B").explain(), "index on Product.code");
    assert_eq!((by_code("B").ids(), by_code("b").ids()), (vec![2], vec![]));
    let scoped = Pet::where_by(Pet::TAG.eq(2).and(Pet::OWNER.is(&owner)));
    assert_eq!((scoped.ids(), &*scoped.explain()), (vec![2], "index on Pet.tag"));
    assert_eq!(Pet::where_by(Pet::TAG.eq(2)).ids(), [2]);
    Ok(())
}

#[test]
fn a_condition_that_stands_many_times_in_another() -> Result<()> {
    Owner::new(|o| _ = o.pets.build(|_| {}).build(|_| {}))?;
    let mut condition = Pet::RANK.eq(Counted(0));
    // Were each copy worked out afresh, every level would multiply the steps by 8 or more. Each
    // level is checked, so that this fails long before it would hang.
    for level in 1..=15 {
        let wide = (0..7).fold(condition.clone(), |all, _| all.and(condition.clone()));
        condition = Pet::SIBLINGS.matches(wide);
        STEPS.take();
        assert_eq!(Pet::where_by(condition.clone()).ids(), [1, 2]);
        let steps = STEPS.take();
        assert!((1..=100).contains(&steps), "{steps} steps at level {level}");
    }
    Ok(())
}
