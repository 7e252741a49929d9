use crate::{boom, booms, refusal};
use lazy_record::{Error, Registry, isolate, lazy_record, reset, transaction, transaction_with};
use std::sync::mpsc;

lazy_record! {
    struct Shelf { has_many { books: Book } }
    struct Book { attrs { pages: u32 } belongs_to { shelf: Shelf [optional] } }
}

fn book(pages: u32) -> Book {
    Book::new(|b| b.pages = pages).unwrap()
}

#[test]
fn records_and_relations_outlive_a_reset() {
    let mut old = book(1);
    let (all, draft) = (Book::all(), Book::build(|_| {}));
    reset();
    old.update(|b| b.pages = 2).unwrap();
    draft.save().unwrap();
    assert_eq!((Book::count(), all.pluck(Book::PAGES)), (0, vec![2, 0]));
    assert_eq!(old.registry().enter(Book::count), 2);
    assert_eq!(book(3).id(), 1);
}

#[test]
fn enter_restores_the_registry_after_a_panic_or_a_reset() {
    let own = Registry::current();
    assert!(booms(|| Registry::new().enter(|| boom())));
    own.enter(reset);
    isolate(|| book(1));
    assert_eq!((Registry::current(), Book::count()), (own, 0));
}

#[test]
fn a_record_from_another_thread_follows_its_associations() {
    let build = || Shelf::new(|s| _ = s.books([book(10), book(20)])).unwrap();
    let shelf = std::thread::spawn(build).join().unwrap();
    shelf.books().update_all(|b| b.pages += 1).unwrap();
    assert_eq!((shelf.books().sum(Book::PAGES), Book::count()), (32, 0));
}

#[test]
fn a_predicate_may_query_its_own_registry_but_not_write() {
    let all = isolate(|| (book(1), book(2), Book::all()).2);
    assert_eq!(all.where_(|b| b.pages as usize == Book::count()).ids(), [2]);
    let refused = all.where_(|b| {
        let writes = [
            b.destroy(),
            b.clone().update(|_| {}),
            Shelf::new(|_| {}).map(drop),
            transaction(|| Ok(())),
        ];
        writes.iter().all(|write| matches!(write, Err(Error::WriteInPredicate { .. })))
            && transaction_with(|| b.destroy()).is_err()
            && b.edit().validate().is_ok()
    });
    assert_eq!(refused.count(), 2);
    assert!(booms(|| all.where_(|_| boom()).destroy_all()));
    assert_eq!(all.destroy_all().unwrap(), 2);
}

#[test]
fn a_record_cloned_in_a_predicate_keeps_its_registry_alive() {
    let (sender, receiver) = mpsc::channel();
    isolate(|| (book(1), Book::where_(|b| sender.send(b.clone()).is_ok()).count()));
    receiver.recv().unwrap().destroy().unwrap();
}

#[test]
fn two_registries_cannot_be_linked() {
    let (foreign_shelf, foreign_book) = isolate(|| (Shelf::new(|_| {}).unwrap(), book(1)));
    let (shelf, own_book) = (Shelf::new(|_| {}).unwrap(), book(1));
    let message = "Book 1 belongs to another registry: one operation cannot span two";
    assert_eq!(refusal(shelf.books().push(&foreign_book)), message);
    assert_eq!(refusal(Shelf::new(|s| _ = s.books.push(&foreign_book))), message);
    assert!(matches!(Book::new(|b| _ = b.shelf(&foreign_shelf)), Err(Error::OtherRegistry { .. })));

    shelf.books().push(&own_book).unwrap();
    assert!(Shelf::where_by(Shelf::BOOKS.is(&foreign_book)).is_empty());
    let mixed = Book::all().none().or(&foreign_book.registry().enter(Book::all));
    assert!(mixed.is_empty() && matches!(mixed.destroy_all(), Err(Error::OtherRegistry { .. })));
}

#[test]
fn a_transaction_may_write_only_to_registries_made_inside_it() {
    let older = isolate(|| book(1));
    transaction(|| {
        assert!(matches!(older.destroy(), Err(Error::OtherRegistry { .. })));
        assert_eq!(older.registry().enter(Book::count), 1);
        isolate(|| book(2)).destroy()
    })
    .unwrap();
    older.destroy().unwrap();
}

#[test]
fn the_library_works_while_a_thread_is_torn_down() {
    struct Farewell(Book, mpsc::Sender<bool>);
    impl Drop for Farewell {
        fn drop(&mut self) {
            let worked = self.0.destroy().is_ok() && Book::new(|_| {}).is_ok();
            self.1.send(worked).unwrap();
        }
    }
    thread_local!(static LAST: std::cell::OnceCell<Farewell> = const { std::cell::OnceCell::new() });
    let (sender, receiver) = mpsc::channel();
    // Touched before the library's own thread-locals, so it is destroyed after them.
    std::thread::spawn(|| LAST.with(|last| _ = last.set(Farewell(book(1), sender))));
    assert!(receiver.recv().unwrap());
}
