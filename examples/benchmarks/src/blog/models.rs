//! The blog's models, and the records that fill them.

use lazy_record::{Result, lazy_record, transaction};

pub const USERS: u64 = 10_000;
pub const ARTICLES: u64 = 100_000;
pub const TAGS: u64 = 200;
pub const BODY_BYTES: usize = 1024;
/// A fifth of the articles have it.
pub const POPULAR_TAG: u64 = 1;
/// 50 articles have it.
pub const RARE_TAG: u64 = 2;
const COMMENTS: u64 = 100_000;
const FAVOURITES_OF_A_USER: u64 = 20;
const FOLLOWS_OF_A_USER: u64 = 20;
const TAGS_OF_AN_ARTICLE: usize = 3;

lazy_record! {
    pub struct User {
        attrs { name: String, email: String }
        indexes { name }
        has_many {
            articles: Article [inverse_of: author],
            follows: Follow [inverse_of: follower],
            feed: Article [through: follows.followed.articles],
        }
        table {}
    }

    pub struct Article {
        attrs { published_at: i64, title: String, body: String }
        indexes { published_at [sorted] }
        belongs_to { author: User }
        has_many {
            tags: Tag,
            comments: Comment [inverse_of: article],
            favourites: Favourite [inverse_of: article],
            fans: User [through: favourites.user],
        }
        table {}
    }

    pub struct Tag {
        attrs { name: String }
        indexes { name }
        table {}
    }

    pub struct Comment {
        attrs { body: String }
        belongs_to { article: Article, author: User }
        table {}
    }

    pub struct Favourite {
        belongs_to { user: User, article: Article }
        table {}
    }

    pub struct Follow {
        belongs_to { follower: User, followed: User }
        table {}
    }
}

pub fn user_name(id: u64) -> String {
    format!("user{id}")
}

pub fn email(id: u64) -> String {
    format!("user{id}@home")
}

pub fn tag_name(id: u64) -> String {
    format!("tag{id}")
}

/// An id from 1 to `count` that looks random, and is always the same for one seed.
pub fn pick(seed: u64, count: u64) -> u64 {
    let spread = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (spread ^ (spread >> 32)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    1 + (mixed >> 32) % count
}

/// The ids of `length` different records among `count`.
fn pick_several(seed: u64, length: u64, count: u64) -> impl Iterator<Item = u64> {
    let start = pick(seed, count);
    let step = pick(!seed, count / length);
    (0..length).map(move |place| 1 + (start + place * step) % count)
}

fn tags_of(article: u64) -> Vec<u64> {
    let mut tags = Vec::new();
    if article.is_multiple_of(5) {
        tags.push(POPULAR_TAG);
    }
    if article % 2_000 == 1 {
        tags.push(RARE_TAG);
    }
    let missing = (TAGS_OF_AN_ARTICLE - tags.len()) as u64;
    tags.extend(pick_several(article, missing, TAGS - RARE_TAG).map(|id| id + RARE_TAG));
    tags
}

pub fn write_comment(seed: u64) -> Result<Comment> {
    Comment::new(|comment| {
        comment.body("Well said.").article_id(pick(seed, ARTICLES)).author_id(pick(!seed, USERS));
    })
}

/// Fills the current registry, which must be empty.
pub fn fill() -> Result<()> {
    transaction(|| {
        for id in 1..=USERS {
            User::new(|user| _ = user.name(user_name(id)).email(email(id)))?;
        }
        for id in 1..=TAGS {
            Tag::new(|tag| _ = tag.name(tag_name(id)))?;
        }
        for id in 1..=ARTICLES {
            let tags = Tag::all().fetch_many(tags_of(id))?;
            Article::new(|article| {
                article.published_at(id as i64 * 60).author_id(pick(id, USERS)).tags(&tags);
                article.title(format!("Article {id}")).body("x".repeat(BODY_BYTES));
            })?;
        }
        for seed in 0..COMMENTS {
            write_comment(seed)?;
        }
        for user in 1..=USERS {
            for article in pick_several(user, FAVOURITES_OF_A_USER, ARTICLES) {
                Favourite::new(|favourite| _ = favourite.user_id(user).article_id(article))?;
            }
            for followed in pick_several(user, FOLLOWS_OF_A_USER, USERS) {
                Follow::new(|follow| _ = follow.follower_id(user).followed_id(followed))?;
            }
        }
        Ok(())
    })
}
