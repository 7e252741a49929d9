//! The promises of a concurrent registry.
//!
//! No test measures a time. One thread stands still at a chosen point while another works, so a read
//! that waited would never return, and `on_concurrent` turns that into a failure.

mod commits;
mod failures;
#[cfg(feature = "sqlite")]
mod files;
mod inside_reads;
mod lifetimes;
mod random;
#[cfg(feature = "sqlite")]
#[path = "../suite/scratch.rs"]
mod scratch;
mod threads;
mod waiting;

use lazy_record::{Result, lazy_record};
use std::cell::RefCell;
use std::hash::{Hash, Hasher};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

lazy_record! {
    struct Shelf {
        has_many { books: Book [inverse_of: shelf, dependent: destroy], picks: Book }
    }

    struct Book {
        attrs { title: String, pages: u32, genre: Genre }
        validates { title: [uniqueness()] }
        belongs_to { shelf: Shelf [optional] }
        hooks {
            before_save(_) { reach(Point::BeforeSave); }
            after_save(_) { reach(Point::AfterSave); }
            after_commit(_) { reach(Point::AfterCommit); }
            after_rollback(_) { reach(Point::AfterRollback); }
        }
        indexes { genre, pages [sorted] }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Genre(u32);

impl Hash for Genre {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        reach(Point::Hash);
        self.0.hash(hasher);
    }
}

/// A place where the library runs a user's code.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Point {
    BeforeSave,
    AfterSave,
    AfterCommit,
    AfterRollback,
    Hash,
    Drop,
    #[cfg(feature = "sqlite")]
    Deserialize,
}

struct Trap {
    point: Point,
    passes_left: usize,
    action: Box<dyn FnOnce()>,
}

thread_local!(static TRAP: RefCell<Option<Trap>> = const { RefCell::new(None) });

/// Runs the action when this thread next reaches the point.
fn at(point: Point, action: impl FnOnce() + 'static) {
    after_passes(0, point, action);
}

/// Runs the action when this thread has passed the point so many times, and reaches it again.
fn after_passes(passes: usize, point: Point, action: impl FnOnce() + 'static) {
    TRAP.set(Some(Trap { point, passes_left: passes, action: Box::new(action) }));
}

/// Takes the action away, and says whether it has run.
fn has_sprung() -> bool {
    TRAP.take().is_none()
}

fn reach(point: Point) {
    let Some(mut trap) = TRAP.take() else { return };
    if trap.point == point {
        if trap.passes_left == 0 {
            return (trap.action)();
        }
        trap.passes_left -= 1;
    }
    TRAP.set(Some(trap));
}

fn book(title: &str) -> Result<Book> {
    Book::new(|b| _ = b.title(title))
}

/// The titles of all books, after checking that each index agrees with the rows.
fn titles() -> Vec<String> {
    let books = Book::all().to_vec();
    let mut by_pages = books.clone();
    by_pages.sort_by_key(|book| book.pages);
    assert_eq!(Book::all().order(Book::PAGES).to_vec(), by_pages);
    for genre in (0..3).map(Genre) {
        let expected: Vec<Book> = books.iter().filter(|b| b.genre == genre).cloned().collect();
        assert_eq!(Book::where_by(Book::GENRE.eq(genre)).to_vec(), expected);
    }
    for book in &books {
        assert_eq!(Book::where_by(Book::TITLE.eq(book.title.as_str())).ids(), [book.id()]);
    }
    books.iter().map(|book| book.title.clone()).collect()
}

/// Checks what another thread reads, now and after each of two commits that change no book. The
/// registry has two stores, which readers use in turn.
#[track_caller]
fn assert_settled(expected: &[&str]) {
    assert_eq!(threads::elsewhere(titles), expected);
    for _ in 0..2 {
        Shelf::new(|_| {}).unwrap();
        assert_eq!(threads::elsewhere(titles), expected);
    }
}

/// A panic that prints nothing.
fn boom() -> ! {
    resume_unwind(Box::new("boom"))
}

/// Whether the closure ended in `boom`. Any other panic fails the test.
fn booms<T>(body: impl FnOnce() -> T) -> bool {
    match catch_unwind(AssertUnwindSafe(body)) {
        Ok(_) => false,
        Err(panic) if panic.downcast_ref() == Some(&"boom") => true,
        Err(panic) => resume_unwind(panic),
    }
}
