//! In memory, with prepared statements. Each batch, of reads too, runs in one transaction.

use super::workload::{Contestant, Person, RETIRED};
use rusqlite::{Connection, Params, params};

pub struct Sqlite(Connection);

impl Sqlite {
    pub fn new() -> rusqlite::Result<Self> {
        let connection = Connection::open_in_memory()?;
        connection.execute_batch(
            "CREATE TABLE people (id INTEGER PRIMARY KEY, name, email, age, score, team_id);
             CREATE INDEX by_email ON people (email);
             CREATE INDEX by_score ON people (score);
             CREATE INDEX by_team ON people (team_id);",
        )?;
        Ok(Self(connection))
    }

    /// Runs the statement for each set of parameters, and adds up the first column of all rows.
    fn sum<P: Params>(&self, sql: &str, batch: impl IntoIterator<Item = P>) -> Option<u64> {
        self.0.prepare_cached("BEGIN").ok()?.execute([]).ok()?;
        let mut statement = self.0.prepare_cached(sql).ok()?;
        let mut total: i64 = 0;
        for parameters in batch {
            let mut rows = statement.query(parameters).ok()?;
            while let Some(row) = rows.next().ok()? {
                total += row.get::<_, i64>(0).ok()?;
            }
        }
        self.0.prepare_cached("COMMIT").ok()?.execute([]).ok()?;
        total.try_into().ok()
    }

    fn sum_by_ids(&self, sql: &str, ids: &[u64]) -> Option<u64> {
        self.sum(sql, ids.iter().map(|&id| [id as i64]))
    }
}

impl Contestant for Sqlite {
    fn create(&mut self, people: &[Person]) -> Option<u64> {
        let rows = people.iter().map(|p| (&p.name, &p.email, p.age, p.score, p.team_id as i64));
        self.sum("INSERT INTO people VALUES (NULL, ?, ?, ?, ?, ?)", rows)?;
        self.0.last_insert_rowid().try_into().ok()
    }

    fn find(&mut self, ids: &[u64]) -> Option<u64> {
        self.sum_by_ids("SELECT age FROM people WHERE id = ?", ids)
    }

    fn count_by_closure(&mut self) -> Option<u64> {
        self.sum("SELECT count(*) FROM people WHERE age >= ?", [params![RETIRED]])
    }

    fn look_up(&mut self, emails: &[&str]) -> Option<u64> {
        self.sum(
            "SELECT age FROM people WHERE email = ? LIMIT 1",
            emails.iter().map(|email| [email]),
        )
    }

    fn members(&mut self, team_ids: &[u64]) -> Option<u64> {
        self.sum_by_ids("SELECT age FROM people WHERE team_id = ?", team_ids)
    }

    fn best_ten(&mut self) -> Option<u64> {
        // The name makes it fetch the rows, as the others do, and not answer from the index alone.
        self.sum("SELECT score, name FROM people ORDER BY score DESC LIMIT 10", [()])
    }

    fn oldest_ten(&mut self) -> Option<u64> {
        self.sum("SELECT age FROM people ORDER BY age DESC LIMIT 10", [()])
    }

    fn raise_scores(&mut self, ids: &[u64]) -> Option<u64> {
        self.sum_by_ids("UPDATE people SET score = score + 1000 WHERE id = ?", ids)?;
        self.best_ten()
    }

    fn destroy(&mut self, ids: &[u64]) -> Option<u64> {
        self.sum_by_ids("DELETE FROM people WHERE id = ?", ids)?;
        self.best_ten()
    }
}
