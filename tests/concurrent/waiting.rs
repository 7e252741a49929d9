//! A read waits for nothing, and writers take turns.

use crate::threads::{Paused, elsewhere, finish, in_a_read, on_concurrent, start, wait_until};
use crate::{
    Book, Genre, Point, Shelf, after_passes, assert_settled, at, book, has_sprung, titles,
};
use lazy_record::{Error, Registry, Result, transaction};

#[test]
fn a_transaction_is_seen_only_by_its_own_thread() {
    on_concurrent(|| {
        let mut kept = book("kept")?;
        let gone = book("gone")?;
        let shelf = Shelf::new(|s| _ = s.picks([&gone]))?;
        transaction(|| {
            kept.update(|b| _ = b.title("renamed").pages(9).genre(Genre(1)).shelf(&shelf))?;
            gone.destroy()?;
            transaction(|| shelf.picks().push(&book("new")?))?;
            assert_eq!(titles(), ["renamed", "new"]);
            assert_eq!((shelf.books().ids(), shelf.picks().ids()), (vec![1], vec![3]));

            let shelf = shelf.clone();
            elsewhere(move || {
                assert_eq!(titles(), ["kept", "gone"]);
                assert_eq!((shelf.books().ids(), shelf.picks().ids()), (vec![], vec![2]));
                assert_eq!(Registry::current().fork().enter(titles), ["kept", "gone"]);
            });
            Ok(())
        })?;
        assert_settled(&["renamed", "new"]);
        Ok(())
    });
}

#[test]
fn a_read_does_not_wait_for_a_hook() {
    let cases: [(Point, &[&str]); 3] = [
        (Point::BeforeSave, &["old"]),
        (Point::AfterSave, &["old"]),
        (Point::AfterCommit, &["old", "new"]),
    ];
    for (point, expected) in cases {
        on_concurrent(move || {
            book("old")?;
            let writer = Paused::start(move |pause| {
                at(point, move || pause.wait());
                book("new")
            });
            assert_eq!(titles(), expected, "{point:?}");
            writer.finish()?;
            assert_settled(&["old", "new"]);
            Ok(())
        });
    }
}

#[test]
fn a_read_does_not_wait_for_any_hash_of_a_writer() {
    on_concurrent(|| {
        let mut changed = book("old")?;
        for passes in 0.. {
            let (sender, reads) = std::sync::mpsc::channel();
            after_passes(passes, Point::Hash, move || sender.send(elsewhere(titles)).unwrap());
            changed.update(|b| b.genre = Genre(1 - b.genre.0))?;
            if !has_sprung() {
                assert!(passes > 0);
                break;
            }
            assert_eq!(reads.recv().unwrap(), ["old"]);
        }
        Ok(())
    });
}

#[test]
fn a_read_does_not_wait_for_the_predicate_or_hash_of_another() {
    on_concurrent(|| {
        book("old")?;
        let in_predicate = Paused::start(|pause| in_a_read(move || pause.wait()));
        let in_hash = Paused::start(|pause| {
            at(Point::Hash, move || pause.wait());
            Book::where_by(Book::GENRE.eq(Genre(0))).count()
        });
        assert_eq!(titles(), ["old"]);
        in_predicate.finish();
        assert_eq!(in_hash.finish(), 1);
        Ok(())
    });
}

#[test]
fn a_slow_read_keeps_its_commit_and_holds_up_no_read_while_writers_queue() {
    on_concurrent(|| {
        book("old")?;
        let reader = Paused::start(|pause| {
            in_a_read(move || {
                pause.wait();
                titles()
            })
        });
        let writer = start(|| book("first").and_then(|_| book("second")));
        wait_until(|| Book::count() > 1);
        for _ in 0..200 {
            assert_eq!(in_a_read(titles)[..2], ["old", "first"]);
            std::thread::yield_now();
        }
        assert_eq!(reader.finish(), ["old"]);
        finish(writer)?;
        assert_settled(&["old", "first", "second"]);
        Ok(())
    });
}

#[test]
fn a_loop_holds_up_no_writer() {
    on_concurrent(|| {
        book("a")?;
        book("b")?;
        let mut seen = Vec::new();
        for found in Book::all() {
            elsewhere(|| Book::all().update_all(|b| b.pages += 1))?;
            Book::all().update_all(|b| b.pages += 1)?;
            seen.push(found.pages);
        }
        assert_eq!(seen, [0, 0]);
        assert_eq!(Book::all().pluck(Book::PAGES), [4, 4]);
        Ok(())
    });
}

#[test]
fn rules_constraints_and_first_or_create_see_the_writer_before_them() {
    on_concurrent(|| {
        let shelf = Shelf::new(|_| {})?;
        let mut counted = book("counted")?;
        let writer = Paused::start(|pause| {
            transaction(|| {
                book("taken")?;
                Book::fetch(1)?.update(|b| b.pages += 1)?;
                Shelf::fetch(1)?.destroy()?;
                pause.wait();
                Ok(())
            })
        });
        let stale_edit = counted.edit();
        let duplicate = start(|| book("taken"));
        let found = start(|| Book::where_by(Book::TITLE.eq("taken")).first_or_create(|_| {}));
        let orphan = start(move || Book::new(|b| _ = b.shelf(&shelf)));
        let stale = start(move || stale_edit.save());
        let increment = start(move || counted.update(|b| b.pages += 1));
        assert_eq!(titles(), ["counted"]);
        writer.finish()?;

        assert!(matches!(finish(duplicate), Err(Error::Invalid { .. })));
        assert_eq!(finish(found)?.id(), 2);
        assert!(finish(orphan).is_err());
        assert!(matches!(finish(stale), Err(Error::Stale { .. })));
        finish(increment)?;
        assert_eq!(Book::fetch(1)?.pages, 2);
        assert_settled(&["counted", "taken"]);
        Ok(())
    });
}

#[test]
fn a_fork_is_ordinary_so_its_reads_wait_for_a_transaction() {
    on_concurrent(|| {
        book("old")?;
        Registry::current().fork().enter(|| -> Result<()> {
            // A reader that did not wait would see the count from before, in some round.
            for round in 0..50 {
                let reader = transaction(|| {
                    let (sender, started) = std::sync::mpsc::channel();
                    let reader = start(move || {
                        sender.send(()).unwrap();
                        Book::count()
                    });
                    started.recv().unwrap();
                    book(&round.to_string())?;
                    Ok(reader)
                })?;
                assert_eq!(finish(reader), round + 2);
            }
            Ok(())
        })?;
        assert_settled(&["old"]);
        Ok(())
    });
}
