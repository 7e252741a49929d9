//! One random write, through the models and as plain SQL.

use super::schemas::{Order, name};
use super::{Author, Book, Film, Tag};
use fastrand::Rng;
use lazy_record::Result;

#[derive(Debug)]
pub enum Write {
    CreateAuthor { name: String },
    CreateTag { name: String },
    CreateBook { title: String, author: Option<u64> },
    RenameAuthor { id: u64, name: String },
    RenameTag { id: u64, name: String },
    RenameBook { id: u64, title: String },
    GiveFilm { id: u64, author: u64 },
    DestroyAuthor { id: u64 },
    DestroyTag { id: u64 },
    DestroyBook { id: u64 },
    Push { author: u64, tag: u64 },
    Remove { author: u64, tag: u64 },
    Replace { author: u64, old: Vec<u64>, new: Vec<u64> },
}

impl Write {
    /// It is one that changes something.
    pub fn choose(random: &mut Rng) -> Self {
        loop {
            if let Some(write) = Self::try_choose(random) {
                return write;
            }
        }
    }

    fn try_choose(random: &mut Rng) -> Option<Self> {
        let name = name(random);
        let authors = Author::all().order(Author::ID).ids();
        // The first author has the longest list.
        let author = if random.bool() { authors.first().copied() } else { random.choice(authors) };
        let author = author.and_then(Author::find);
        let tag = random.choice(Tag::all().ids()).and_then(Tag::find);
        let book = random.choice(Book::all().ids()).and_then(Book::find);
        Some(match random.u8(..18) {
            0 => Self::CreateAuthor { name },
            1 | 2 => Self::CreateTag { name },
            3 => Self::CreateBook { title: name, author: author.map(|author| author.id()) },
            4 => Self::RenameAuthor { id: author.filter(|author| author.name != name)?.id(), name },
            5 => Self::RenameTag { id: tag.filter(|tag| tag.name != name)?.id(), name },
            6 => Self::RenameBook { id: book.filter(|book| book.title != name)?.id(), title: name },
            7 => {
                let film = Film::find(random.choice(Film::all().ids())?)?;
                let author = author.filter(|author| film.author_id != Some(author.id()))?;
                Self::GiveFilm { id: film.id(), author: author.id() }
            }
            8 => Self::DestroyAuthor { id: author?.id() },
            9 => Self::DestroyTag { id: tag?.id() },
            10 => Self::DestroyBook { id: book?.id() },
            11..14 => {
                let author = author?;
                let tag = tag.filter(|tag| !author.tags().ids().contains(&tag.id()))?;
                Self::Push { author: author.id(), tag: tag.id() }
            }
            14 => {
                let author = author?;
                Self::Remove { author: author.id(), tag: random.choice(author.tags().ids())? }
            }
            _ => {
                let author = author?;
                let old = author.tags().ids();
                let mut new = old.clone();
                if random.bool() {
                    new = Tag::all().ids();
                    new.retain(|_| random.u8(..3) > 0);
                }
                random.shuffle(&mut new);
                if new == old {
                    return None;
                }
                Self::Replace { author: author.id(), old, new }
            }
        })
    }

    /// Returns the id of the record that it has created.
    pub fn make(&self) -> Result<Option<u64>> {
        match self {
            Self::CreateAuthor { name } => {
                return Ok(Some(Author::new(|a| _ = a.name(name))?.id()));
            }
            Self::CreateTag { name } => return Ok(Some(Tag::new(|t| _ = t.name(name))?.id())),
            Self::CreateBook { title, author } => {
                return Ok(Some(Book::new(|b| b.title(title).author_id = *author)?.id()));
            }
            Self::RenameAuthor { id, name } => Author::fetch(*id)?.update(|a| _ = a.name(name))?,
            Self::RenameTag { id, name } => Tag::fetch(*id)?.update(|t| _ = t.name(name))?,
            Self::RenameBook { id, title } => Book::fetch(*id)?.update(|b| _ = b.title(title))?,
            Self::GiveFilm { id, author } => {
                Film::fetch(*id)?.update(|f| f.author_id = Some(*author))?
            }
            Self::DestroyAuthor { id } => Author::fetch(*id)?.destroy()?,
            Self::DestroyTag { id } => Tag::fetch(*id)?.destroy()?,
            Self::DestroyBook { id } => Book::fetch(*id)?.destroy()?,
            Self::Push { author, tag } => {
                Author::fetch(*author)?.tags().push(&Tag::fetch(*tag)?)?
            }
            Self::Remove { author, tag } => {
                Author::fetch(*author)?.tags().remove(&Tag::fetch(*tag)?)?
            }
            Self::Replace { author, new, .. } => Author::fetch(*author)?.tags().replace_ids(new)?,
        }
        Ok(None)
    }

    /// The same change, but for the order of a list.
    pub fn as_sql(&self, new_id: u64, order: Order) -> Vec<Statement> {
        match self {
            Self::CreateAuthor { name } => {
                vec![insert(format!(
                    "INTO authors (id, name, score) VALUES ({new_id}, '{name}', 0)"
                ))]
            }
            Self::CreateTag { name } => {
                vec![insert(format!("INTO tags (id, name) VALUES ({new_id}, '{name}')"))]
            }
            Self::CreateBook { title, author } => {
                let author = author.map_or("NULL".to_owned(), |id| id.to_string());
                vec![insert(format!(
                    "INTO works VALUES ({new_id}, 'Book', '{title}', 0, {author})"
                ))]
            }
            Self::RenameAuthor { id, name } => {
                vec![update("authors", *id, format!("name = '{name}'"))]
            }
            Self::RenameTag { id, name } => vec![update("tags", *id, format!("name = '{name}'"))],
            Self::RenameBook { id, title } => {
                vec![update("works", *id, format!("title = '{title}'"))]
            }
            Self::GiveFilm { id, author } => {
                vec![update("works", *id, format!("author_id = {author}"))]
            }
            Self::DestroyAuthor { id } => vec![
                Statement {
                    sql: format!("UPDATE works SET author_id = NULL WHERE author_id = {id}"),
                    effect: Effect::NoneLeft(format!("works WHERE author_id = {id}")),
                },
                unlink_all(format!("author_id = {id}")),
                delete(format!("authors WHERE id = {id}")),
            ],
            Self::DestroyTag { id } => {
                vec![unlink_all(format!("tag_id = {id}")), delete(format!("tags WHERE id = {id}"))]
            }
            Self::DestroyBook { id } => vec![delete(format!("works WHERE id = {id}"))],
            Self::Push { author, tag } => vec![link(*author, *tag, order)],
            Self::Remove { author, tag } => vec![unlink(*author, *tag)],
            Self::Replace { author, old, new } => {
                let gone = old.iter().filter(|tag| !new.contains(tag));
                let added = new.iter().filter(|tag| !old.contains(tag));
                let unlinks = gone.map(|&tag| unlink(*author, tag));
                unlinks.chain(added.map(|&tag| link(*author, tag, order))).collect()
            }
        }
    }
}

pub struct Statement {
    pub sql: String,
    pub effect: Effect,
}

/// What a statement does, unless the file ignores it.
pub enum Effect {
    OneRow,
    /// What follows `FROM` in a query that then finds nothing.
    NoneLeft(String),
}

fn insert(into: String) -> Statement {
    Statement { sql: format!("INSERT {into}"), effect: Effect::OneRow }
}

fn update(table: &str, id: u64, assignment: String) -> Statement {
    let sql = format!("UPDATE {table} SET {assignment} WHERE id = {id}");
    Statement { sql, effect: Effect::OneRow }
}

fn delete(rows: String) -> Statement {
    Statement { sql: format!("DELETE FROM {rows}"), effect: Effect::NoneLeft(rows) }
}

fn unlink_all(condition: String) -> Statement {
    let links = format!("authors_tags WHERE {condition}");
    // A trigger may keep a stray link, which is in no list.
    let in_lists = format!(
        "{links} AND author_id IN (SELECT id FROM authors) AND tag_id IN (SELECT id FROM tags)"
    );
    Statement { sql: format!("DELETE FROM {links}"), effect: Effect::NoneLeft(in_lists) }
}

fn unlink(author: u64, tag: u64) -> Statement {
    delete(format!("authors_tags WHERE author_id = {author} AND tag_id = {tag}"))
}

fn link(author: u64, tag: u64, order: Order) -> Statement {
    if order != Order::Position {
        return insert(format!("INTO authors_tags (author_id, tag_id) VALUES ({author}, {tag})"));
    }
    // Only a link without a position comes after another such.
    insert(format!(
        "INTO authors_tags (author_id, tag_id, position)
         SELECT {author}, {tag}, iif(count(*) = count(position), coalesce(max(position), 0) + 1, NULL)
         FROM authors_tags WHERE author_id = {author}"
    ))
}
