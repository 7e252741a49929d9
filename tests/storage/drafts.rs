//! What `draft` prints compiles, and makes the models open.

use crate::{Scratch, assert_refused};
use lazy_record::sqlite::{Database, Migration, Migrator};
use lazy_record::{Result, lazy_record};

mod earlier {
    lazy_record::lazy_record! { pub struct Book { attrs { name: String, pages: String, note: String, stars: Option<u8> } table {} } }
}

lazy_record! {
    struct Book {
        attrs {
            title: String = "\"none\"\n",
            pages: u32,
            note: Option<String>,
            stars: u8 = 3,
            copies: i64 = -1 << 40,
            weight: f64 = f64::INFINITY,
            cover: Vec<u8>,
        }
        belongs_to { shelf: Shelf [optional] }
        has_many { sequels: Book }
        indexes { title }
        table {}
    }

    struct Shelf {
        attrs { price: rust_decimal::Decimal }
        belongs_to { favourite: Book [optional] }
        options { timestamps }
        table { id: "number" }
    }
}

#[test]
fn a_draft_brings_the_file_to_the_models_and_drops_nothing() -> Result<()> {
    let file = Scratch::new();
    file.open::<earlier::Book>()?;
    earlier::Book::new(|b| _ = b.name("Tides").pages("320"))?;
    assert_refused(file.open::<Book>(), "draft");

    lazy_record::testing::freeze_time(
        std::time::UNIX_EPOCH + std::time::Duration::from_secs(1_767_268_800),
    );
    assert_eq!(Migrator::open(&file, [])?.draft::<Book>()?, include_str!("../fixtures/draft.rs"));
    let drafted: Migration = include!("../fixtures/draft.rs");
    assert_refused(Migrator::open(&file, [drafted.clone()])?.draft::<Book>(), "has not run yet");

    Database::options().migrations([drafted]).open::<Book>(&file)?.registry().make_current();
    let shelf = Shelf::new(|_| {})?;
    let (book, fresh) = (Book::fetch(1)?, Book::new(|b| _ = b.shelf(&shelf))?);
    assert_eq!(
        (&book.title, book.pages, book.copies, book.weight),
        (&fresh.title, 320, fresh.copies, fresh.weight)
    );
    assert_eq!(file.rows("SELECT name FROM books"), "Tides;");
    Ok(())
}
