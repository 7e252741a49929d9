//! Where we differ from Active Record on purpose, as "What differs" in the guide says.

use lazy_record::testing::freeze_time;
use lazy_record::{Error, Result, lazy_record};
use std::time::{Duration, UNIX_EPOCH};

lazy_record! {
    struct Post {
        attrs { title: String, edits: u32 }
        options { timestamps }
        has_many { tags: Tag }
        hooks {
            before_update(p, old) {
                let count_edit = |post: &mut PostBuilder| post.edits += 1;
                match p.title.as_str() {
                    "by a second write" => {
                        Post::where_by(Post::ID.eq(old.id())).update_all_unchecked(count_edit)?;
                    }
                    "on the builder" => count_edit(p),
                    _ => {}
                }
            }
        }
    }

    struct Tag { attrs { name: String } }
}

#[test]
fn destroy_all_on_a_list_destroys_shared_records() -> Result<()> {
    let tag = Tag::new(|_| {})?;
    let first = Post::new(|p| _ = p.tags([&tag]))?;
    let second = Post::new(|p| _ = p.tags([&tag]))?;
    first.tags().clear()?;
    assert_eq!(second.tags().count(), 1);

    first.tags().push(&tag)?;
    first.tags().destroy_all()?;
    assert!(tag.is_destroyed());
    assert!(second.tags().is_empty());
    Ok(())
}

#[test]
fn an_update_that_changes_nothing_moves_updated_at() -> Result<()> {
    freeze_time(UNIX_EPOCH + Duration::from_secs(1));
    let mut post = Post::new(|_| {})?;
    let later = UNIX_EPOCH + Duration::from_secs(2);
    freeze_time(later);
    post.update(|_| {})?;
    assert_eq!(*post.updated_at(), later);
    Ok(())
}

#[test]
fn limit_applies_before_distinct_and_group_by() -> Result<()> {
    for name in ["a", "a", "b", "a"] {
        Tag::new(|t| _ = t.name(name))?;
    }
    let first_two = Tag::all().limit(2);
    assert_eq!(first_two.distinct(Tag::NAME), ["a"]);
    let groups = first_two.group_by(Tag::NAME).into_iter();
    assert_eq!(groups.map(|(_, tags)| tags.count()).collect::<Vec<_>>(), [2]);
    Ok(())
}

#[test]
fn update_is_stale_if_its_own_hook_writes_the_record() -> Result<()> {
    let mut post = Post::new(|_| {})?;
    let outcome = post.update(|p| _ = p.title("by a second write"));
    assert!(matches!(outcome, Err(Error::Stale { .. })));

    post.update(|p| _ = p.title("on the builder"))?;
    assert_eq!(post.edits, 1);
    Ok(())
}
