//! One test, alone in its process, since it counts all that the process allocates.

use lazy_record::{Error, Result, lazy_record, transaction};
use stats_alloc::{INSTRUMENTED_SYSTEM, StatsAlloc};
use std::alloc::System;

#[global_allocator]
static ALLOCATOR: &StatsAlloc<System> = &INSTRUMENTED_SYSTEM;

lazy_record! {
    struct Plain { attrs { n: u64 } }
    struct Linked {
        attrs { n: u64 }
        validates { n: [uniqueness()] }
        belongs_to { plain: Plain }
        has_many { others: Plain }
        indexes { n [sorted] }
    }
}

fn bytes_gained(work: impl FnOnce()) -> isize {
    let live = || {
        ALLOCATOR.stats().bytes_allocated as isize - ALLOCATOR.stats().bytes_deallocated as isize
    };
    let before = live();
    work();
    live() - before
}

#[test]
fn memory_follows_the_number_of_living_records() {
    let create = || Plain::new(|_| {}).unwrap();
    let owner = create();
    assert!(bytes_gained(|| (0..200_000).for_each(|_| create().destroy().unwrap())) < 20_000);

    let churn = |n| -> Result<()> {
        Linked::new(|l| _ = l.n(n).plain(&owner).others([&owner]))?.destroy()?;
        _ = transaction(|| Plain::new(|_| {}).and(Err::<(), _>(Error::abort("undo"))));
        Ok(())
    };
    assert!(bytes_gained(|| (0..20_000).try_for_each(churn).unwrap()) < 20_000);

    let fill = || (0..50_000).for_each(|_| drop(create()));
    assert!(bytes_gained(|| lazy_record::isolate(fill)) < 20_000);
    lazy_record::reset();
    assert!(bytes_gained(fill) / 50_000 - size_of::<PlainAttrs>() as isize <= 96);

    #[cfg(feature = "json")]
    {
        lazy_record! {
            struct Pet { belongs_to { owner: Owner } json {} }
            struct Owner { has_many { pets: Pet [inverse_of: owner] } json {} }
        }
        let (key, mentions) = ("_".repeat(30_000), [r#"{"id":1}"#; 3000].join(","));
        let before = ALLOCATOR.stats().bytes_allocated;
        lazy_record::json::load::<Pet>(format!(
            r#"{{"id":1,"owner{key}":{{"pets":[{mentions}]}}}}"#
        ))
        .unwrap();
        assert!(ALLOCATOR.stats().bytes_allocated - before < 10 << 20);
    }

    #[cfg(feature = "regex")]
    {
        lazy_record! {
            struct Matched { attrs { n: u8, text: String } validates { text: [format_without(pattern())] } }
        }
        fn pattern() -> String {
            format!(r"\w{{60}}{}", Matched::count())
        }
        assert!(
            bytes_gained(|| (0..24).for_each(|_| _ = Matched::new(|_| {}).unwrap())) < 64 << 20
        );
    }
}
