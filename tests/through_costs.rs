//! A small job on a large `through` must not follow the whole route.
//!
//! A route runs none of the user's code, but it gathers the rows that it passes. So the steps are
//! counted as allocated bytes. That counts the whole process, which is why there is one test here.

use lazy_record::{Result, lazy_record};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};
use std::alloc::System;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

lazy_record! {
    struct Owner {
        has_many {
            pets: Pet [inverse_of: owner],
            lines: Line,
            products: Product [through: lines.product],
        }
    }

    struct Pet {
        belongs_to { owner: Owner }
        has_many { siblings: Pet [through: owner.pets] }
    }

    struct Line { belongs_to { product: Product } }
    struct Product {}
}

const SIZE: usize = 2000;

/// To gather every member once takes 8 bytes for each, and a job may take half of that.
#[track_caller]
fn cheaply<T>(job: impl FnOnce() -> T) -> T {
    let before = ALLOCATOR.stats().bytes_allocated;
    let result = job();
    let bytes = ALLOCATOR.stats().bytes_allocated - before;
    assert!(bytes < 4 * SIZE, "{bytes} bytes");
    result
}

#[test]
fn a_small_job_on_a_large_through_is_cheap() -> Result<()> {
    by_way_of_keys()?;
    by_way_of_a_stored_list()?;
    lazy_record::reset();
    with_a_member_that_many_share()
}

fn by_way_of_keys() -> Result<()> {
    let owner = Owner::new(|_| {})?;
    for _ in 0..SIZE {
        owner.pets().create(|_| {})?;
    }
    let pet = Pet::fetch(1)?;
    assert_eq!(cheaply(|| pet.siblings().count()), SIZE);
    Ok(())
}

fn by_way_of_a_stored_list() -> Result<()> {
    let owner = Owner::new(|_| {})?;
    for _ in 1..SIZE {
        owner.products().create(|_| {})?;
    }
    // Each job follows a write, so that it cannot profit from the one before.
    let last = cheaply(|| owner.products().create(|_| {}))?;
    assert_eq!(cheaply(|| owner.products().find(last.id())), Some(last.clone()));
    cheaply(|| owner.products().remove(&last))?;
    assert_eq!(cheaply(|| owner.products().first()), Product::find(1));
    last.destroy()?;
    assert_eq!(cheaply(|| owner.lines().count()), SIZE - 1);

    // The first count has to follow the whole route, but the second has not.
    assert_eq!(owner.products().count(), SIZE - 1);
    assert_eq!(cheaply(|| owner.products().count()), SIZE - 1);
    Ok(())
}

fn with_a_member_that_many_share() -> Result<()> {
    let shared = Product::new(|_| {})?;
    for _ in 0..SIZE {
        Owner::new(|_| {})?.products().push(&shared)?;
    }
    let owner = Owner::new(|_| {})?;
    cheaply(|| owner.products().push(&shared))?;
    assert_eq!(Line::count(), SIZE + 1);
    Ok(())
}
