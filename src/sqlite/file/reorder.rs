//! Gives the links of one owner a new order, by changing them in place.
//!
//! Deleting and inserting them would be simpler. But it would lose the columns that no model knows,
//! set off triggers, and take with it the rows that refer to a link.

use super::binding::{BoundFile, BoundList, ListOrder};
use super::write::signed;
use crate::collections::{FastMap, FastSet};
use crate::inflection;
use crate::sqlite::fault::Outcome;
use crate::sqlite::mapping::List;
use crate::sqlite::sql::tokens::{Token, tokens};
use crate::sqlite::sql::{in_main, quoted, same_name};
use crate::sqlite::values::Cell;

struct LinkRow {
    /// The values of the list's `row_key`.
    key: Vec<Cell<'static>>,
    /// Where its member is to be in the list. `None` for a stray link, which stays as it is.
    rank: Option<usize>,
    position: Cell<'static>,
}

/// Among which links an index may forbid equal positions.
#[derive(Clone, Copy, PartialEq)]
enum Uniqueness {
    None,
    ForEachOwner,
    AcrossOwners,
}

struct Reorder<'r> {
    file: &'r BoundFile,
    list: &'r List,
    bound: &'r BoundList,
    /// In their present order.
    rows: Vec<LinkRow>,
}

impl BoundFile {
    /// `members` has the ids of the owner's list, as it is to be. Each has a link already.
    pub(super) fn reorder(&self, number: usize, owner: u64, members: &[u64]) -> Outcome {
        let list = &self.layout.lists[number];
        let bound = &self.binding.lists[number];
        let mut reorder = Reorder { file: self, list, bound, rows: Vec::new() };
        reorder.read_rows(owner, members)?;
        let in_place = reorder.members_in_place();
        if in_place == members.len() {
            return Ok(());
        }
        match bound.order {
            ListOrder::Position => reorder.by_position(),
            ListOrder::Rowid => reorder.by_rowid(in_place),
            ListOrder::Fixed => Ok(()),
        }
    }
}

const NEEDS_POSITION: &str = "To keep an order, the table needs a column `position` of integers: \
                              add one, after renaming any other of that name";

impl Reorder<'_> {
    fn read_rows(&mut self, owner: u64, members: &[u64]) -> Outcome {
        let ranks: FastMap<u64, usize> = members.iter().copied().zip(0..).collect();
        let mut columns = vec![quoted(&self.list.member)];
        let has_position = self.bound.order == ListOrder::Position;
        columns.push(if has_position { "position" } else { "NULL" }.to_owned());
        columns.extend_from_slice(&self.bound.row_key);
        let sql = format!(
            "SELECT {} FROM {} WHERE {} = ? ORDER BY {}",
            columns.join(", "),
            in_main(&self.list.table),
            quoted(&self.list.owner),
            self.bound.order_by
        );
        let mut statement = self.file.connection.prepare(&sql)?;
        let mut rows = statement.query([signed(owner)?])?;
        while let Some(row) = rows.next()? {
            let rank = match Cell::of_row(row, 0)? {
                Cell::Integer(member @ 0..) => ranks.get(&member.unsigned_abs()).copied(),
                _ => None,
            };
            let mut key = Vec::new();
            for place in 2..columns.len() {
                key.push(Cell::of_row(row, place)?.into_owned());
            }
            self.rows.push(LinkRow { key, rank, position: Cell::of_row(row, 1)?.into_owned() });
        }
        Ok(())
    }

    /// How many of the first members are in the right order among themselves. A member is where its
    /// first link is.
    fn members_in_place(&self) -> usize {
        let mut seen = FastSet::default();
        let mut count = 0;
        for rank in self.rows.iter().filter_map(|row| row.rank) {
            if seen.insert(rank) && rank == count {
                count += 1;
            }
        }
        count
    }

    /// The places in `rows` of all but the stray links, in their new order. Repeats come last.
    fn new_order(&self) -> Vec<usize> {
        let mut seen = FastSet::default();
        let mut order = Vec::new();
        for (place, row) in self.rows.iter().enumerate() {
            if let Some(rank) = row.rank {
                let is_repeat = !seen.insert(rank);
                order.push((is_repeat, rank, place));
            }
        }
        order.sort_unstable();
        order.into_iter().map(|(_, _, place)| place).collect()
    }

    /// The links trade their positions, so a list that counts from 0, or in tens, still does.
    fn by_position(&mut self) -> Outcome {
        let uniqueness = self.uniqueness_of_positions()?;
        let mut highest = 0;
        if uniqueness == Uniqueness::AcrossOwners {
            let sql = format!(
                "SELECT CAST(coalesce(max(position), 0) AS integer) FROM {} WHERE position < ''",
                in_main(&self.list.table)
            );
            highest = self.file.connection.one(&sql, [])?;
        }
        for row in &self.rows {
            match row.position {
                Cell::Null => {}
                Cell::Integer(position) => highest = highest.max(position),
                Cell::Real(position) => highest = highest.max(position.ceil() as i64),
                Cell::Text(_) | Cell::Blob(_) => {
                    return Err("the list cannot be reordered, since its \"position\" holds \
                                something else than numbers: give that column another name"
                        .into());
                }
            }
        }
        let mut unused = || {
            highest = highest.checked_add(1).ok_or("its positions are too high to add another")?;
            Outcome::Ok(Cell::Integer(highest))
        };

        // Links that share a position, or have none, need new ones, and so do all that follow them.
        let mut positions: Vec<Cell<'static>> = Vec::new();
        let mut are_distinct = true;
        for row in self.rows.iter().filter(|row| row.rank.is_some()) {
            are_distinct &= match (positions.last().map(as_number), as_number(&row.position)) {
                (_, None) => false,
                (previous, current) => previous != Some(current),
            };
            positions.push(if are_distinct { row.position.clone() } else { unused()? });
        }
        let mut moves: Vec<_> = self.new_order().into_iter().zip(positions).collect();
        moves.retain(|(place, position)| self.rows[*place].position != *position);

        if uniqueness != Uniqueness::None {
            // SQLite checks after each row, so each must first get out of the others' way.
            // NULL is equal to nothing, and passes any `CHECK` on the range.
            let entry = self.file.connection.existing_table(&self.list.table)?;
            let takes_null = entry.column("position").is_some_and(|column| !column.is_not_null);
            for &(place, _) in &moves {
                self.set(place, "position", if takes_null { Cell::Null } else { unused()? })?;
            }
        }
        for (place, position) in moves {
            self.set(place, "position", position)?;
        }
        Ok(())
    }

    fn uniqueness_of_positions(&self) -> Outcome<Uniqueness> {
        let may_be_position = |name: &String| name.is_empty() || same_name(name, "position");
        let mut uniqueness = Uniqueness::None;
        for index in self.file.connection.indexes(&self.list.table)? {
            if !index.is_unique || !index.columns.iter().any(may_be_position) {
                continue;
            }
            if !index.columns.iter().any(|name| same_name(name, &self.list.owner)) {
                return Ok(Uniqueness::AcrossOwners);
            }
            uniqueness = Uniqueness::ForEachOwner;
        }
        Ok(uniqueness)
    }

    /// The links of all members but the first `in_place` get new rowids, at the table's end.
    fn by_rowid(&mut self, in_place: usize) -> Outcome {
        let connection = &self.file.connection;
        let rowid = &self.bound.row_key[0];
        let table = &self.list.table;
        let mut moved = self.new_order();
        moved.retain(|&place| self.rows[place].rank >= Some(in_place));
        self.check_rowids_are_unused(&moved)?;

        let mut highest: i64 =
            connection.one(&format!("SELECT max({rowid}) FROM {}", in_main(table)), [])?;
        let in_sequence = "WHERE name = ?1 COLLATE NOCASE";
        if self.file.binding.has_sequences {
            let sql =
                format!("SELECT coalesce(max(seq), 0) FROM main.sqlite_sequence {in_sequence}");
            highest = highest.max(connection.one(&sql, [table])?);
        }
        for place in moved {
            highest = highest.checked_add(1).ok_or("its rowids are too high to add another")?;
            self.set(place, rowid, Cell::Integer(highest))?;
        }
        if self.file.binding.has_sequences {
            let sql = format!("UPDATE main.sqlite_sequence SET seq = ?2 {in_sequence}");
            connection.run_with(&sql, (table, highest))?;
        }
        Ok(())
    }

    /// Fails if another table knows one of these links by its rowid.
    fn check_rowids_are_unused(&self, moved: &[usize]) -> Outcome {
        let connection = &self.file.connection;
        let table = &self.list.table;
        let refusal = |other: &str| {
            format!(
                "the list is in the order of its rowids, which cannot change while {} refers to \
                 them. {NEEDS_POSITION}",
                quoted(other)
            )
        };

        let sql = "SELECT name, sql FROM sqlite_schema WHERE sql LIKE 'CREATE VIRTUAL%'";
        let virtual_tables: Vec<(String, String)> =
            connection.all(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))?;
        for (name, sql) in virtual_tables {
            if tokens(&sql).iter().any(|word| same_name(&word.name(), table)) {
                return Err(refusal(&name).into());
            }
        }

        let entry = connection.existing_table(table)?;
        let alias = connection.rowid_alias(&entry)?;
        if let Some(trigger) =
            self.trigger_that_reads(alias.map_or("rowid", |alias| &alias.name))?
        {
            return Err(refusal(&trigger).into());
        }
        let Some(alias) = alias else { return Ok(()) };
        if let Some(other) = self.table_with_undeclared_key()? {
            return Err(refusal(&other).into());
        }
        if same_name(&alias.name, &self.list.member) {
            return Err(
                format!("the list is in the order of its members' ids. {NEEDS_POSITION}").into()
            );
        }
        for key in &self.file.binding.foreign_keys {
            let pairs = key.parent_columns.iter().zip(&key.columns);
            for (parent_column, column) in pairs {
                if !same_name(&key.parent, table) || !same_name(parent_column, &alias.name) {
                    continue;
                }
                let sql =
                    format!("SELECT 1 FROM {} WHERE {} = ?", in_main(&key.child), quoted(column));
                let mut statement = connection.prepare(&sql)?;
                for &place in moved {
                    self.rows[place].key[0].bind(&mut statement, 1)?;
                    if statement.raw_query().next()?.is_some() {
                        return Err(refusal(&key.child).into());
                    }
                }
            }
        }
        Ok(())
    }

    /// A trigger that reads a link's rowid may have stored it elsewhere.
    fn trigger_that_reads(&self, rowid: &str) -> Outcome<Option<String>> {
        let sql = "SELECT name, sql FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = ? COLLATE NOCASE";
        let triggers: Vec<(String, String)> =
            self.file
                .connection
                .all(sql, [&self.list.table], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let is_read = |words: &[Token<'_>]| {
            let is_rowid = [rowid, "rowid", "_rowid_", "oid"]
                .iter()
                .any(|name| same_name(&words[2].name(), name));
            words[0].is("new") && words[1].is(".") && is_rowid
        };
        let mut readers =
            triggers.into_iter().filter(|(_, sql)| tokens(sql).windows(3).any(is_read));
        Ok(readers.next().map(|(name, _)| name))
    }

    /// Many programs declare no foreign keys. A column that is named after the table is taken for one.
    fn table_with_undeclared_key(&self) -> Outcome<Option<String>> {
        let table = &self.list.table;
        let sql = "SELECT min(s.name) FROM sqlite_schema s, pragma_table_info(s.name) c
                   WHERE s.type = 'table' AND s.sql NOT LIKE 'CREATE VIRTUAL%' AND s.name != ?1 COLLATE NOCASE
                   AND replace(lower(c.name), '_', '') IN (replace(lower(?1), '_', '') || 'id', replace(lower(?2), '_', '') || 'id')
                   AND c.name NOT IN (SELECT \"from\" FROM pragma_foreign_key_list(s.name))";
        self.file.connection.one(sql, [table, &inflection::singular(table)])
    }

    /// `column` is as SQL. It may be a part of the link's own key.
    fn set(&mut self, place: usize, column: &str, value: Cell<'static>) -> Outcome {
        let row_key = &self.bound.row_key;
        let conditions: Vec<_> = row_key.iter().map(|part| format!("{part} = ?")).collect();
        let sql = format!("{}{column} = ? WHERE {}", self.bound.update, conditions.join(" AND "));
        let mut statement = self.file.connection.prepare(&sql)?;
        let key = &mut self.rows[place].key;
        value.bind(&mut statement, 1)?;
        for (parameter, part) in (2..).zip(&*key) {
            part.bind(&mut statement, parameter)?;
        }
        self.file.connection.write_one_row(&mut statement)?;
        if let Some(part) = row_key.iter().position(|part| same_name(part, &quoted(column))) {
            key[part] = value;
        }
        Ok(())
    }
}

fn as_number(position: &Cell<'_>) -> Option<f64> {
    match *position {
        Cell::Integer(number) => Some(number as f64),
        Cell::Real(number) => Some(number),
        _ => None,
    }
}
