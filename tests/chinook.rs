//! Our answers on the Chinook data, against those of Active Record 6.1 on SQLite.
#![cfg(feature = "json")]

#[path = "../examples/music_store/models.rs"]
mod models;

use models::*;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::PathBuf;

fn answers() -> lazy_record::Result<Vec<Value>> {
    let (tracks, invoices) = (Track::all(), Invoice::all());
    let genre = |id: u64| Track::where_by(Track::GENRE_ID.eq(id));
    let mut countries = BTreeMap::new();
    for (country, group) in invoices.group_by(Invoice::BILLING_COUNTRY) {
        countries.extend((group.count() > 30).then(|| (country, group.count())));
    }
    let by_queen = Track::ALBUM.matches(Album::ARTIST.matches(Artist::NAME.eq("Queen")));
    let bossa_nova = Customer::TRACKS.matches(Track::GENRE.matches(Genre::NAME.eq("Bossa Nova")));
    let long_love = tracks
        .where_args("name LIKE ? AND milliseconds > ?", &["%love%".into(), 400_000.into()])?;
    Ok(vec![
        json!(Track::count()),
        json!(Track::where_by(Track::COMPOSER.is_none()).count()),
        json!(Track::where_by(Track::MILLISECONDS.in_range(200_000..210_000)).count()),
        json!(
            Track::where_by(Track::GENRE_ID.one_of([2, 6]))
                .where_not(Track::MEDIA_TYPE_ID.eq(1))
                .count()
        ),
        json!(genre(25).or(&genre(5)).order(Track::ID).ids()),
        json!(long_love.order(Track::ID).ids()),
        json!(Track::longest(3).offset(4).pluck((Track::NAME, Track::MILLISECONDS))),
        json!(Customer::all().order(Customer::STATE).order(Customer::ID.desc()).limit(3).ids()),
        json!(Customer::all().distinct(Customer::COUNTRY).len()),
        json!(tracks.sum(Track::BYTES)),
        json!((genre(1).average(Track::MILLISECONDS).unwrap() * 100.0).round() / 100.0),
        json!([invoices.minimum(Invoice::TOTAL), invoices.maximum(Invoice::TOTAL)]),
        json!(countries),
        json!(Artist::find_by(Artist::NAME.eq("Led Zeppelin")).unwrap().tracks().count()),
        json!(Track::fetch(1000)?.artist().unwrap().name),
        json!(Artist::where_by(!Artist::ALBUMS.exists()).count()),
        json!(Artist::all().left_joins(Artist::ALBUMS).len()),
        json!(Track::where_by(by_queen).count()),
        json!(Employee::fetch(2)?.reports().order(Employee::ID).ids()),
        json!(Employee::fetch(7)?.manager().unwrap().manager().unwrap().last_name),
        json!(Track::fetch(1)?.playlists().order(Playlist::ID).ids()),
        json!(Playlist::fetch(16)?.tracks().sum(Track::MILLISECONDS)),
        json!(Customer::fetch(5)?.tracks().count()),
        json!(Customer::where_by(bossa_nova).order(Customer::ID).ids()),
    ])
}

fn chinook(name: &str) -> Vec<u8> {
    let folder = PathBuf::from(std::env::var_os("CHINOOK_DIR").expect("CHINOOK_DIR is not set"));
    std::fs::read(folder.join(name)).unwrap()
}

fn compare_answers() {
    let expected: Vec<Value> = serde_json::from_slice(&chinook("answers.json")).unwrap();
    let ours = answers().unwrap();
    assert_eq!((ours.len(), expected.len()), (24, 24));
    for (ours, expected) in ours.iter().zip(&expected) {
        assert_eq!(*ours, expected["answer"], "{}", expected["query"]);
    }
}

#[test]
#[ignore = "set CHINOOK_DIR to a folder with ChinookData.json and answers.json"]
fn all_24_answers_are_those_of_active_record() {
    load(&chinook("ChinookData.json")).unwrap();
    compare_answers();
}

#[test]
#[cfg(feature = "sqlite")]
#[ignore = "set CHINOOK_DIR to a folder with Chinook_Sqlite.sqlite and answers.json"]
fn so_are_those_from_the_database_which_stays_as_it_is() {
    let (copy, original) = (
        PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("chinook.db"),
        chinook("Chinook_Sqlite.sqlite"),
    );
    std::fs::write(&copy, &original).unwrap();
    open(&copy).unwrap();
    compare_answers();
    lazy_record::sqlite::Database::open::<Customer>(&copy)
        .unwrap()
        .registry()
        .enter(compare_answers);
    assert!(std::fs::read(&copy).unwrap() == original);
}

#[test]
fn the_sample_of_the_example_loads() {
    load(include_bytes!("../examples/music_store/sample.json")).unwrap();
    assert_eq!(Customer::fetch(1).unwrap().tracks().ids(), [1, 3]);
    assert_eq!(Track::fetch(1).unwrap().composer, None);
}
