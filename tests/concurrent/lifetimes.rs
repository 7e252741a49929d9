//! Two stores share each row, and it is dropped once, when neither needs it.

use crate::threads::{Paused, elsewhere, finish, in_a_read, on_concurrent, start, wait_until};
use crate::{Point, assert_settled, at, book, boom, booms, has_sprung, reach};
use lazy_record::{Error, Registry, Result, lazy_record, transaction};
use std::sync::{Arc, Mutex};

type Log = Arc<Mutex<Vec<u32>>>;

/// Writes its number into the log when it is dropped.
#[derive(Debug)]
struct Witness {
    number: u32,
    log: Log,
}

impl Drop for Witness {
    fn drop(&mut self) {
        // A destructor may read the registry.
        Crate::all().ids();
        self.log.lock().unwrap().push(self.number);
        reach(Point::Drop);
    }
}

lazy_record! {
    struct Crate { attrs { witness: Option<Arc<Witness>> } }
}

fn witness(number: u32, log: &Log) -> Option<Arc<Witness>> {
    Some(Arc::new(Witness { number, log: log.clone() }))
}

fn create(number: u32, log: &Log) -> Result<Crate> {
    Crate::new(|c| c.witness = witness(number, log))
}

fn dropped(log: &Log) -> Vec<u32> {
    std::mem::take(&mut log.lock().unwrap())
}

#[test]
fn a_row_is_freed_by_the_write_that_ends_it_or_with_its_registry() {
    on_concurrent(|| {
        let log = Log::default();
        Registry::concurrent().enter(|| -> Result<()> {
            create(1, &log)?;
            assert_eq!(dropped(&log), [0; 0]);
            Crate::fetch(1)?.update(|c| c.witness = witness(2, &log))?;
            assert_eq!(dropped(&log), [1]);
            Crate::fetch(1)?.destroy()?;
            assert_eq!(dropped(&log), [2]);
            assert!(transaction(|| create(3, &log).and(Err::<(), _>(Error::abort("no")))).is_err());
            assert_eq!(dropped(&log), [3]);
            transaction(|| create(4, &log)?.destroy())?;
            assert_eq!(dropped(&log), [4]);
            create(5, &log).map(drop)
        })?;
        assert_eq!(dropped(&log), [5]);
        Ok(())
    });
}

#[test]
fn a_row_lives_while_a_read_can_reach_it() {
    on_concurrent(|| {
        let log = Log::default();
        create(1, &log)?;
        let reader = Paused::start(|pause| {
            let pause = Mutex::new(pause);
            let slow = Crate::where_(|found| {
                pause.lock().unwrap().wait();
                found.witness.is_some()
            });
            slow.count()
        });
        let writer = start(|| Crate::all().delete_all());
        wait_until(|| Crate::count() == 0);
        assert_eq!(dropped(&log), [0; 0]);
        assert_eq!(reader.finish(), 1);
        finish(writer)?;
        // The store that the read has used keeps it until the next write.
        Crate::new(|_| {})?;
        assert_eq!(dropped(&log), [1]);
        Ok(())
    });
}

#[test]
fn a_record_keeps_its_registry_alive() {
    on_concurrent(|| {
        let log = Log::default();
        let mut held = Registry::concurrent().enter(|| create(1, &log).and(create(2, &log)))?;
        held.update(|_| {})?;
        assert_eq!(held.registry().enter(Crate::count), 2);
        assert_eq!(dropped(&log), [0; 0]);
        drop(held);
        assert_eq!(dropped(&log).len(), 2);
        Ok(())
    });
}

/// Destroys a record during a read, which leaves its row for the next write to drop.
fn leave_a_row_behind(log: &Log) -> Result<()> {
    book("old")?;
    create(1, log)?;
    in_a_read(|| elsewhere(|| Crate::all().delete_all()))?;
    assert_eq!(dropped(log), [0; 0]);
    Ok(())
}

#[test]
fn the_destructor_of_a_row_that_was_left_behind_may_write() {
    on_concurrent(|| {
        leave_a_row_behind(&Log::default())?;
        at(Point::Drop, || drop(book("by destructor").unwrap()));
        book("new")?;
        assert!(has_sprung());
        assert_settled(&["old", "new", "by destructor"]);
        Ok(())
    });
}

#[test]
fn a_panic_in_the_destructor_of_a_row_that_was_left_behind_stops_no_callback() {
    on_concurrent(|| {
        leave_a_row_behind(&Log::default())?;
        let (sender, heard) = std::sync::mpsc::channel();
        let _observer =
            lazy_record::observe::<crate::Book>(move |_, book| sender.send(book.id()).unwrap());
        at(Point::Drop, || boom());
        assert!(booms(|| book("new")));
        assert_eq!(heard.try_iter().collect::<Vec<_>>(), [2]);
        elsewhere(|| book("newer"))?;
        assert_settled(&["old", "new", "newer"]);
        Ok(())
    });
}
