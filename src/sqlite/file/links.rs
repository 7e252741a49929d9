//! Adds and removes the links of stored lists.

use super::binding::BoundFile;
use super::changed::Ids;
use super::write::signed;
use crate::registry::{AnyRow, Link};
use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::Prepared;
use crate::sqlite::sql::{in_main, quoted};

/// `number` is the list's place in the layout.
impl BoundFile {
    fn statement_for<'c>(&'c self, sql: &'c str, link: &Link) -> Outcome<Prepared<'c>> {
        let mut statement = self.connection.prepare(sql)?;
        statement.raw_bind_parameter(1, signed(link.owner)?)?;
        statement.raw_bind_parameter(2, signed(link.member)?)?;
        Ok(statement)
    }

    /// Returns the number of rows that it has inserted.
    pub(super) fn add_link(&self, number: usize, link: &Link) -> Outcome<usize> {
        let mut statement = self.statement_for(&self.binding.lists[number].insert, link)?;
        self.connection.write_one_row(&mut statement)
    }

    /// Returns the number of rows that it has deleted. Another program may have repeated the link.
    pub(super) fn remove_link(&self, number: usize, link: &Link) -> Outcome<usize> {
        let bound = &self.binding.lists[number];
        let rows = self.connection.write_rows(&mut *self.statement_for(&bound.delete, link)?)?;
        let ids = [signed(link.owner)?, signed(link.member)?];
        if self.binding.reacts && self.connection.one(&bound.exists, ids)? {
            return Err(
                "the file has kept the row: see whether a trigger of the table ignores the delete"
                    .into(),
            );
        }
        Ok(rows)
    }

    /// Memory does not have these links, so nothing else would delete them with their record.
    pub(super) fn remove_stray_links(&self, number: usize, row: &AnyRow) -> Outcome {
        let list = &self.layout.lists[number];
        let table = self.layout.table_of(row.schema());
        for (column, model) in list.sides() {
            if table.is_some_and(|table| table.has_model(model)) {
                let sql =
                    format!("DELETE FROM {} WHERE {} = ?", in_main(&list.table), quoted(column));
                let mut statement = self.connection.prepare(&sql)?;
                statement.raw_bind_parameter(1, signed(row.id())?)?;
                self.connection.write_rows(&mut statement)?;
            }
        }
        Ok(())
    }

    /// Adds each owner whose list may have a link to or from this record in the file.
    pub(super) fn add_owners_linked_with(
        &self,
        number: usize,
        row: &AnyRow,
        owners: &mut Ids,
    ) -> Outcome {
        let hop = self.layout.lists[number].hops[0];
        let Some(table) = self.layout.table_of(row.schema()) else { return Ok(()) };
        if table.has_model(hop.holder) {
            owners.add(row.id());
        }
        if table.has_model(hop.end()) {
            let sql = &self.binding.lists[number].select_owners;
            for owner in
                self.connection.all(sql, [signed(row.id())?], |row| row.get::<_, i64>(0))?
            {
                owners.add(owner.unsigned_abs());
            }
        }
        Ok(())
    }
}
