//! The same questions and writes, put to lazy_record and to SQLite.

use super::models::{self, Article, ArticleRelation, POPULAR_TAG, RARE_TAG, Tag, USERS, User};
use crate::report::Outcome;
use lazy_record::Result;
use lazy_record::sqlite::Database;
use rusqlite::Connection;
use rusqlite::backup::Progress;
use rusqlite::types::Value;
use std::thread::sleep;
use std::time::Duration;

/// Which articles to take the newest 20 of.
#[derive(Clone, Copy)]
pub enum Listing {
    All,
    Feed,
    PopularTag,
    RareTag,
    ByAuthor,
    Favourited,
    ByAuthorWithoutIndex,
    FavouritedWithoutIndex,
}

/// What a reader takes from each article.
#[derive(PartialEq)]
pub struct Entry {
    id: u64,
    text_bytes: usize,
}

pub trait Contestant: Sync {
    fn path(&self) -> &str;
    /// Each thread makes its own.
    fn connect(&self) -> Outcome<Box<dyn Client + '_>>;
}

pub trait Client {
    /// The seed picks the user, if the listing is about one.
    fn newest(&self, listing: Listing, seed: u64) -> Outcome<Vec<Entry>>;
    /// Writes a comment, in a transaction that then stays open for so long.
    fn comment(&self, open_for: Duration) -> Outcome<()>;
    fn back_up(&self, path: &str) -> Outcome<()>;
}

pub struct Ours {
    pub path: String,
    pub db: Database,
}

impl Ours {
    pub fn explain(&self, listing: Listing) -> Result<String> {
        self.db.registry().enter(|| Ok(relation(listing, 1)?.explain()))
    }
}

fn relation(listing: Listing, user: u64) -> Result<ArticleRelation<'static>> {
    let tagged =
        |tag| Article::where_by(Article::TAGS.matches(Tag::NAME.eq(models::tag_name(tag))));
    let has_name = || User::NAME.eq(models::user_name(user));
    let has_email = || User::EMAIL.eq(models::email(user));
    let articles = match listing {
        Listing::All => Article::all(),
        Listing::Feed => ArticleRelation::clone(&User::fetch(user)?.feed()),
        Listing::PopularTag => tagged(POPULAR_TAG),
        Listing::RareTag => tagged(RARE_TAG),
        Listing::ByAuthor => Article::where_by(Article::AUTHOR.matches(has_name())),
        Listing::Favourited => Article::where_by(Article::FANS.matches(has_name())),
        Listing::ByAuthorWithoutIndex => Article::where_by(Article::AUTHOR.matches(has_email())),
        Listing::FavouritedWithoutIndex => Article::where_by(Article::FANS.matches(has_email())),
    };
    Ok(articles.order(Article::PUBLISHED_AT.desc()).limit(20))
}

impl Contestant for Ours {
    fn path(&self) -> &str {
        &self.path
    }

    fn connect(&self) -> Outcome<Box<dyn Client + '_>> {
        Ok(Box::new(&self.db))
    }
}

impl Client for &Database {
    fn newest(&self, listing: Listing, seed: u64) -> Outcome<Vec<Entry>> {
        self.registry().enter(|| {
            let articles = relation(listing, models::pick(seed, USERS))?;
            let entries = articles.iter().map(|article| Entry {
                id: article.id(),
                text_bytes: article.title.len() + article.body.len(),
            });
            Ok(entries.collect())
        })
    }

    fn comment(&self, open_for: Duration) -> Outcome<()> {
        self.registry().transaction(|| {
            models::write_comment(1)?;
            sleep(open_for);
            Ok(())
        })?;
        Ok(())
    }

    fn back_up(&self, path: &str) -> Outcome<()> {
        Ok(self.backup(path)?)
    }
}

pub struct Sqlite {
    pub path: String,
}

/// SQLite does not know how many articles a tag has, so each tag gets the form that suits it:
/// `EXISTS` walks the articles from the newest, and `IN` starts from the tag's links.
fn sql(listing: Listing) -> &'static str {
    macro_rules! newest {
        ($condition:literal) => {
            concat!(
                "SELECT id, title, body FROM articles WHERE ",
                $condition,
                " ORDER BY published_at DESC LIMIT 20"
            )
        };
    }
    match listing {
        Listing::All => newest!("true"),
        Listing::Feed => {
            newest!("author_id IN (SELECT followed_id FROM follows WHERE follower_id = ?)")
        }
        Listing::PopularTag => newest!(
            "EXISTS (SELECT 1 FROM articles_tags WHERE article_id = articles.id
                     AND tag_id = (SELECT id FROM tags WHERE name = ?))"
        ),
        Listing::RareTag => newest!(
            "id IN (SELECT article_id FROM articles_tags
                    WHERE tag_id = (SELECT id FROM tags WHERE name = ?))"
        ),
        Listing::ByAuthor => newest!("author_id IN (SELECT id FROM users WHERE name = ?)"),
        Listing::Favourited => newest!(
            "id IN (SELECT article_id FROM favourites
                    WHERE user_id IN (SELECT id FROM users WHERE name = ?))"
        ),
        Listing::ByAuthorWithoutIndex => {
            newest!("author_id IN (SELECT id FROM users WHERE email = ?)")
        }
        Listing::FavouritedWithoutIndex => newest!(
            "id IN (SELECT article_id FROM favourites
                    WHERE user_id IN (SELECT id FROM users WHERE email = ?))"
        ),
    }
}

fn parameter(listing: Listing, user: u64) -> Option<Value> {
    match listing {
        Listing::All => None,
        Listing::Feed => Some(Value::Integer(user as i64)),
        Listing::PopularTag => Some(models::tag_name(POPULAR_TAG).into()),
        Listing::RareTag => Some(models::tag_name(RARE_TAG).into()),
        Listing::ByAuthor | Listing::Favourited => Some(models::user_name(user).into()),
        Listing::ByAuthorWithoutIndex | Listing::FavouritedWithoutIndex => {
            Some(models::email(user).into())
        }
    }
}

impl Contestant for Sqlite {
    fn path(&self) -> &str {
        &self.path
    }

    /// The whole file is mapped, so that SQLite too reads from memory.
    fn connect(&self) -> Outcome<Box<dyn Client + '_>> {
        let connection = Connection::open(&self.path)?;
        connection.execute_batch(
            "PRAGMA foreign_keys = ON; PRAGMA synchronous = FULL; PRAGMA mmap_size = 1000000000",
        )?;
        Ok(Box::new(connection))
    }
}

impl Client for Connection {
    fn newest(&self, listing: Listing, seed: u64) -> Outcome<Vec<Entry>> {
        let mut statement = self.prepare_cached(sql(listing))?;
        let parameter = parameter(listing, models::pick(seed, USERS));
        let mut rows = statement.query(rusqlite::params_from_iter(parameter))?;
        let mut entries = Vec::new();
        while let Some(row) = rows.next()? {
            let id: i64 = row.get(0)?;
            let title = row.get_ref(1)?.as_bytes()?;
            let body = row.get_ref(2)?.as_bytes()?;
            entries.push(Entry { id: id.try_into()?, text_bytes: title.len() + body.len() });
        }
        Ok(entries)
    }

    fn comment(&self, open_for: Duration) -> Outcome<()> {
        self.execute_batch(
            "BEGIN IMMEDIATE;
             INSERT INTO comments (body, article_id, author_id) VALUES ('Well said.', 1, 1)",
        )?;
        sleep(open_for);
        Ok(self.execute_batch("COMMIT")?)
    }

    fn back_up(&self, path: &str) -> Outcome<()> {
        Ok(self.backup(rusqlite::MAIN_DB, path, None::<fn(Progress)>)?)
    }
}
