//! No record and no value comes from a guess.

use super::assert_refused;
use lazy_record::json::{load, load_at, load_jsonapi};
use lazy_record::{Result, lazy_record};
use serde_json::json;
use std::time::UNIX_EPOCH;

lazy_record! {
    struct Worker {
        attrs { name: String }
        belongs_to { boss: Worker [optional], team: Team [optional], site: Site [optional] }
        has_one { desk: Desk }
        has_many { spares: Desk }
        json {}
    }
    struct Desk { attrs { room: String } json {} }
    struct Team { attrs { uid: String [key], name: String } json { uid: "id" } }
    struct Site { attrs { code: String [key], name: String } json {} }
    struct Visit { options { timestamps } json {} }

    struct Release {
        attrs { notes: Option<String>, flag: Option<u8> }
        json { notes: at("/versions/1.1.10"), flag: "+1" }
    }
}

#[test]
fn only_words_match_in_another_style() -> Result<()> {
    for (given, asked) in [("1.11.0", "1.1.10"), ("1-11", "11-1"), ("-1", "1"), ("1_2", "12")] {
        let input = json!({"versions": {given: {"room": "a"}}}).to_string();
        assert_refused(load_at::<Desk>(input, &format!("/versions/{asked}")), &[asked]);
    }
    assert_eq!(Desk::count(), 0);
    assert_eq!(load_at::<Desk>(r#"{"SpareDesks":[{"id":4}]}"#, "/spare_desks")?.ids(), [4]);

    let release = load::<Release>(r#"{"id":1,"versions":{"1.11.0":"x"},"-1":5}"#)?.fetch(1)?;
    assert_eq!(release.notes, None);
    assert_eq!(release.flag, None);
    Ok(())
}

#[test]
fn an_object_with_no_known_key_is_refused_wherever_it_stands() {
    for (input, place) in [
        (r#"{"href":"/bosses/7"}"#, "href"),
        (r#"[{"id":1},{"href":"/bosses/7"}]"#, "[1]"),
        (r#"{"id":1,"boss":{"href":"/bosses/7"}}"#, "at boss"),
        (r#"{"id":1,"desk":{"href":"/desks/7"}}"#, "at desk"),
        (r#"{"id":1,"spares":[{"id":1},{"href":null}]}"#, "at spares[1]"),
        (r#"{"id":1,"boss":{"id":2,"boss":{"href":"/bosses/7"}}}"#, "at boss.boss"),
    ] {
        assert_refused(load::<Worker>(input), &[place, "href"]);
    }
    assert_eq!(Worker::count() + Desk::count(), 0);
}

#[test]
fn a_null_identity_and_nothing_else_is_no_record() -> Result<()> {
    load::<Worker>(r#"{"id":1,"boss":{"id":2},"desk":{"id":3}}"#)?;
    let input = r#"{"id":1,"boss":{"id":null,"href":"/"},"desk":{"id":null},
        "team":{"id":null,"name":null},"site":{"code":null}}"#;
    let worker = load::<Worker>(input)?.fetch(1)?;
    assert!(worker.boss().is_none() && worker.desk().is_none());
    assert_eq!([Worker::count(), Desk::count(), Team::count(), Site::count()], [2, 1, 0, 0]);

    let worker = load::<Worker>(r#"{"id":1,"boss":{"id":null,"name":"Al"}}"#)?.fetch(1)?;
    assert_eq!(worker.boss().unwrap().name, "Al");
    Ok(())
}

#[test]
fn a_key_never_comes_from_default() -> Result<()> {
    assert_refused(load::<Site>(r#"{"name":"a"}"#), &["code"]);
    assert_refused(load::<Team>(r#"[{"id":"t"},{"name":"a"}]"#), &["[1]", "uid"]);
    assert_refused(load::<Worker>(r#"{"id":1,"site":{"name":"a"}}"#), &["at site", "code"]);
    let resource = r#"{"data":{"type":"teams","lid":"x","attributes":{"name":"a"}}}"#;
    assert_refused(load_jsonapi::<Team>(resource), &["uid"]);
    assert_eq!(Site::count() + Team::count(), 0);

    assert_eq!(load::<Site>(r#"{"code":""}"#)?.pluck(Site::CODE), [""]);
    Ok(())
}

#[test]
fn an_id_as_text_is_only_digits() -> Result<()> {
    for id in ["12e4", "12E4", "1.0", "+1", "007", "0x10", ""] {
        assert!(load::<Desk>(json!({"id": id}).to_string()).is_err(), "{id}");
        let resource = json!({"data": {"type": "desks", "id": id}});
        assert!(load_jsonapi::<Desk>(resource.to_string()).is_err(), "{id}");
    }
    load::<Worker>(r#"{"id":"120000"}"#)?;
    assert!(load::<Worker>(r#"{"id":1,"boss":"12e4"}"#).is_err());
    assert!(load::<Worker>(r#"{"id":1,"boss_id":"12e4"}"#).is_err());
    assert_eq!(Worker::all().ids(), [120_000]);
    Ok(())
}

#[test]
fn a_given_time_is_kept_even_if_it_is_the_epoch() -> Result<()> {
    let epoch = "1970-01-01T00:00:00Z";
    let input = json!({"id": 1, "created_at": epoch, "updated_at": epoch}).to_string();
    for _ in 0..2 {
        let visit = load::<Visit>(&input)?.fetch(1)?;
        assert_eq!([*visit.created_at(), *visit.updated_at()], [UNIX_EPOCH; 2]);
    }
    assert!(*load::<Visit>(r#"{"id":2}"#)?.fetch(2)?.created_at() > UNIX_EPOCH);
    Ok(())
}

#[test]
fn a_foreign_key_as_text_is_the_key_that_the_api_calls_id() -> Result<()> {
    load::<Team>(r#"[{"id":"2"},{"id":"1"}]"#)?;
    let team_of = |input| Ok::<_, lazy_record::Error>(load::<Worker>(input)?.fetch(1)?.team());
    assert_eq!(team_of(r#"{"id":1,"teamId":"1"}"#)?.unwrap().uid, "1");
    assert_eq!(team_of(r#"{"id":1,"teamId":1}"#)?.unwrap().uid, "2", "a number is our own id");
    assert_eq!(team_of(r#"{"id":1,"teamId":"t9","team":{"id":"t9"}}"#)?.unwrap().uid, "t9");
    assert_refused(team_of(r#"{"id":1,"teamId":"3"}"#), &["teamId"]);
    assert!(team_of(r#"{"id":1,"teamId":"1","team":{"id":"2"}}"#).is_err());
    Ok(())
}

#[test]
fn any_other_foreign_key_as_text_is_the_id() -> Result<()> {
    load::<Site>(r#"[{"code":"2"},{"code":"1"}]"#)?;
    let worker = load::<Worker>(r#"{"id":1,"siteId":"1"}"#)?.fetch(1)?;
    assert_eq!(worker.site().unwrap().code, "2");
    Ok(())
}
