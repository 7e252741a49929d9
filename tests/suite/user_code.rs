//! `Drop`, `Clone`, `Hash` and `Debug` meet a whole store, and their own registry.

use lazy_record::{Error, Registry, Result, isolate, lazy_record, transaction};
use std::cell::RefCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::task::{Context, Waker};

thread_local!(static COUNTS: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) });

/// Writes down how many probed records it can see, whenever it is used.
#[derive(Default, PartialEq, Eq)]
struct Spy;

fn spy() {
    let count = Probed::count();
    _ = COUNTS.try_with(|counts| counts.borrow_mut().push(count));
}

impl Clone for Spy {
    fn clone(&self) -> Self {
        spy();
        Self
    }
}

impl Hash for Spy {
    fn hash<H: Hasher>(&self, _: &mut H) {
        spy();
    }
}

impl fmt::Debug for Spy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        spy();
        f.write_str("spy")
    }
}

impl Drop for Spy {
    fn drop(&mut self) {
        spy();
    }
}

lazy_record! {
    struct Probed { attrs { spy: Spy } indexes { spy } }
    struct Note { attrs { text: String } }
    struct Link { attrs { previous: Option<Link> } }
}

impl Drop for Note {
    fn drop(&mut self) {
        assert_eq!(Note::all().ids().len(), Note::count());
    }
}

/// What the spies saw while the closure ran, without repeats.
fn seen(body: impl FnOnce()) -> Vec<usize> {
    COUNTS.take();
    body();
    let mut counts = COUNTS.take();
    counts.dedup();
    counts
}

#[test]
fn a_models_drop_may_read_the_registry() -> Result<()> {
    let mut note = Note::new(|_| {})?;
    note.update(|n| _ = n.text("new"))?;
    _ = transaction(|| Note::new(|_| {}).and(Err::<(), _>(Error::abort("undo"))));
    assert_eq!(Note::all().pluck(Note::TEXT), ["new"]);
    note.destroy()
}

#[test]
fn an_attributes_code_runs_in_the_registry_of_its_record() -> Result<()> {
    Probed::new(|_| {})?;
    let mut second = isolate(|| Probed::new(|_| {}).and(Probed::new(|_| {})))?;
    let (all, old) = (second.registry().enter(Probed::all), second.clone());
    assert_eq!(seen(|| second.update(|_| {}).unwrap()), [2]);
    assert_eq!(seen(|| second.update(|_| {}).unwrap()), [2]);
    assert_eq!(seen(|| drop(old)), [2]);
    assert_eq!(seen(|| _ = (second.inspect(), second.attributes(), all.inspect())), [2]);
    assert_eq!(seen(|| std::mem::forget(all.distinct(Probed::SPY))), [2]);
    assert_eq!(seen(|| _ = second.edit().save()), [2]);
    assert_eq!(seen(|| drop(second)), [2]);
    assert_eq!(seen(|| drop(all)), [0], "an empty registry stands in for one that is gone");
    Ok(())
}

#[test]
fn a_rollback_is_complete_before_any_of_it_is_seen() {
    let undone = || {
        (0..3).try_for_each(|_| Probed::new(|_| {}).map(drop))?;
        COUNTS.take();
        Err::<(), _>(Error::abort("undo"))
    };
    assert_eq!(seen(|| _ = transaction(undone)), [0]);
}

#[test]
fn a_task_is_dropped_in_its_own_registry() -> Result<()> {
    struct Guard;
    impl Drop for Guard {
        fn drop(&mut self) {
            Note::destroy_all().unwrap();
        }
    }
    Note::new(|_| {})?;
    for is_polled in [false, true] {
        let (registry, guard) = (Registry::new(), Guard);
        registry.enter(|| Note::new(|_| {}))?;
        let mut task = Box::pin(registry.enter_async(async move {
            let _guard = guard;
            std::future::pending::<()>().await;
        }));
        assert!(
            !is_polled || task.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending()
        );
        drop(task);
        assert_eq!((Note::count(), registry.enter(Note::count)), (1, 0));
    }
    Ok(())
}

#[test]
fn a_chain_of_records_in_attributes_is_dropped_without_recursion() -> Result<()> {
    let (mut in_one, mut in_many) = (None, None);
    for _ in 0..30_000 {
        in_one = Some(Link::new(|l| l.previous = in_one)?);
        in_many = Some(isolate(|| Link::new(|l| l.previous = in_many))?);
    }
    assert_eq!(Link::destroy_all()?, 30_000);
    drop((in_one, in_many));
    Ok(())
}
