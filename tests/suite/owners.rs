//! Which owner a record has: after it is gone, and when a key and a nested owner disagree.

use crate::refusal;
use lazy_record::{Error, Result, lazy_record, observe, transaction};
use std::cell::RefCell;
use std::sync::mpsc::channel;

thread_local! {
    /// What the hooks of notes have seen: the hook, and the id of the post.
    static SEEN: RefCell<Vec<(&'static str, Option<u64>)>> = const { RefCell::new(Vec::new()) };
}

fn see(hook: &'static str, note: &Note) {
    let post = note.post().map(|post| post.id());
    SEEN.with_borrow_mut(|seen| seen.push((hook, post)));
}

lazy_record! {
    struct Blog { has_many { posts: Post [inverse_of: blog] } }

    struct Post {
        attrs { title: String }
        belongs_to { blog: Blog [optional] }
        has_one { cover: Cover [inverse_of: post] }
        has_many {
            notes: Note [inverse_of: post, dependent: destroy],
            pinned: Note,
            likes: Like [inverse_of: subject],
        }
    }

    struct Note {
        attrs { text: String }
        validates { text: [uniqueness().scope(Note::POST_ID)] }
        belongs_to { post: Post [optional] }
        has_one { blog: Blog [through: post.blog] }
        has_many { siblings: Note [through: post.notes], pinned: Note [through: post.pinned] }
        hooks {
            before_validation(n) {
                match n.text.as_str() {
                    "hook assigns" => n.post_id = Some(1),
                    "hook nests" => n.post.build(|_| {}),
                    _ => {}
                }
            }
            before_save(n) {
                if n.text == "late hook assigns" {
                    n.post_id = Some(1);
                }
            }
            after_destroy(n) { see("after_destroy", n); }
            after_commit(n) { see("after_commit", n); }
            after_rollback(n) { see("after_rollback", n); }
        }
    }

    struct Cover {
        validates { post_id: [presence(), uniqueness()] }
        belongs_to { post: Post }
    }

    enum Subject { Post, Blog }

    struct Like { belongs_to { subject: Subject [polymorphic] } }
}

fn post() -> Post {
    Post::new(|_| {}).unwrap()
}

fn note_on(post: &Post, text: &str) -> Note {
    let note = post.notes().create(|n| _ = n.text(text)).unwrap();
    SEEN.take();
    note
}

#[test]
fn a_destroyed_record_knows_its_owner_in_hooks_and_observers() -> Result<()> {
    let post = post();
    let note = note_on(&post, "a");
    let (sender, heard) = channel();
    let _guard = observe::<Note>(move |_, note| sender.send(note.post()).unwrap());

    note.destroy()?;
    assert_eq!(SEEN.take(), [("after_destroy", Some(1)), ("after_commit", Some(1))]);
    assert_eq!(note.post().as_ref(), Some(&post));

    note_on(&post, "b");
    Note::all().delete_all()?;
    assert_eq!(heard.try_iter().collect::<Vec<_>>(), vec![Some(post); 3]);
    Ok(())
}

#[test]
fn a_dependent_knows_its_owner_until_that_is_gone() -> Result<()> {
    let post = post();
    let note = note_on(&post, "a");
    post.destroy()?;
    assert_eq!(SEEN.take(), [("after_destroy", Some(1)), ("after_commit", None)]);

    Post::new(|p| _ = p.id(1))?;
    assert_eq!(note.post(), None);
    Ok(())
}

#[test]
fn a_rolled_back_record_knows_an_owner_that_stays_and_no_heir_to_an_id() {
    let old = post();
    let mut notes = Vec::new();
    let outcome: Result<()> = transaction(|| {
        notes.push(note_on(&post(), "a"));
        notes.push(note_on(&old, "b"));
        Err(Error::abort("undo"))
    });
    assert!(outcome.is_err());
    assert_eq!(SEEN.take(), [("after_rollback", None), ("after_rollback", Some(1))]);

    assert_eq!(Some(post().id()), notes[0].post_id);
    assert_eq!(notes[0].post(), None);
    assert_eq!(notes[1].post(), Some(old));
}

#[test]
fn an_old_handle_that_destroys_its_record_knows_the_last_owner() -> Result<()> {
    let note = note_on(&post(), "a");
    let second = post();
    second.notes().push(&note)?;
    note.destroy()?;
    assert_eq!(note.post(), Some(second));
    Ok(())
}

#[test]
fn a_destroyed_record_follows_a_polymorphic_key_and_a_through() -> Result<()> {
    let blog = Blog::new(|_| {})?;
    let post = blog.posts().create(|_| {})?;
    let [note, second, third] = ["a", "b", "c"].map(|text| note_on(&post, text));
    post.pinned().replace([&third, &note, &second])?;
    let like = post.likes().create(|_| {})?;
    let cover = post.create_cover(|_| {})?;
    note.destroy()?;
    like.destroy()?;
    cover.destroy()?;

    assert_eq!(note.blog(), Some(blog));
    assert_eq!(note.siblings().ids(), [2, 3]);
    assert_eq!(note.pinned().ids(), second.pinned().ids());
    assert_eq!(note.siblings().where_by(Note::TEXT.eq("c")).count(), 1);
    assert!(matches!(note.siblings().create(|_| {}), Err(Error::Destroyed { .. })));
    assert_eq!(like.subject(), Some(Subject::Post(post.clone())));
    assert_eq!(cover.post(), Some(post));
    Ok(())
}

/// Runs a change on a new note and on a saved one, with posts 1 and 2 there. Gives the id of the
/// note's post, and checks that no post is created in vain.
fn post_after(change: fn(&mut NoteBuilder)) -> Option<u64> {
    let outcomes = [false, true].map(|is_saved| {
        lazy_record::reset();
        let [_, second] = [post(), post()];
        let mut builder = if is_saved { note_on(&second, "a").edit() } else { Note::build(|_| {}) };
        change(&mut builder);
        builder.validate().unwrap();
        let id = builder.save().unwrap().post_id;
        assert_eq!(Post::count(), if id > Some(2) { 3 } else { 2 });
        id
    });
    assert_eq!(outcomes[0], outcomes[1]);
    outcomes[0]
}

fn nest(note: &mut NoteBuilder) {
    note.post.build(|p| _ = p.title("nested"));
}

#[test]
fn a_key_that_is_set_after_a_nested_owner_wins() {
    let changes: [fn(&mut NoteBuilder); 4] = [
        |n| {
            nest(n);
            n.post_id(1);
        },
        |n| {
            nest(n);
            n.post(&Post::fetch(1).unwrap());
        },
        |n| nest(n.text("hook assigns")),
        |n| nest(n.text("late hook assigns")),
    ];
    for change in changes {
        assert_eq!(post_after(change), Some(1));
    }
    let cleared = post_after(|n| {
        nest(n);
        n.post_id(None);
    });
    assert_eq!(cleared, None);
}

#[test]
fn an_owner_that_is_nested_after_a_key_wins() {
    let changes: [fn(&mut NoteBuilder); 5] = [
        |n| nest(n.post_id(1)),
        |n| nest(n.post(&Post::fetch(1).unwrap())),
        |n| {
            nest(n);
            nest(n.post_id(1));
        },
        |n| {
            n.post_id = None;
            nest(n);
        },
        |n| n.text("hook nests").post_id = Some(1),
    ];
    for change in changes {
        assert_eq!(post_after(change), Some(3));
    }
}

#[test]
fn a_key_may_name_the_nested_owner() {
    let by_setter = post_after(|n| {
        n.post.build(|p| _ = p.id(7));
        n.post_id(7);
    });
    let by_field = post_after(|n| {
        n.post.build(|p| _ = p.id(7));
        n.post_id = Some(7);
    });
    assert_eq!([by_setter, by_field], [Some(7); 2]);
}

#[test]
fn a_key_that_is_assigned_in_an_unknown_order_is_refused() -> Result<()> {
    post();
    let mut builder = Note::build(|n| {
        nest(n);
        n.post_id = Some(1);
    });
    let message = "Validation failed: post_id was assigned beside a new post, and it is not known \
                   which came last: set it with `post_id(…)`";
    assert_eq!(refusal(builder.validate()), message);
    let opposite = Note::build(|n| {
        n.post_id = Some(1);
        nest(n);
    });
    assert_eq!(refusal(opposite.save_unchecked()), message);

    builder.post_id(1);
    assert_eq!(builder.save()?.post_id, Some(1));
    assert_eq!(Post::count(), 1);
    Ok(())
}

#[test]
fn the_end_of_build_shows_the_order_of_an_assignment() -> Result<()> {
    let first = post();
    let mut builder = Note::build(nest);
    builder.post_id = Some(1);
    assert_eq!(Note::POST.of(&builder), Some(first));
    assert_eq!(builder.save()?.post_id, Some(1));

    let mut builder = Note::build(|n| n.post_id = Some(1));
    nest(&mut builder);
    assert_eq!(Note::POST.of(&builder), None);
    assert_eq!(builder.save()?.post_id, Some(2));
    Ok(())
}

#[test]
fn the_last_owner_wins_in_a_nested_record_too() -> Result<()> {
    Blog::new(|_| {})?;
    let note = Note::new(|n| {
        n.post.build(|p| {
            p.blog.build(|_| {});
            p.blog_id(1);
        });
    })?;
    assert_eq!(note.blog(), Blog::find(1));
    assert_eq!(Blog::count(), 1);
    Ok(())
}

#[test]
fn a_nested_owner_replaces_a_preset_unless_the_record_must_be_found_again() -> Result<()> {
    let first = post();
    for condition in [Note::POST.is(&first), Note::POST_ID.eq(1)] {
        let notes = Note::where_by(condition);
        assert!(refusal(notes.first_or_create(nest)).contains("would never find it"));
        assert_eq!(notes.create(nest)?.post(), Post::last());
        assert!(notes.is_empty());
    }
    Ok(())
}

#[test]
fn a_record_that_is_added_to_one_owner_cannot_nest_another() -> Result<()> {
    let mut first = post();
    let advice = "post cannot be a new record, since this one is being added to another";
    let nesting = Post::build(|p| _ = p.notes.build(nest));
    let messages = [
        refusal(first.notes().create(nest)),
        refusal(first.notes().create(|n| _ = n.text("hook nests"))),
        refusal(first.notes().where_by(Note::TEXT.eq("a")).first_or_create(nest)),
        refusal(first.create_cover(|c| c.post.build(|_| {}))),
        refusal(first.update(|p| p.cover.build(|c| c.post.build(|_| {})))),
        refusal(nesting.validate()),
        refusal(nesting.save_unchecked()),
        refusal(Blog::new(|b| _ = b.posts.build(|p| _ = p.notes.build(nest)))),
    ];
    for message in messages {
        assert!(message.contains(advice), "{message}");
    }
    assert_eq!([Post::count(), Note::count(), Cover::count()], [1, 0, 0]);

    // A list leaves the record's own keys alone.
    let pinned = first.pinned().create(nest)?;
    assert_eq!(pinned.post_id, Some(2));
    assert_eq!(first.pinned().ids(), [pinned.id()]);
    Ok(())
}

#[test]
fn rules_judge_a_record_under_its_nested_owner() -> Result<()> {
    let first = post();
    note_on(&first, "a");
    let mut moving = note_on(&first, "b");
    let mut edit = moving.edit();
    nest(edit.text("a"));
    edit.validate()?;
    moving.update(|n| nest(n.text("a")))?;
    assert_eq!(moving.post_id, Some(2));

    // Nor does it clash with the notes that have no post, at any depth.
    Note::new(|n| _ = n.text("a"))?;
    Note::new(|n| nest(n.text("a")))?;
    Post::new(|p| _ = p.pinned.build(|n| nest(n.text("a"))))?;

    let cover = Cover::new(|c| c.post.build(|_| {}))?;
    assert_eq!(cover.post(), Post::last());
    Ok(())
}

#[test]
fn a_clash_under_the_nested_owner_is_still_found() {
    let note = Note::new(|n| {
        n.text("a").post.build(|p| _ = p.notes.build(|other| _ = other.text("a")));
    });
    assert_eq!(refusal(note), "Validation failed: text has already been taken");

    let cover = Cover::build(|c| c.post.build(|p| p.cover.build(|_| {})));
    assert!(refusal(cover.validate()).contains("post_id has already been taken"));
    assert!(refusal(cover.save()).contains("post_id has already been taken"));
}

#[cfg(feature = "json")]
mod from_json {
    use lazy_record::{Result, json, lazy_record};

    lazy_record! {
        struct Shelf { attrs { name: String } json {} }
        struct Book { belongs_to { shelf: Shelf } json {} }
    }

    #[test]
    fn the_last_owner_wins_after_a_request() -> Result<()> {
        Shelf::new(|_| {})?;
        let request = |body| serde_json::from_str::<BookBuilder>(body).unwrap();

        let mut nesting = request(r#"{"shelf": {"name": "new"}}"#);
        nesting.shelf_id = Some(1);
        assert_eq!(nesting.save()?.shelf_id, Some(1));

        let mut keyed = request(r#"{"shelf_id": 1}"#);
        keyed.shelf.build(|_| {});
        assert_eq!(keyed.save()?.shelf_id, Some(2));

        let mut assigned = Book::build(|_| {});
        json::assign(&mut assigned, r#"{"shelf_id": 1}"#, &["shelf_id"])?;
        assigned.shelf.build(|_| {});
        assert_eq!(assigned.save()?.shelf_id, Some(3));
        Ok(())
    }
}
