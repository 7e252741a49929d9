//! Forks, the clock and sequences.

use lazy_record::testing::{freeze_time, sequence, unfreeze_time};
use lazy_record::{Error, Registry, Result, isolate, lazy_record, now, observe, transaction};
use std::sync::Mutex;
use std::time::{Duration, UNIX_EPOCH};

static FORKED_IN_HOOK: Mutex<Option<Registry>> = Mutex::new(None);

lazy_record! {
    struct Owner {
        has_many { pets: Pet [inverse_of: owner, dependent: destroy], favourites: Pet }
        options { timestamps }
    }

    struct Pet {
        attrs { name: String }
        validates { name: [uniqueness()] }
        belongs_to { owner: Owner }
        indexes { name [sorted] }
        hooks {
            after_initialize(_) { sequence("hooks"); }
            after_destroy(pet) {
                if pet.name == "forks" {
                    *FORKED_IN_HOOK.lock().unwrap() = Some(Registry::current().fork());
                }
            }
        }
    }
}

fn fill(names: [&str; 3]) -> Result<Owner> {
    let owner = Owner::new(|o| _ = o.id(7))?;
    for name in names {
        owner.pets().create(|p| _ = p.name(name))?;
    }
    owner.favourites().replace_ids([3, 1])?;
    Ok(owner)
}

fn state() -> String {
    let lists: Vec<_> =
        Owner::all().iter().map(|o| (o.pets().ids(), o.favourites().ids())).collect();
    format!("{} {lists:?}", Pet::all().order(Pet::NAME).inspect())
}

#[test]
fn a_fork_is_equal_and_then_independent() -> Result<()> {
    let owner = fill(["c", "a", "b"])?;
    owner.pets().create(|p| _ = p.name("gone"))?.destroy()?;
    let _guard = observe::<Pet>(|_, _| panic!("the original heard of the fork"));
    let (before, fork) = (state(), Registry::current().fork());
    fork.enter(|| -> Result<()> {
        assert_eq!((state(), sequence("hooks")), (before.clone(), 5));
        assert!(Pet::where_by(Pet::NAME.gt("a")).explain().contains("index"));
        assert!(Pet::new(|p| _ = p.name("a").owner_id(7)).is_err());
        assert!(matches!(Pet::new(|p| _ = p.owner(&owner)), Err(Error::OtherRegistry { .. })));
        assert_eq!(Pet::new(|p| _ = p.name("d").owner_id(7))?.id(), 5);
        assert_eq!(Pet::where_(|p| p.registry() == fork).count(), 4);
        Owner::fetch(7)?.destroy()
    })?;
    assert_eq!((state(), sequence("hooks")), (before, 5));
    assert_eq!(fork.enter(Pet::count), 0);
    Ok(())
}

#[test]
fn a_fork_in_the_middle_of_a_write_has_what_was_committed() -> Result<()> {
    let owner = fill(["a", "forks", "b"])?;
    let (before, in_predicate) = (state(), Mutex::new(Vec::new()));
    transaction(|| {
        Pet::fetch(1)?.update(|p| _ = p.name("z"))?;
        owner.pets().create(|p| _ = p.name("new"))?;
        Pet::where_(|p| (in_predicate.lock().unwrap().push(p.registry().fork()), true).1).count();
        owner.destroy()
    })?;
    let mut forks = in_predicate.into_inner().unwrap();
    forks.extend(FORKED_IN_HOOK.lock().unwrap().take());
    assert_eq!(forks.len(), 5);
    for fork in forks {
        fork.make_current();
        assert_eq!(state(), before);
        assert_eq!(Pet::new(|p| _ = p.name("z").owner_id(7))?.id(), 4);
        Owner::fetch(7)?.destroy()?;
        assert_eq!(Pet::count(), 0);
    }
    Ok(())
}

#[test]
fn a_frozen_clock_is_exact_and_belongs_to_its_registry() -> Result<()> {
    let (early, late) = (UNIX_EPOCH + Duration::new(5, 7), UNIX_EPOCH + Duration::from_secs(90));
    freeze_time(late);
    let mut owner = Owner::new(|_| {})?;
    freeze_time(early);
    owner.update(|_| {})?;
    assert_eq!((*owner.created_at(), *owner.updated_at()), (late, early));
    assert_eq!(Registry::current().fork().enter(now), early);
    assert!(isolate(now) > late);
    unfreeze_time();
    assert!(now() > late);
    Ok(())
}

#[test]
fn a_sequence_is_never_rolled_back() {
    let failed = transaction(|| Err::<(), _>(Error::abort(sequence("b").to_string())));
    assert_eq!(crate::refusal(failed), "aborted: 1");
    assert_eq!(["a", "b", "a", "c"].map(sequence), [1, 2, 2, 1]);
    assert_eq!(isolate(|| sequence("a")), 1);
}
