//! Models that refer to those of other crates.

#[path = "../settings/mod.rs"]
pub mod settings;

#[cfg(feature = "exchanged")]
pub mod exchanged;

use edition2018::everything::Author;

edition2021::reexported::lazy_record! {
    /// Of two other crates.
    pub enum Topic { Author, edition2021::everything::Book }

    pub struct Review {
        belongs_to { author: Author [optional], topic: Topic [polymorphic, optional] }
        has_many { books: edition2018::everything::Book [through: author.books] }
    }
}

#[test]
fn an_owner_need_not_know_the_crate_that_refers_to_it() -> records::Result<()> {
    let author = Author::new(|a| _ = a.name("Jo").books.build(|_| {}))?;
    let review = Review::new(|r| _ = r.author(&author).topic(&author))?;
    assert_eq!(review.topic(), Some(Topic::Author(author.clone())));
    assert_eq!(review.books().count(), 1);
    author.destroy()?;
    assert_eq!(Review::all().pluck((Review::AUTHOR_ID, Review::TOPIC_ID)), [(None, None)]);
    Ok(())
}

#[cfg(feature = "stored")]
records::lazy_record! {
    /// Needs no serde among our own dependencies.
    pub struct Stored {
        attrs { name: String, bare: settings::everything::Bare = settings::everything::Bare }
        has_many { others: Stored }
        table { "stored", name: "Name", bare: skip, others: "links"("a", "b"), }
    }
}
