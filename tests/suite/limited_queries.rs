//! The newest few of many: the answers, the plans, and how many rows each plan looks at.

use lazy_record::{Condition, Result, lazy_record};
use std::cell::Cell;
use std::cmp::Reverse;

thread_local!(static STEPS: Cell<usize> = const { Cell::new(0) });

/// All are equal. A condition on one counts the rows that it is asked about.
#[derive(Clone, Debug, Default)]
struct Probe;

impl PartialEq for Probe {
    fn eq(&self, _: &Self) -> bool {
        STEPS.set(STEPS.get() + 1);
        true
    }
}

lazy_record! {
    struct User {
        attrs { name: String, probe: Probe }
        has_many {
            follows: User,
            followers: User [inverse_of: follows],
            articles: Article [inverse_of: author],
            feed: Article [through: follows.articles],
        }
    }

    struct Article {
        attrs { day: usize, probe: Probe }
        belongs_to { author: User }
        has_many {
            listed_by: Tag [inverse_of: list],
            taggings: Tagging [inverse_of: article],
            tags: Tag [through: taggings.tag],
        }
        indexes { day [sorted] }
    }

    struct Tag {
        attrs { name: String, probe: Probe }
        has_many {
            list: Article,
            taggings: Tagging [inverse_of: tag],
            articles: Article [through: taggings.article],
        }
    }

    struct Tagging { belongs_to { article: Article, tag: Tag } }
}

const ARTICLES: usize = 3000;
const USERS: usize = 50;
const PAGE: usize = 5;

/// Seven articles share each day. The tag `old` is on many, but on none of the newer half.
fn blog() -> Result<()> {
    for n in 0..USERS {
        User::new(|u| _ = u.name(format!("user{n}")))?;
    }
    let tag = |name| Tag::new(|t| _ = t.name(name));
    let [popular, rare, old] = [tag("popular")?, tag("rare")?, tag("old")?];
    for n in 0..ARTICLES {
        let article = Article::new(|a| _ = a.day(n / 7).author_id((1 + n % USERS) as u64))?;
        let is_old = n < ARTICLES / 2 && n % 2 == 0;
        for (tag, applies) in [(&popular, n % 5 == 0), (&rare, n % 300 == 0), (&old, is_old)] {
            if applies {
                tag.list().push(&article)?;
                tag.articles().push(&article)?;
            }
        }
    }
    Ok(())
}

/// Checks the first page by day and by id against a plain sort, and the rows looked at for each.
#[track_caller]
fn assert_newest(articles: &ArticleRelation<'static>, most_steps: usize) {
    let all = articles.pluck((Article::DAY, Article::ID));
    let probed = Article::PROBE.eq(Probe);
    let articles = articles.where_by(probed);
    let by_day = articles.order(Article::DAY.desc());
    type Key = fn(&(usize, u64)) -> Reverse<(usize, u64)>;
    // In the order of the ids, a whole block of 64 rows may be checked at once.
    let orders: [(_, Key, _); 3] = [
        (by_day.order(Article::ID.desc()), |&both| Reverse(both), most_steps),
        (by_day, |&(day, _)| Reverse((day, 0)), most_steps),
        (articles.order(Article::ID.desc()), |&(_, id)| Reverse((0, id)), most_steps + 64),
    ];
    for (ordered, key, most_steps) in orders {
        let mut expected = all.clone();
        expected.sort_by_key(key);
        let page = ordered.limit(PAGE);
        STEPS.take();
        assert_eq!(page.pluck((Article::DAY, Article::ID)), expected[..PAGE]);
        let steps = STEPS.take();
        assert!(steps <= most_steps, "{steps} steps: {}", page.explain());
    }
}

fn each_way_to(name: &str) -> Result<[ArticleRelation<'static>; 6]> {
    let named = || Tag::NAME.eq(name);
    let tag = Tag::all().fetch_by(named())?;
    Ok([
        (*tag.list()).clone(),
        (*tag.articles()).clone(),
        Article::where_by(Article::LISTED_BY.is(&tag)),
        Article::where_by(Article::TAGS.is(&tag)),
        Article::where_by(Article::LISTED_BY.matches(named())),
        Article::where_by(Article::TAGS.matches(named())),
    ])
}

#[test]
fn a_page_looks_at_few_rows() -> Result<()> {
    blog()?;
    assert_newest(&Article::all(), 3 * PAGE);
    for (name, most_steps) in [("popular", 2 * PAGE), ("rare", 10), ("old", ARTICLES / 4)] {
        for articles in each_way_to(name)? {
            assert_newest(&articles, most_steps);
        }
    }
    let reader = User::fetch(1)?;
    assert_newest(&reader.articles(), ARTICLES / USERS);
    for (followed, most_steps) in [(1, ARTICLES / USERS), (40, 4 * PAGE)] {
        reader.follows().replace_ids(2..2 + followed)?;
        assert_newest(&reader.feed(), most_steps);
        let is_followed = Article::AUTHOR.matches(User::FOLLOWERS.is(&reader));
        assert_newest(&Article::where_by(is_followed), most_steps);
    }

    // A walk that finds nothing gives up long before the end of the table.
    let old = Article::PROBE.eq(Probe).and(Article::TAGS.matches(Tag::NAME.eq("old")));
    STEPS.take();
    assert_eq!(Article::where_by(old).order(Article::DAY.desc()).first().map(|a| a.day), Some(214));
    assert!(STEPS.take() < ARTICLES / 4 + ARTICLES / 10);
    Ok(())
}

#[test]
fn ties_of_a_stored_list_keep_its_order() -> Result<()> {
    blog()?;
    let tag = Tag::new(|_| {})?;
    tag.list().replace_ids((1..=ARTICLES as u64).rev().step_by(2))?;
    assert_newest(&tag.list(), 2 * PAGE);
    Ok(())
}

#[test]
fn a_matches_starts_from_its_small_side() -> Result<()> {
    blog()?;
    let count = |condition: Condition<Article>| {
        STEPS.take();
        (Article::where_by(condition).count(), STEPS.take())
    };
    let author = User::PROBE.eq(Probe).and(User::NAME.eq("user7"));
    assert_eq!(count(Article::AUTHOR.matches(author)), (ARTICLES / USERS, USERS));
    let tag = Tag::PROBE.eq(Probe).and(Tag::NAME.eq("rare"));
    assert_eq!(count(Article::TAGS.matches(tag)), (10, 3));
    Ok(())
}

#[test]
fn explain_names_what_is_checked_row_by_row() -> Result<()> {
    blog()?;
    let newest =
        |articles: &ArticleRelation<'_>| articles.order(Article::DAY.desc()).limit(PAGE).explain();
    let tagged = |name| Article::where_by(Article::TAGS.matches(Tag::NAME.eq(name)));
    let walk = "index on Article.day, read in order";
    assert_eq!(newest(&tagged("popular")), format!("{walk}, check tags row by row"));
    assert_eq!(newest(&Tag::fetch(1)?.list()), format!("{walk}, check Tag.list row by row"));
    assert_eq!(newest(&tagged("rare")), "index on Article.tags, then sort");
    assert_eq!(
        tagged("rare").where_by(Article::PROBE.eq(Probe)).where_(|_| true).explain(),
        "index on Article.tags, check probe row by row"
    );
    assert_eq!(
        Article::all().where_not(Article::TAGS.exists()).explain(),
        "scan of Article, check tags row by row"
    );
    Ok(())
}
