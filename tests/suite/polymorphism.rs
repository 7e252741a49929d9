//! Enums of models, and polymorphic keys.

use crate::refusal;
use lazy_record::{Error, Result, isolate, lazy_record};

mod gallery {
    lazy_record::lazy_record! {
        pub struct Photo {
            has_one { caption: super::Comment [inverse_of: subject] }
        }
    }
}

use gallery::Photo;

lazy_record! {
    pub enum Subject { Post, gallery::Photo }

    pub struct Comment {
        attrs { text: String }
        belongs_to { subject: Subject [polymorphic] }
    }

    pub struct Post {
        attrs { title: String }
        has_many {
            comments: Comment [inverse_of: subject, dependent: destroy],
            taggings: Tagging [inverse_of: item],
            tags: Tag [through: taggings.tag],
        }
    }

    pub struct Tagging { belongs_to { tag: Tag, item: Subject [optional, polymorphic] } }
    pub struct Tag {}
}

fn samples() -> Result<(Post, Photo)> {
    let post = Post::new(|p| _ = p.title("a").comments.build(|c| _ = c.text("nested")))?;
    let photo = Photo::new(|_| {})?;
    Comment::new(|c| _ = c.subject(&photo))?;
    post.comments().create(|_| {})?;
    Ok((post, photo))
}

#[test]
fn an_enum_stands_for_any_of_its_records() -> Result<()> {
    let (post, photo) = samples()?;
    assert_eq!(Subject::iter().collect::<Vec<_>>(), [Subject::Post(post.clone()), photo.into()]);
    let subject = Subject::from(post.clone());
    assert_eq!(
        (subject.id(), subject.model_name(), subject.inspect()),
        (1, "Post", post.inspect())
    );
    subject.destroy()?;
    assert_eq!((Subject::count(), Subject::MODELS), (1, &["Post", "Photo"][..]));
    Ok(())
}

#[test]
fn a_key_tells_models_with_one_id_apart() -> Result<()> {
    let (post, photo) = samples()?;
    assert_eq!(
        Comment::fetch(2)?.inspect(),
        r#"#<Comment id: 2, text: "", subject_id: 1, subject_type: "Photo">"#
    );
    assert_eq!((post.comments().ids(), photo.caption()), (vec![1, 3], Comment::find(2)));
    assert_eq!(Comment::fetch(2)?.subject(), Some(Subject::Photo(photo.clone())));

    let with = |condition| Comment::where_by(condition).ids();
    assert_eq!(
        (
            with(Comment::SUBJECT.is(&photo)),
            with(Comment::SUBJECT.is(&Subject::from(post.clone())))
        ),
        (vec![2], vec![1, 3])
    );
    assert_eq!(with(Comment::SUBJECT.exists()), [1, 2, 3]);
    assert_eq!(with(Comment::SUBJECT.to::<Post>().matches(Post::TITLE.eq("a"))), [1, 3]);
    assert_eq!(
        Comment::all().joins(Comment::SUBJECT.to::<Photo>()),
        [(Comment::fetch(2)?, photo.clone())]
    );
    assert_eq!(Comment::where_by(Comment::SUBJECT.is(&post)).explain(), "index on Comment.subject");
    assert_eq!(Comment::SUBJECT.of(&Comment::fetch(2)?.edit()), Some(photo.into()));

    post.comments().push(&Comment::fetch(2)?)?;
    assert_eq!(
        Comment::where_by(Comment::SUBJECT.is(&post)).create(|_| {})?.subject_type.as_deref(),
        Some("Post")
    );
    assert_eq!(post.comments().count(), 4);
    Ok(())
}

#[test]
fn a_key_must_name_a_record_of_a_listed_model() -> Result<()> {
    let (_, photo) = samples()?;
    Post::new(|_| {})?;
    let refused = |id: Option<u64>, kind: Option<&str>| {
        refusal(
            Comment::build(|c| _ = c.subject_id(id).subject_type(kind.map(String::from)))
                .save_unchecked(),
        )
    };
    assert_eq!(
        refused(Some(1), Some("Tag")),
        "Validation failed: subject_type is not included in the list"
    );
    assert_eq!(
        refused(Some(1), None),
        "Validation failed: subject_type is not included in the list"
    );
    assert_eq!(refused(Some(2), Some("Photo")), "Validation failed: subject_id must exist");
    assert_eq!(
        refusal(Comment::new(|c| _ = c.subject(None))),
        "Validation failed: subject_id must exist"
    );
    assert_eq!(
        refusal(Comment::new(|c| _ = c.subject(&photo))),
        "Validation failed: subject_id has already been taken"
    );
    let foreign = isolate(|| Post::new(|_| {}))?;
    assert!(matches!(Comment::new(|c| _ = c.subject(&foreign)), Err(Error::OtherRegistry { .. })));
    Ok(())
}

#[test]
fn dependent_holds_for_each_model_by_itself() -> Result<()> {
    let (post, photo) = samples()?;
    post.tags().push(&Tag::new(|_| {})?)?;
    Tagging::new(|t| _ = t.tag_id(1).item(&photo))?;
    assert_eq!(post.tags().ids(), [1]);
    assert!(matches!(photo.destroy(), Err(Error::Orphaned { dependent_id: 2, .. })));
    post.destroy()?;
    assert_eq!(Comment::all().ids(), [2]);
    assert_eq!(
        Tagging::all().pluck((Tagging::ITEM_ID, Tagging::ITEM_TYPE)),
        [(None, None), (Some(1), Some("Photo".into()))]
    );
    Ok(())
}
