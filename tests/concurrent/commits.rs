//! When a commit is seen, and what it holds.

use crate::threads::{elsewhere, finish, on_concurrent, start};
use crate::{Book, Point, Shelf, assert_settled, at, book, has_sprung, titles};
use lazy_record::{Registry, observe, transaction};
use std::sync::mpsc;

#[test]
fn all_see_a_commit_before_its_callbacks_run_and_its_write_returns() {
    on_concurrent(|| {
        let (sender, counts) = mpsc::channel();
        let observers_sender = sender.clone();
        let _observer =
            observe::<Book>(move |_, _| observers_sender.send(elsewhere(Book::count)).unwrap());
        for count in 1..=4 {
            let sender = sender.clone();
            at(Point::AfterCommit, move || sender.send(elsewhere(Book::count)).unwrap());
            book(&count.to_string())?;
            assert_eq!(counts.try_iter().collect::<Vec<_>>(), [count, count]);
            assert_eq!(elsewhere(Book::count), count);
        }
        Ok(())
    });
}

#[test]
fn what_a_hook_writes_is_part_of_the_same_commit() {
    on_concurrent(|| {
        at(Point::AfterSave, || {
            book("by hook").unwrap();
            assert_eq!(titles(), ["new", "by hook"]);
            assert_eq!(elsewhere(Book::count), 0);
        });
        book("new")?;
        assert_settled(&["new", "by hook"]);
        Ok(())
    });
}

#[test]
fn callbacks_of_a_commit_may_write() {
    on_concurrent(|| {
        let _observer = observe::<Shelf>(|_, shelf| {
            if shelf.id() == 1 {
                book("by observer").unwrap();
            }
        });
        at(Point::AfterCommit, || {
            Shelf::new(|_| {}).unwrap();
            assert_eq!(elsewhere(Shelf::count), 1);
        });
        book("new")?;
        assert!(has_sprung());
        assert_settled(&["new", "by observer"]);
        Ok(())
    });
}

#[test]
fn observers_hear_of_each_commit_once_and_in_order() {
    on_concurrent(|| {
        book("counted")?;
        let (sender, heard) = mpsc::channel();
        let _observer = observe::<Book>(move |_, book| {
            assert!(Book::fetch(1).unwrap().pages >= book.pages);
            sender.send(book.pages).unwrap();
        });
        let count = || (0..50).try_for_each(|_| Book::fetch(1)?.update(|b| b.pages += 1));
        for writer in [start(count), start(count), start(count), start(count)] {
            finish(writer)?;
        }
        assert!(heard.try_iter().eq(1..=200));
        Ok(())
    });
}

#[test]
fn a_fork_in_a_transaction_has_the_last_commit() {
    on_concurrent(|| {
        book("early")?;
        let fork = transaction(|| book("uncommitted").map(|_| Registry::current().fork()))?;
        book("late")?;
        assert_eq!(fork.enter(titles), ["early"]);
        Ok(())
    });
}

#[cfg(feature = "json")]
#[test]
fn a_load_is_one_commit() {
    use crate::after_passes;
    use lazy_record::{json, lazy_record};

    lazy_record! {
        struct Song {
            attrs { code: String }
            validates { code: [uniqueness()] }
            hooks { after_save(_) { crate::reach(Point::AfterSave); } }
            json {}
        }
    }

    fn codes() -> Vec<String> {
        let songs = Song::all().to_vec();
        for song in &songs {
            assert_eq!(Song::where_by(Song::CODE.eq(song.code.as_str())).ids(), [song.id()]);
        }
        songs.iter().map(|song| song.code.clone()).collect()
    }

    on_concurrent(|| {
        json::load::<Song>(r#"[{"id": 7, "code": "a"}, {"id": 3, "code": "b"}]"#)?;
        after_passes(2, Point::AfterSave, || assert_eq!(elsewhere(codes), ["a", "b"]));
        let traded =
            r#"[{"id": 7, "code": "b"}, {"id": 3, "code": "a"}, {"id": null, "code": "c"}]"#;
        json::load::<Song>(traded)?;
        assert!(has_sprung());
        assert!(
            json::load::<Song>(r#"[{"id": 20, "code": "d"}, {"id": 21, "code": "a"}]"#).is_err()
        );

        // Each store knows that the id 8 was made up.
        for _ in 0..3 {
            assert_eq!(elsewhere(codes), ["b", "a", "c"]);
            assert!(json::load::<Song>(r#"{"id": 8, "code": "other"}"#).is_err());
            book(&Book::count().to_string())?;
        }
        Ok(())
    });
}
