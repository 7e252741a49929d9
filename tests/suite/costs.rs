//! Jobs in which a quadratic cost can hide. These check the answers, and count the steps where the
//! user's own code can see them. The benchmark's growth table has the times.

use crate::refusal;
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
    struct Owner {
        has_many {
            pets: Pet [inverse_of: owner],
            lines: Line,
            products: Product [through: lines.product],
        }
    }

    struct Pet {
        attrs { rank: Counted, done: bool, weight: f64, name: String, tag: Option<u64> }
        validates { tag: [uniqueness().scope(Pet::OWNER_ID)] }
        belongs_to { owner: Owner }
        has_many { siblings: Pet [through: owner.pets] }
        indexes { done, rank [sorted] }
    }

    struct Line { belongs_to { product: Product } }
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
    let (all, size) = (Pet::all(), SIZE as usize);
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
fn a_through_by_way_of_a_stored_list() -> Result<()> {
    let shared = Product::new(|_| {})?;
    (0..SIZE).try_for_each(|_| Owner::new(|_| {})?.products().push(&shared))?;
    assert_eq!(Line::count(), SIZE as usize);

    lazy_record::reset();
    let big = Owner::new(|_| {})?;
    for _ in 0..SIZE {
        let product = big.products().create(|_| {})?;
        assert_eq!(big.products().find(product.id()), Some(product));
        assert_eq!(big.lines().count(), Product::count());
    }
    for id in 1..=SIZE {
        let first = big.products().first().unwrap();
        assert_eq!(first.id(), id);
        big.products().remove(&first).and(first.destroy())?;
    }
    Ok(())
}

#[test]
fn a_union_asks_its_sides_only_for_what_is_wanted() -> Result<()> {
    owner_of_many()?;
    let side = |rest| Pet::where_(move |p| step() && p.id() % 3 == rest);
    let union = side(0).or(&side(1)).where_not(Pet::ID.eq(1)).or(&side(0));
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
    let mut condition = Pet::NAME.eq("");
    for _ in 0..15 {
        let wide = (0..7).fold(condition.clone(), |all, _| all.and(condition.clone()));
        condition = Pet::SIBLINGS.matches(wide);
    }
    assert_eq!(Pet::where_by(condition).ids(), [1, 2]);
    Ok(())
}

#[test]
fn like_reads_its_text_once() -> Result<()> {
    Product::new(|p| _ = p.code("a".repeat(1 << 20)))?;
    let run = "a".repeat(60_000);
    for (pattern, count) in
        [(format!("%{run}b"), 0), (format!("%{run}b%"), 0), (format!("%_{run}_%"), 1)]
    {
        assert_eq!(Product::where_by(Product::CODE.like(&pattern)).count(), count);
        assert_eq!(Product::all().where_args("code LIKE ?", &[pattern.into()])?.count(), count);
    }
    let gapped = Product::all().where_args("code LIKE ?", &[format!("%{run}_b%").into()]);
    assert!(refusal(gapped).contains("at most 1024 characters"));
    Ok(())
}

#[test]
fn like_agrees_with_its_definition() -> Result<()> {
    fn by_definition(pattern: &[char], text: &[char]) -> bool {
        match (pattern, text) {
            (['%', rest @ ..], _) => {
                (0..=text.len()).any(|skip| by_definition(rest, &text[skip..]))
            }
            ([wanted, rest @ ..], [found, after @ ..]) => {
                (*wanted == '_' || wanted.eq_ignore_ascii_case(found)) && by_definition(rest, after)
            }
            _ => pattern.is_empty() && text.is_empty(),
        }
    }
    let mut random = fastrand::Rng::with_seed(1);
    let mut word = |letters: &[char], most| -> Vec<char> {
        (0..random.usize(..most)).map(|_| letters[random.usize(..letters.len())]).collect()
    };
    let texts: Vec<_> =
        (0..60).map(|n| word(&['a', 'A', 'b', 'é'], if n < 55 { 9 } else { 170 })).collect();
    for text in &texts {
        Product::build(|p| _ = p.code(String::from_iter(text))).save_unchecked()?;
    }
    let long = |text: &Vec<char>| [&['%'], &text[text.len() / 2..], &['_', 'a', '%']].concat();
    let long: Vec<_> =
        texts.iter().map(|text| long(&text[..text.len().saturating_sub(2)].to_vec())).collect();
    for pattern in (0..300).map(|_| word(&['a', 'B', 'é', '%', '_', 'a'], 7)).chain(long) {
        let expected = (1..).zip(&texts).filter(|(_, text)| by_definition(&pattern, text));
        let ours = Product::where_by(Product::CODE.like(String::from_iter(&pattern))).ids();
        assert_eq!(ours, expected.map(|(id, _)| id).collect::<Vec<_>>(), "{pattern:?}");
    }
    Ok(())
}
