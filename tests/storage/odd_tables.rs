//! Writes to tables of rare shapes. `random_writes` tries such shapes together.

use crate::{Scratch, assert_refused};
use lazy_record::{Result, lazy_record};

lazy_record! {
    struct Team { attrs { name: String } has_many { players: Player } table {} }
    struct Player { table {} }
}

fn teams(more: &str) -> Scratch {
    Scratch::new().sql(&format!(
        "CREATE TABLE teams (id integer PRIMARY KEY, name text UNIQUE);
         CREATE TABLE players (id integer PRIMARY KEY);
         INSERT INTO teams VALUES (1, 'red'), (2, 'blue');
         INSERT INTO players VALUES (1), (2), (3), (4);
         {more}"
    ))
}

fn push_first_player(file: &Scratch) -> Result<Vec<u64>> {
    file.open::<Team>()?;
    Team::fetch(1)?.players().push(&Player::fetch(1)?)?;
    let ids = Team::fetch(1)?.players().ids();
    file.open::<Team>()?;
    assert_eq!(Team::fetch(1)?.players().ids(), ids);
    Ok(ids)
}

#[test]
fn a_list_whose_rowids_are_its_members_is_in_their_order() -> Result<()> {
    let file = teams(
        "CREATE TABLE players_teams (team_id integer, player_id integer PRIMARY KEY);
         INSERT INTO players_teams VALUES (1, 2)",
    );
    assert_eq!(push_first_player(&file)?, [1, 2]);
    Ok(())
}

#[test]
fn a_new_link_comes_after_those_without_a_position_whatever_the_key() -> Result<()> {
    for key in ["(player_id))", "(team_id, player_id)) WITHOUT ROWID"] {
        let file = teams(&format!(
            "CREATE TABLE players_teams (team_id integer, player_id integer, position integer, PRIMARY KEY {key};
             INSERT INTO players_teams VALUES (1, 2, NULL)"
        ));
        assert_eq!(push_first_player(&file)?, [2, 1]);
    }
    Ok(())
}

#[test]
fn a_list_is_reordered_where_positions_are_unique_across_owners() -> Result<()> {
    let file = teams(
        "CREATE TABLE players_teams (team_id integer, player_id integer, position integer UNIQUE);
         INSERT INTO players_teams VALUES (1, 1, 1), (1, 2, 2), (2, 3, 3)",
    );
    file.open::<Team>()?;
    Team::fetch(1)?.players().replace_ids([2, 1])?;
    assert_eq!(file.rows("SELECT * FROM players_teams ORDER BY position"), "1|2|1;1|1|2;2|3|3");
    Ok(())
}

#[test]
fn a_link_to_null_goes_with_its_record() -> Result<()> {
    let file = teams(
        "CREATE TABLE players_teams (team_id integer REFERENCES teams, player_id integer);
         INSERT INTO players_teams VALUES (1, NULL), (NULL, 3), (2, NULL)",
    );
    file.open::<Team>()?;
    Team::fetch(1)?.destroy()?;
    Player::fetch(3)?.destroy()?;
    assert_eq!(file.rows("SELECT * FROM players_teams"), "2|");
    Ok(())
}

#[test]
fn an_old_orphan_does_not_hide_that_replace_removes_a_parent() -> Result<()> {
    let file = teams(
        "CREATE TABLE players_teams (team_id integer, player_id integer);
         CREATE TABLE cups (team_id integer REFERENCES teams);
         INSERT INTO cups VALUES (1), (7)",
    );
    let db = file.open::<Team>()?;
    for sql in [
        "INSERT OR REPLACE INTO teams VALUES (7, 'red')",
        "UPDATE OR REPLACE teams SET id = 7, name = 'red' WHERE id = 2",
    ] {
        assert_refused(db.execute(sql, &[]), "in table \"cups\"");
        assert_eq!(file.rows("SELECT id FROM teams ORDER BY id"), "1;2");
    }
    db.execute("INSERT OR REPLACE INTO teams VALUES (1, 'red')", &[])?;
    Ok(())
}

#[test]
fn a_table_is_not_dropped_while_rows_refer_to_it() -> Result<()> {
    for timing in ["", "DEFERRABLE INITIALLY DEFERRED"] {
        // The cup is an old orphan, whose going would hide the new one from SQLite.
        let file = teams(&format!(
            "CREATE TABLE players_teams (team_id integer, player_id integer);
             CREATE TABLE cups (id integer PRIMARY KEY, team_id integer REFERENCES teams {timing});
             CREATE TABLE finals (cup_id integer REFERENCES cups {timing});
             INSERT INTO cups VALUES (1, 7); INSERT INTO finals VALUES (1)"
        ));
        let db = file.open::<Team>()?;
        assert_refused(db.execute("DROP TABLE main.cups;", &[]), "in table \"finals\"");
        db.execute("DELETE FROM finals", &[])?;
        db.execute("DROP TABLE cups", &[])?;
    }
    Ok(())
}

#[test]
fn a_table_is_not_dropped_while_rows_refer_to_those_that_would_go_with_it() -> Result<()> {
    for rule in ["", "ON DELETE RESTRICT", "DEFERRABLE INITIALLY DEFERRED"] {
        let file = teams(&format!(
            "CREATE TABLE players_teams (team_id integer, player_id integer);
             CREATE TABLE cups (id integer PRIMARY KEY, team_id integer REFERENCES teams);
             CREATE TABLE finals (id integer PRIMARY KEY, cup_id integer REFERENCES cups ON DELETE CASCADE);
             CREATE TABLE goals (final_id integer REFERENCES finals {rule});
             INSERT INTO cups VALUES (1, 7); INSERT INTO finals VALUES (1, 1); INSERT INTO goals VALUES (1)"
        ));
        let db = file.open::<Team>()?;
        assert_refused(db.execute("DROP TABLE cups", &[]), "in table \"goals\"");
        db.execute("DELETE FROM goals", &[])?;
        db.execute("DROP TABLE cups", &[])?;
        assert_eq!(file.rows("SELECT count(*) FROM finals"), "0");
    }
    Ok(())
}

#[test]
fn a_row_that_replace_removes_for_a_generated_column_leaves_memory() -> Result<()> {
    let file = teams(
        "CREATE TABLE players_teams (team_id integer, player_id integer);
         ALTER TABLE teams ADD town text DEFAULT 'Ely';
         ALTER TABLE teams ADD league text;
         ALTER TABLE teams ADD seat text AS (town || league);
         CREATE UNIQUE INDEX seats ON teams (seat);
         UPDATE teams SET league = id",
    );
    let db = file.open::<Team>()?;
    db.execute("UPDATE OR REPLACE teams SET league = 1 WHERE id = 2", &[])?;
    assert_eq!(file.rows("SELECT id FROM teams"), "2");
    assert_eq!(Team::all().ids(), [2]);
    Ok(())
}
