//! What a predicate may do.

use crate::threads::{Paused, elsewhere, finish, in_a_read, on_concurrent, start, wait_until};
use crate::{Book, Shelf, assert_settled, book, titles};
use lazy_record::{Error, Registry, Result, isolate, observe, transaction, transaction_with};

/// Runs the closure in a read that sees only the book "old". The book "new" has been committed since,
/// and its writer may be waiting for this read.
fn in_an_overtaken_read(body: impl FnOnce() -> Result<()> + Send + 'static) {
    on_concurrent(|| {
        book("old")?;
        let reader = Paused::start(|pause| {
            in_a_read(move || {
                pause.wait();
                body()
            })
        });
        let writer = start(|| book("new").and_then(|_| book("newer")));
        wait_until(|| Book::count() > 1);
        reader.finish()?;
        finish(writer)?;
        assert_settled(&["old", "new", "newer"]);
        Ok(())
    });
}

#[test]
fn a_read_uses_the_same_commit() {
    in_an_overtaken_read(|| {
        assert_eq!(titles(), ["old"]);
        assert_eq!(in_a_read(|| in_a_read(titles)), ["old"]);
        assert_eq!(Book::find(2), None);
        assert_eq!(elsewhere(|| Book::fetch(2))?.title, "new");
        Ok(())
    });
}

#[test]
fn a_read_uses_the_same_commit_below_another_registry() {
    in_an_overtaken_read(|| {
        let outer = Registry::current();
        for other in [Registry::new(), Registry::concurrent()] {
            other.enter(|| book("other"))?;
            assert_eq!(other.enter(|| in_a_read(|| outer.enter(titles))), ["old"]);
            assert_eq!(other.transaction(|| Ok(outer.enter(titles)))?, ["old"]);
        }
        Ok(())
    });
}

#[test]
fn validate_uses_the_same_commit() {
    in_an_overtaken_read(|| {
        assert!(Book::build(|b| _ = b.title("old")).validate().is_err());
        assert!(Book::build(|b| _ = b.title("new")).validate().is_ok());
        Ok(())
    });
}

#[test]
fn validate_of_associations_does_as_in_an_ordinary_registry() {
    fn verdict(title: &str) -> String {
        let shelf = Shelf::build(|s| _ = s.books.build(|b| _ = b.title(title)));
        format!("{:?}", shelf.validate())
    }

    in_an_overtaken_read(|| {
        for title in ["old", "new"] {
            let ordinary = isolate(|| book("old").map(|_| in_a_read(|| verdict(title))))?;
            assert_eq!(verdict(title), ordinary);
        }
        Ok(())
    });
}

#[test]
fn a_fork_has_the_same_commit() {
    in_an_overtaken_read(|| {
        Registry::current().fork().enter(|| {
            book("forked")?;
            assert_eq!(titles(), ["old", "forked"]);
            Ok(())
        })
    });
}

#[test]
fn a_write_is_an_error() {
    in_an_overtaken_read(|| {
        let mut old = Book::fetch(1)?;
        let outcomes = [
            book("refused").map(drop),
            old.update(|b| b.pages = 1),
            old.edit().save().map(drop),
            old.destroy(),
            Book::all().update_all(|b| b.pages = 1).map(drop),
            Book::all().delete_all().map(drop),
            Book::where_by(Book::PAGES.eq(1)).first_or_create(|_| {}).map(drop),
            transaction(|| book("refused")).map(drop),
            transaction_with(|| book("refused")).map(drop),
        ];
        for outcome in outcomes {
            assert!(matches!(outcome, Err(Error::WriteInPredicate { .. })), "{outcome:?}");
        }
        Ok(())
    });
}

#[test]
fn a_transaction_that_only_reads_and_an_observer_need_no_turn() {
    in_an_overtaken_read(|| {
        assert_eq!(transaction_with(|| Result::Ok(titles()))?, ["old"]);
        drop(observe::<Shelf>(|_, _| panic!("it was dropped")));
        Ok(())
    });
}

#[test]
fn a_read_in_a_transaction_sees_its_writes() {
    on_concurrent(|| {
        transaction(|| {
            book("new")?;
            assert_eq!(in_a_read(titles), ["new"]);
            assert!(matches!(in_a_read(|| book("no")), Err(Error::WriteInPredicate { .. })));
            Ok(())
        })
    });
}
