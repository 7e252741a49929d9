//! Rollbacks and panics leave the last commit, and the registry goes on working.

use crate::threads::{elsewhere, in_a_read, on_concurrent};
use crate::{
    Book, Genre, Point, Shelf, after_passes, assert_settled, at, book, boom, booms, has_sprung,
    titles,
};
use lazy_record::{Error, Result, observe, transaction};

fn roll_back<T>(body: impl FnOnce() -> Result<T>) -> T {
    let mut made = None;
    let outcome = transaction(|| {
        made = Some(body().unwrap());
        Err::<(), _>(Error::abort("undone"))
    });
    assert!(outcome.is_err());
    made.unwrap()
}

#[test]
fn a_commit_has_nothing_of_a_rollback_before_it_or_inside_it() {
    on_concurrent(|| {
        let old = book("old")?;
        roll_back(|| book("undone").and(old.destroy()));
        assert_settled(&["old"]);
        transaction(|| {
            book("before")?;
            roll_back(|| Book::all().delete_all().and(book("undone")));
            book("after")
        })?;
        assert_settled(&["old", "before", "after"]);
        Ok(())
    });
}

#[test]
fn after_rollback_sees_the_last_commit_and_may_write() {
    on_concurrent(|| {
        at(Point::AfterRollback, || {
            assert_eq!(elsewhere(Book::count), 0);
            book("by hook").unwrap();
        });
        roll_back(|| book("undone"));
        assert_settled(&["by hook"]);
        Ok(())
    });
}

#[test]
fn a_rolled_back_handle_never_means_a_later_record() {
    for commits_between in 0..3 {
        on_concurrent(move || {
            let mut outer = roll_back(|| book("undone"));
            let mut inner = transaction(|| Ok(roll_back(|| book("undone"))))?;
            for _ in 0..commits_between {
                Shelf::new(|_| {})?;
            }
            for title in ["a", "b", "c"] {
                book(title)?;
                for undone in [&mut outer, &mut inner] {
                    assert!(!Book::all().contains(undone));
                    assert!(undone.reload().is_err());
                    assert!(undone.update(|b| _ = b.title("wrong")).is_err());
                    assert!(undone.destroy().is_err());
                }
            }
            assert_settled(&["a", "b", "c"]);
            Ok(())
        });
    }
}

#[test]
fn validate_shows_readers_nothing() {
    on_concurrent(|| {
        let shelf = Shelf::build(|s| _ = s.books.build(|b| _ = b.title("tried")));
        assert!(shelf.validate().is_ok());
        assert_settled(&[]);
        shelf.save()?;
        assert_settled(&["tried"]);
        Ok(())
    });
}

#[test]
fn a_panic_in_a_hook_undoes_the_write_unless_it_has_committed() {
    let cases: [(Point, &[&str]); 3] = [
        (Point::BeforeSave, &["old"]),
        (Point::AfterSave, &["old"]),
        (Point::AfterCommit, &["old", "new"]),
    ];
    for (point, expected) in cases {
        on_concurrent(move || {
            book("old")?;
            at(point, || boom());
            assert!(booms(|| book("new")));
            assert_settled(expected);
            Ok(())
        });
    }
}

#[test]
fn a_panic_in_an_observer_undoes_nothing() {
    on_concurrent(|| {
        let _observer = observe::<Book>(|_, _| boom());
        assert!(booms(|| book("new")));
        assert_settled(&["new"]);
        Ok(())
    });
}

#[test]
fn a_panic_in_a_read_lets_go_of_its_commit() {
    on_concurrent(|| {
        book("old")?;
        assert!(booms(|| in_a_read(|| in_a_read(|| boom()))));
        at(Point::Hash, || boom());
        assert!(booms(|| Book::where_by(Book::GENRE.eq(Genre(0))).count()));
        assert!(booms(|| Book::where_(|_| boom()).update_all(|b| b.pages = 1)));
        elsewhere(|| book("new"))?;
        assert_eq!(titles(), ["old", "new"]);
        assert_settled(&["old", "new"]);
        Ok(())
    });
}

/// A panic while the commit is repeated on the second store is swallowed, since the commit stands.
#[test]
fn a_panic_in_any_hash_leaves_all_of_a_transaction_or_nothing() {
    on_concurrent(|| {
        let mut undone = 0;
        let mut swallowed = 0;
        for passes in 0.. {
            lazy_record::Registry::concurrent().make_current();
            let mut changed = book("old")?;
            let gone = book("gone")?;
            assert_settled(&["old", "gone"]);

            after_passes(passes, Point::Hash, || boom());
            let has_panicked = booms(|| {
                let outcome = transaction(|| {
                    changed.update(|b| _ = b.title("changed").genre(Genre(1)))?;
                    gone.destroy()?;
                    Book::new(|b| _ = b.title("new").genre(Genre(2)))
                });
                outcome.unwrap();
                // An engine may put off its work on the second store until the next write.
                Shelf::new(|_| {}).unwrap();
            });
            if !has_sprung() {
                break;
            }
            if has_panicked {
                undone += 1;
                assert_settled(&["old", "gone"]);
            } else {
                swallowed += 1;
                assert_settled(&["changed", "new"]);
            }
            for _ in 0..2 {
                Book::all().update_all(|b| b.genre = Genre((b.genre.0 + 1) % 3))?;
                assert!(book(&titles()[0]).is_err());
            }
        }
        assert!(undone > 0 && swallowed > 0, "{undone} undone, and {swallowed} swallowed");
        Ok(())
    });
}
