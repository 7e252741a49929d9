//! A stored list on another program's table: a link that stays is the same row afterwards.

use crate::{Scratch, assert_refused};
use lazy_record::{Result, lazy_record, transaction};

lazy_record! {
    struct Team { has_many { players: Player } table { players: "links"("team_id", "player_id") } }
    struct Player { table {} }
}

fn with_links(columns: &str, rest: &str) -> Scratch {
    Scratch::new().sql(&format!(
        "CREATE TABLE teams (id integer PRIMARY KEY); INSERT INTO teams VALUES (1), (2);
         CREATE TABLE players (id integer PRIMARY KEY); INSERT INTO players VALUES (1), (2), (3), (4);
         CREATE TABLE links (team_id integer, player_id integer{columns}; {rest}"
    ))
}

fn members() -> Vec<u64> {
    Team::fetch(1).unwrap().players().ids()
}

#[track_caller]
fn assert_reorders(file: &Scratch, ids: &[u64]) {
    file.open::<Team>().unwrap();
    Team::fetch(1).unwrap().players().replace_ids(ids.iter().copied()).unwrap();
    assert_eq!(members(), ids);
    file.open::<Team>().unwrap();
    assert_eq!(members(), ids);
}

#[test]
fn a_position_that_means_something_else_is_left_alone() {
    for (column, first, second) in
        [("varchar", "keeper", "back"), ("integer REFERENCES players", "4", "3")]
    {
        let file = with_links(
            &format!(", position {column})"),
            &format!("INSERT INTO links VALUES (1, 1, '{first}'), (1, 2, '{second}')"),
        );
        assert_reorders(&file, &[2, 3, 1]);
        let positions = file.rows("SELECT position FROM links ORDER BY player_id");
        assert_eq!(positions, format!("{first};{second};"));
    }
}

#[test]
fn text_in_a_numeric_position_is_never_overwritten() -> Result<()> {
    let file =
        with_links(", position)", "INSERT INTO links VALUES (1, 1, 'back'), (1, 2, 'keeper')");
    assert_reorders(&file, &[1, 2, 3]);
    assert_refused(
        Team::fetch(1)?.players().replace_ids([2, 1]),
        "table \"links\": the list cannot",
    );
    assert_eq!(file.rows("SELECT position FROM links"), "back;keeper;");
    assert_eq!(members(), [1, 2, 3]);

    file.migrate(|s| s.change_table("links", |t| t.rename("position", "role")))?;
    assert_reorders(&file, &[2, 1]);
    assert_eq!(file.rows("SELECT role FROM links"), "keeper;back");
    Ok(())
}

#[test]
fn links_trade_positions_and_keep_their_ids_and_children() {
    let tables = [
        ", id integer PRIMARY KEY, position integer)",
        ", id integer PRIMARY KEY AUTOINCREMENT, position integer NOT NULL CHECK (position >= 0), UNIQUE (team_id, position))",
        ", id integer UNIQUE, position integer, PRIMARY KEY (team_id, position)) WITHOUT ROWID",
    ];
    for columns in tables {
        let file = with_links(
            columns,
            "INSERT INTO links VALUES (1, 1, 1, 0), (1, 2, 2, 10), (2, 1, 3, 0);
             CREATE TABLE goals (link REFERENCES links (id) ON DELETE CASCADE); INSERT INTO goals VALUES (1), (2)",
        );
        assert_reorders(&file, &[3, 1, 2]);
        assert_eq!(
            file.rows(
                "SELECT team_id, player_id, id, position FROM links WHERE player_id < 3 ORDER BY id"
            ),
            "1|1|1|10;1|2|2|11;2|1|3|0"
        );
        assert_eq!(file.rows("SELECT * FROM goals"), "1;2");
    }
}

#[test]
fn repeats_strays_ties_and_missing_positions_survive_a_reorder() {
    for columns in [", note, position integer)", ", note, rank)"] {
        let file = with_links(
            columns,
            "INSERT INTO links VALUES (1, 1, 'a', 1), (1, 9, 'stray', 1), (1, 2, 'b', 1), (1, 1, 'again', NULL), (1, 3, 'c', NULL);
             CREATE TABLE log (what);
             CREATE TRIGGER i AFTER INSERT ON links BEGIN INSERT INTO log VALUES ('insert'); END;
             CREATE TRIGGER d AFTER DELETE ON links BEGIN INSERT INTO log VALUES ('delete'); END",
        );
        assert_reorders(&file, &[3, 2, 1]);
        assert_reorders(&file, &[2, 1, 3]);
        assert_eq!(file.rows("SELECT note FROM links ORDER BY 1"), "a;again;b;c;stray");
        assert_eq!(file.rows("SELECT rowid, * FROM links WHERE player_id = 9"), "2|1|9|stray|1");
        assert_eq!(file.rows("SELECT * FROM log"), "");
    }
}

#[test]
fn ids_that_give_the_order_do_not_change_under_rows_that_refer_to_them() -> Result<()> {
    let file = with_links(
        ", id integer PRIMARY KEY AUTOINCREMENT)",
        "INSERT INTO links VALUES (1, 1, 1), (1, 2, 2);
         CREATE TABLE goals (link REFERENCES links ON DELETE CASCADE ON UPDATE CASCADE); INSERT INTO goals VALUES (1)",
    );
    assert_reorders(&file, &[1, 3, 2]);
    assert_eq!(file.rows("SELECT seq, (SELECT max(id) FROM links) FROM sqlite_sequence"), "4|4");
    let before = file.contents();
    assert_refused(Team::fetch(1)?.players().replace_ids([2, 1]), "while \"goals\" refers to them");
    assert_eq!((file.contents(), members()), (before, vec![1, 3, 2]));

    file.migrate(|s| s.change_table("links", |t| _ = t.integer("position")))?;
    assert_reorders(&file, &[2, 1]);
    assert_eq!(file.rows("SELECT player_id FROM goals JOIN links ON id = link"), "1");
    Ok(())
}

#[test]
fn where_no_order_can_be_kept_memory_has_the_files() -> Result<()> {
    let file = with_links(", PRIMARY KEY (team_id, player_id)) WITHOUT ROWID", "");
    file.open::<Team>()?;
    Team::fetch(1)?.players().replace_ids([3, 1])?;
    assert_eq!(members(), [1, 3]);
    Ok(())
}

#[test]
fn a_record_given_twice_keeps_its_link_and_its_first_place() -> Result<()> {
    let file = with_links(", note)", "INSERT INTO links VALUES (1, 1, 'a'), (1, 2, 'b')");
    file.open::<Team>()?;
    transaction(|| Team::fetch(1)?.players().replace_ids([2, 1, 2]))?;
    assert_eq!(file.rows("SELECT note FROM links"), "b;a");
    Ok(())
}

#[test]
#[cfg(feature = "json")]
fn a_load_keeps_the_links_that_stay() -> Result<()> {
    lazy_record! {
        struct Team { has_many { players: Player } table { players: "links"("team_id", "player_id") } json {} }
        struct Player { table {} json {} }
    }

    let file = with_links(", note)", "INSERT INTO links VALUES (1, 1, 'a'), (1, 2, 'b')");
    file.open::<Team>()?;
    lazy_record::json::load::<Team>(r#"{"id":1,"players":[{"id":2},{"id":7},{"id":1},{"id":2}]}"#)?;
    assert_eq!(file.rows("SELECT note FROM links"), "b;;a");
    assert_eq!(Team::fetch(1)?.players().ids(), [2, 7, 1]);
    Ok(())
}

#[test]
fn nor_do_ids_change_that_another_table_seems_to_keep() -> Result<()> {
    let keepers = [
        ("CREATE TABLE goals (link_id integer)", "\"goals\""),
        (
            "CREATE TABLE log (a); CREATE TRIGGER t AFTER INSERT ON links BEGIN INSERT INTO log VALUES (NEW.id); END",
            "\"t\"",
        ),
    ];
    for (keeper, name) in keepers {
        let file = with_links(
            ", id integer PRIMARY KEY)",
            &format!("INSERT INTO links VALUES (1, 1, 1), (1, 2, 2); {keeper}"),
        );
        file.open::<Team>()?;
        assert_refused(
            Team::fetch(1)?.players().replace_ids([2, 1]),
            &format!("while {name} refers"),
        );
    }
    Ok(())
}

#[test]
fn unique_positions_in_a_checked_range_can_be_swapped() {
    let columns =
        ", position integer CHECK (position BETWEEN 1 AND 2), UNIQUE (team_id, position))";
    assert_reorders(&with_links(columns, "INSERT INTO links VALUES (1, 1, 1), (1, 2, 2)"), &[2, 1]);
}
