//! The same response again adds no records.

use lazy_record::json::{load, load_jsonapi};
use lazy_record::{Result, lazy_record};

lazy_record! {
    struct Album {
        belongs_to { label: Image [optional] }
        has_one { cover: Image }
        has_many {
            images: Image,
            tracks: Track [inverse_of: album, dependent: destroy],
            notes: Image,
        }
        json { notes [append] }
    }
    struct Track {
        attrs { title: String }
        belongs_to { album: Album }
        has_many { images: Image [dependent: destroy] }
        json {}
    }
    struct Image {
        attrs { url: String, ratio: f64, sizes: Vec<u8> }
        options { timestamps }
        json {}
    }
    struct Page { has_many { links: Link } json {} }
    struct Link {
        attrs { url: String }
        hooks { before_save(link) { link.url = link.url.to_lowercase(); } }
        json {}
    }
}

#[test]
fn an_object_without_identity_reuses_an_equal_member() -> Result<()> {
    for (fields, images) in [
        (r#""images":[{"url":"a.png"}]"#, 1),
        (r#""images":[{"url":"a.png"},{"url":"a.png"},{}]"#, 3),
        (r#""images":[{"id":null,"url":"a.png"}]"#, 1),
        (r#""images":[{"ratio":"NaN","sizes":[1,2]},{"sizes":[2,1]}]"#, 2),
        (r#""images":[{"url":"a.png"},{"id":9,"url":"a.png"}]"#, 2),
        (r#""notes":[{"url":"a.png"}]"#, 1),
        (r#""cover":{"url":"a.png"},"label":{"url":"a.png"}"#, 2),
        (r#""tracks":[{"images":[{"url":"a"}]},{"images":[{"url":"b"},{"url":"c"}]}]"#, 3),
    ] {
        lazy_record::reset();
        let input = format!(r#"{{"id":1,{fields}}}"#);
        load::<Album>(&input)?;
        let ids = [Image::all().ids(), Track::all().ids()];
        assert_eq!(Image::count(), images, "{input}");
        for _ in 0..2 {
            load::<Album>(&input)?;
            assert_eq!([Image::all().ids(), Track::all().ids()], ids, "{input}");
        }
    }
    Ok(())
}

#[test]
fn a_resource_with_only_a_local_id_is_reused_too() -> Result<()> {
    let document = r#"{"data":{"type":"albums","id":"1",
            "relationships":{"images":{"data":[{"type":"images","lid":"x"}]}}},
        "included":[{"type":"images","lid":"x","attributes":{"url":"a.png"}}]}"#;
    load_jsonapi::<Album>(document)?;
    load_jsonapi::<Album>(document)?;
    assert_eq!(Image::all().ids(), [1]);
    Ok(())
}

#[test]
fn a_member_that_is_left_out_is_let_go_as_dependent_says() -> Result<()> {
    load::<Album>(
        r#"{"id":1,"images":[{"url":"a"},{"url":"b"}],"tracks":[{"title":"a"},{"title":"b"}]}"#,
    )?;
    let input = r#"{"id":1,"images":[{"url":"c"},{"url":"b"}],"tracks":[{"title":"b"}]}"#;
    let album = load::<Album>(input)?.fetch(1)?;
    assert_eq!(album.images().ids(), [3, 2]);
    assert_eq!(Image::all().pluck(Image::URL), ["a", "b", "c"]);
    assert_eq!(Track::all().ids(), [2]);
    Ok(())
}

#[test]
fn a_member_with_more_values_or_of_another_owner_is_not_equal() -> Result<()> {
    load::<Album>(r#"{"id":1,"images":[{"url":"a","sizes":[1]}]}"#)?;
    let second = load::<Album>(r#"{"id":2,"images":[{"url":"a","sizes":[1]}]}"#)?.fetch(2)?;
    assert_eq!(second.images().ids(), [2]);
    let first = load::<Album>(r#"{"id":1,"images":[{"url":"a"}]}"#)?.fetch(1)?;
    assert_eq!(first.images().pluck(Image::SIZES), [Vec::<u8>::new()]);
    Ok(())
}

#[test]
fn a_member_that_a_hook_has_changed_is_reused() -> Result<()> {
    for _ in 0..3 {
        load::<Page>(r#"{"id":1,"links":[{"url":"HOME"}]}"#)?;
    }
    assert_eq!(Link::all().pluck(Link::URL), ["home"]);
    Ok(())
}
