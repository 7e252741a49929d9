//! The queries of the growth table.

use crate::growth::{Job, seconds};
use lazy_record::{Result, lazy_record};
use std::hint::black_box;
use std::iter::from_fn;

lazy_record! {
    struct Owner {
        has_many {
            pets: Pet [inverse_of: owner],
            lines: Line,
            products: Product [through: lines.product],
        }
    }

    struct Pet {
        attrs { rank: u64, done: bool, weight: f64, tag: u64, name: String }
        validates { tag: [uniqueness()] }
        belongs_to { owner: Owner }
        has_many { siblings: Pet [through: owner.pets] }
        indexes { done, rank [sorted] }
    }

    struct Line { belongs_to { product: Product } }
    struct Product {}
}

/// Times a job on one owner's pets, which must find `share` of them.
fn on_pets(size: u64, share: u64, job: impl FnOnce(PetRelation<'static>) -> usize) -> Result<f64> {
    let owner = Owner::new(|_| {})?;
    for n in 0..size {
        owner.pets().create(|p| _ = p.rank(n * 7919 % size).weight(n as f64).tag(n))?;
    }
    seconds(|| {
        assert_eq!(job(Pet::all()) as u64, size / share);
        Ok(())
    })
}

fn owner_of_products(size: u64) -> Result<Owner> {
    let owner = Owner::new(|_| {})?;
    (0..size).try_for_each(|_| owner.products().create(|_| {}).map(drop))?;
    Ok(owner)
}

pub const JOBS: [(&str, Job); 13] = [
    ("`one_of` a list of repeats", |size| {
        on_pets(size, 1, |all| all.where_by(Pet::OWNER_ID.one_of(all.pluck(Pet::OWNER_ID))).count())
    }),
    ("`one_of` a list of floats", |size| {
        on_pets(size, 1, |all| all.where_by(Pet::WEIGHT.one_of(all.pluck(Pet::WEIGHT))).count())
    }),
    ("an order of 1,000 keys", |size| {
        on_pets(size, 1, |all| (0..1000).fold(all, |pets, _| pets.order(Pet::NAME)).ids().len())
    }),
    ("`exists` on a `through`", |size| {
        on_pets(size, 1, |all| all.where_by(Pet::SIBLINGS.exists()).count())
    }),
    ("`first` on each record's `through`", |size| {
        on_pets(size, 1, |all| all.iter().filter_map(|pet| pet.siblings().first()).count())
    }),
    ("`find` each id in a union", |size| {
        on_pets(size, 2, |all| {
            let union = all.where_(|p| p.tag % 4 == 0).or(&all.where_(|p| p.tag % 4 == 1));
            (1..=size).filter_map(|id| union.find(id)).count()
        })
    }),
    ("`find_by` each unique value", |size| {
        on_pets(size, 1, |all| (0..size).filter_map(|tag| all.find_by(Pet::TAG.eq(tag))).count())
    }),
    ("drain a filtered queue in another order", |size| {
        on_pets(size, 1, |all| {
            let waiting = all.where_by(Pet::DONE.eq(false)).order(Pet::RANK);
            from_fn(|| waiting.first()?.update(|p| p.done = true).ok()).count()
        })
    }),
    ("drain a queue of two states", |size| {
        on_pets(size, 1, |all| {
            from_fn(|| all.find_by(Pet::DONE.one_of([true, false]))?.destroy().ok()).count()
        })
    }),
    ("many owners push one record on a `through`", |size| {
        let product = Product::new(|_| {})?;
        seconds(|| (0..size).try_for_each(|_| Owner::new(|_| {})?.products().push(&product)))
    }),
    ("`count` a stored list, again and again", |size| {
        let lines = owner_of_products(size)?.lines();
        seconds(|| (0..size).try_for_each(|_| Ok(_ = black_box(lines.count()))))
    }),
    ("drain a `through` of join records", |size| {
        let products = owner_of_products(size)?.products();
        seconds(|| {
            from_fn(|| products.first())
                .try_for_each(|next| products.remove(&next).and(next.destroy()))
        })
    }),
    ("`like`, on 10 bytes of text and 1 of pattern", |size| {
        let (run, owner) = ("a".repeat(size as usize), Owner::new(|_| {})?);
        owner.pets().create(|p| p.name = run.repeat(10))?;
        seconds(|| Ok(_ = black_box(Pet::find_by(Pet::NAME.like(format!("%{run}b%"))))))
    }),
];
