//! Writes to the tables of stored lists.

use super::write::signed;
use super::{State, Touched};
use crate::registry::Change;
use crate::schema::Schema;
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::quoted;
use crate::sqlite::values::Cell;
use crate::value::Value;

impl State {
    pub(super) fn list_of(&self, holder: &Schema, association: usize) -> Outcome<usize> {
        let mut lists = self.layout.lists.iter();
        let number = lists.position(|list| {
            list.hops.iter().any(|hop| hop.holder == holder && hop.spec.slot == association)
        });
        Ok(number.ok_or("the list has no table here")?)
    }

    pub(super) fn link(
        &mut self,
        holder: &Schema,
        association: usize,
        (owner, member): (u64, u64),
        linked: bool,
    ) -> Outcome<usize> {
        let (number, ids) = (self.list_of(holder, association)?, [signed(owner)?, signed(member)?]);
        let outcome =
            if linked { self.add_link(number, ids) } else { self.remove_link(number, ids) };
        outcome.map_err(|fault| {
            fault.within(format_args!("table {}", quoted(&self.layout.lists[number].table)))
        })
    }

    fn add_link(&self, number: usize, ids: [i64; 2]) -> Outcome<usize> {
        let (bound, spare) = (&self.binding.lists[number], self.unlinked.get(&(number, ids)));
        let mut statement = self.connection.raw.prepare_cached(if spare.is_some() {
            &bound.restore
        } else {
            &bound.insert
        })?;
        for (place, value) in
            (1..).zip(ids.map(Value::from).iter().chain(spare.into_iter().flatten()))
        {
            Cell::of_value(value)?.bind(&mut statement, place)?;
        }
        self.run_on_one_row(&mut statement)
    }

    /// A list is reordered by taking links off and adding them again. So their other columns are kept at hand.
    fn remove_link(&mut self, number: usize, ids: [i64; 2]) -> Outcome<usize> {
        let (bound, connection) = (&self.binding.lists[number], &self.connection);
        let spare_values = || -> Outcome<Option<Vec<Value>>> {
            let mut statement = connection.raw.prepare_cached(&bound.find)?;
            let mut rows = statement.query(ids)?;
            let Some(row) = rows.next()? else { return Ok(None) };
            (1..=bound.spare_columns)
                .map(|place| Ok(Some(Cell::of_row(row, place)?.into_value())))
                .collect()
        };
        if bound.spare_columns > 0 {
            self.unlinked.extend(spare_values()?.map(|values| ((number, ids), values)));
        }
        let mut statement = connection.raw.prepare_cached(&bound.delete)?;
        (1..).zip(ids).try_for_each(|(place, id)| Cell::Integer(id).bind(&mut statement, place))?;
        match self.run(&mut statement)? {
            0 if spare_values()?.is_some() => Err("the file has kept the row".into()),
            rows => Ok(rows),
        }
    }

    /// Whether a list's table has rows that name no record, and so are not in memory.
    pub(super) fn has_stray_links(&self) -> bool {
        self.binding.lists.iter().any(|list| !list.stray_ids.borrow().is_empty())
    }

    /// Such rows go with either of their records, and start to count when the missing one comes.
    pub(super) fn settle_stray_links(&mut self, change: &Change) -> Outcome<usize> {
        let (Change::Insert(row) | Change::Delete(row)) = change else { return Ok(0) };
        let mut removed = 0;
        for (list, bound) in self.layout.lists.iter().zip(&self.binding.lists) {
            let is_owner = list.hops.iter().any(|hop| hop.holder == row.schema());
            let sides =
                [(is_owner, &list.owner), (list.hops[0].end() == row.schema(), &list.member)];
            for (_, column) in sides
                .into_iter()
                .filter(|side| side.0 && bound.stray_ids.borrow().contains(&row.id()))
            {
                if let Change::Delete(_) = change {
                    let sql = format!(
                        "DELETE FROM main.{} WHERE {} = ?",
                        quoted(&list.table),
                        quoted(column)
                    );
                    removed += self.connection.raw.execute(&sql, [signed(row.id())?])?;
                } else {
                    self.touched.push(Touched {
                        table: list.table.clone(),
                        rowid: 0,
                        is_update: false,
                    });
                }
            }
        }
        Ok(removed)
    }
}
