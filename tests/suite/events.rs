//! What hooks and observers see, and in which order.

use crate::{boom, booms};
use lazy_record::{Event, Registry, Result, lazy_record, observe, transaction};
use std::cell::RefCell;
use std::sync::mpsc::{self, Receiver};
use std::thread;

thread_local!(static SEEN: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) });

fn see(number: u32) {
    SEEN.with_borrow_mut(|seen| seen.push(number));
}

lazy_record! {
    struct Invoice {
        attrs { number: u32 }
        hooks {
            after_create(i) { i.update(|i| i.number = 7)?; }
            after_create(i) { see(i.number) }
            before_destroy(i) { Invoice::fetch(i.id())?.update(|i| i.number = 8)?; }
            before_destroy(i) { see(i.number) }
        }
    }

    struct Mail {
        attrs { state: u32 }
        hooks {
            after_commit(m) {
                if m.state == 0 {
                    m.clone().update(|m| m.state = 1).unwrap();
                    m.clone().update(|m| m.state = 2).unwrap();
                }
                see(m.state);
            }
            after_commit(m) { see(m.state + 10) }
        }
    }

    struct Counter { attrs { hits: u32 } }
}

fn counted() -> (lazy_record::Observer, Receiver<u32>) {
    let (sender, heard) = mpsc::channel();
    (observe::<Counter>(move |_, counter| sender.send(counter.hits).unwrap()), heard)
}

#[test]
fn each_hook_sees_what_the_one_before_left() -> Result<()> {
    Invoice::new(|_| {})?.destroy()?;
    assert_eq!(SEEN.take(), [7, 8]);
    Ok(())
}

#[test]
fn the_commit_of_a_hook_waits_for_the_commit_that_ran_it() -> Result<()> {
    let (sender, heard) = mpsc::channel();
    let _guard = observe::<Mail>(move |event, mail| sender.send((event, mail.state)).unwrap());
    Mail::new(|_| {})?;
    assert_eq!(
        heard.try_iter().collect::<Vec<_>>(),
        [(Event::Created, 0), (Event::Updated, 1), (Event::Updated, 2)]
    );
    assert_eq!(SEEN.take(), [0, 12, 1, 11, 2, 12]);
    Ok(())
}

#[test]
fn every_observer_hears_all_although_another_writes_or_panics() {
    let _meddler = observe::<Counter>(|_, counter| {
        if counter.hits < 2 {
            counter.clone().update(|c| c.hits += 1).unwrap();
            boom();
        }
    });
    let (_guard, heard) = counted();
    assert!(booms(|| Counter::new(|_| {})));
    assert_eq!(heard.try_iter().collect::<Vec<_>>(), [0, 1, 2]);
}

#[test]
fn the_commits_of_many_threads_are_heard_in_order() -> Result<()> {
    let counter = Counter::new(|_| {})?;
    let _slow = observe::<Counter>(|_, _| thread::yield_now());
    let (_guard, heard) = counted();
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| (0..250).for_each(|_| counter.clone().update(|c| c.hits += 1).unwrap()));
        }
    });
    assert!(heard.try_iter().eq(1..=1000));
    Ok(())
}

#[test]
fn an_observer_may_wait_for_a_thread_that_writes() -> Result<()> {
    let _waiter = observe::<Counter>(|_, counter| {
        if counter.hits == 0 {
            let registry = Registry::current();
            let write = move || {
                (1..50).for_each(|hits| _ = registry.enter(|| Counter::new(|c| c.hits = hits)))
            };
            thread::spawn(write).join().unwrap();
        }
    });
    let (_guard, heard) = counted();
    Counter::new(|_| {})?;
    assert!(heard.try_iter().eq(0..50));
    Ok(())
}

#[test]
fn observers_that_multiply_are_stopped_but_a_wide_transaction_is_not() -> Result<()> {
    let guard = observe::<Counter>(|_, counter| {
        if counter.hits == 0 {
            Counter::new(|c| c.hits = 1).unwrap();
        }
    });
    transaction(|| (0..1000).try_for_each(|_| Counter::new(|_| {}).map(drop)))?;
    assert_eq!(Counter::destroy_all().and(Counter::destroy_all())?, 1000);
    drop(guard);

    let _guard = observe::<Counter>(|_, _| (0..2).for_each(|_| _ = Counter::new(|_| {})));
    Counter::new(|_| {})?;
    assert!((50_000..200_000).contains(&Counter::count()));
    Ok(())
}
