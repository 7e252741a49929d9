//! Makes memory equal to the file. A row that is equal already stays the version that it is.

use super::binding::BoundFile;
use super::changed::{Changed, Ids};
use crate::collections::{FastMap, FastSet};
use crate::registry::{AnyRow, Direction, DraftState, Guard, Hooks, RowRef, stop_if};
use crate::schema::{Fields, Hop, Schema, cast_mut};
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::mapping::{FamilyKey, Field, Model, Table};
use crate::sqlite::sql::{quoted, same_name};
use crate::sqlite::values::Cell;
use rusqlite::{Row, Rows};
use std::any::Any;

#[derive(Clone, Copy, PartialEq)]
pub enum Occasion {
    /// Memory is empty, and is thrown away if this fails. So nothing is compared, or kept for a rollback.
    FirstLoad,
    Update,
}

pub struct Reader<'r> {
    pub file: &'r BoundFile,
    pub guard: &'r Guard<'r>,
    pub occasion: Occasion,
}

impl Reader<'_> {
    /// Reads the records first, since a list can only hold those that are in memory.
    pub fn read(&self, changed: Changed) -> Outcome {
        let Changed { tables, mut lists } = changed;
        let mut read_rows = Vec::new();
        for (number, ids) in tables.iter().enumerate() {
            match ids {
                Ids::All => {
                    self.read_table(number)?;
                    self.add_lists_of(number, &mut lists);
                }
                Ids::These(ids) => {
                    for &id in ids {
                        read_rows.extend(self.read_record(number, id, &mut lists)?);
                    }
                }
            }
        }
        for (number, owners) in lists.iter().enumerate() {
            match owners {
                Ids::All => self.read_lists(number)?,
                Ids::These(owners) => {
                    for &owner in owners {
                        self.read_list(number, owner)?;
                    }
                }
            }
        }

        for (table, ids) in self.file.layout.tables.iter().zip(&tables) {
            for model in &table.models {
                let has_keys = model.schema.arms.iter().any(|spec| spec.key_slot().is_some());
                if has_keys && matches!(ids, Ids::All) {
                    read_rows.append(&mut self.rows_where(model.schema, &|_| true));
                }
            }
        }
        for row in &read_rows {
            self.note_orphans(row);
        }
        self.read_sequences()
    }

    /// The ids of rows that are gone are not to be used again.
    fn read_sequences(&self) -> Outcome {
        if !self.file.binding.has_sequences {
            return Ok(());
        }
        let sql = "SELECT name, CAST(seq AS integer) FROM main.sqlite_sequence
                   WHERE typeof(name) = 'text' AND CAST(seq AS integer) > 0";
        let sequences: Vec<(String, i64)> =
            self.file.connection.all(sql, [], |row| Ok((row.get(0)?, row.get(1)?)))?;
        for (name, highest) in sequences {
            let mut tables = self.file.layout.tables.iter();
            if let Some(table) = tables.find(|table| same_name(&table.name, &name)) {
                self.guard.reserve_id(table.models[0].schema, highest.unsigned_abs());
            }
        }
        Ok(())
    }

    fn read_table(&self, number: usize) -> Outcome {
        let table = &self.file.layout.tables[number];
        let sql = &self.file.binding.tables[number].select_all;
        let mut statement = self.file.connection.prepare(sql)?;
        let mut rows = statement.raw_query();
        let mut ids = Vec::new();
        while let Some(row) = rows.next()? {
            let id = self.mirror(table, row)?;
            if ids.last() == Some(&id) {
                return Err(id_twice(table, id));
            }
            ids.push(id);
        }
        if self.occasion == Occasion::FirstLoad {
            return Ok(());
        }
        for model in &table.models {
            for gone in self.rows_where(model.schema, &|row| ids.binary_search(&row.id()).is_err())
            {
                self.guard.mirror_removal(&gone);
            }
        }
        Ok(())
    }

    /// Marks all lists whose owners or members are of this table.
    fn add_lists_of(&self, number: usize, lists: &mut [Ids]) {
        let table = &self.file.layout.tables[number];
        for (list, owners) in self.file.layout.lists.iter().zip(lists) {
            if table.has_model(list.hops[0].holder) || table.has_model(list.hops[0].end()) {
                *owners = Ids::All;
            }
        }
    }

    /// Returns the record, if it exists. One that has come or gone marks the lists that name it.
    fn read_record(&self, number: usize, id: u64, lists: &mut [Ids]) -> Outcome<Option<RowRef>> {
        let table = &self.file.layout.tables[number];
        let find = || self.guard.store().find_in_family(table.models[0].schema, id);
        let old = find();
        let sql = &self.file.binding.tables[number].select_one;
        let mut statement = self.file.connection.prepare(sql)?;
        let mut rows = statement.query([id as i64])?;
        let Some(row) = rows.next()? else {
            if let Some(gone) = old {
                self.add_lists_in_memory(&gone, lists);
                self.guard.mirror_removal(&gone);
            }
            return Ok(None);
        };
        self.mirror(table, row)?;
        if rows.next()?.is_some() {
            return Err(id_twice(table, id));
        }

        let Some(new) = find() else { return Ok(None) };
        for (place, owners) in lists.iter_mut().enumerate() {
            let may_gain_links = match &old {
                Some(old) => old.schema() != new.schema(),
                None => self.file.stray_ids[place].borrow().contains(&id),
            };
            if may_gain_links {
                self.file.add_owners_linked_with(place, &new, owners)?;
            }
        }
        Ok(Some(new))
    }

    /// The links of a record that has gone may have stayed in the file, and must be noted as strays.
    fn add_lists_in_memory(&self, gone: &AnyRow, lists: &mut [Ids]) {
        let store = self.guard.store();
        for (list, owners) in self.file.layout.lists.iter().zip(lists) {
            for &hop in &list.hops {
                if hop.holder == gone.schema() {
                    owners.add(gone.id());
                }
                if hop.end() != gone.schema() {
                    continue;
                }
                for serial in store.neighbours(hop.reversed(), gone.serial()) {
                    if let Some(owner) = store.row(hop.holder, serial) {
                        owners.add(owner.id());
                    }
                }
            }
        }
    }

    /// Those of every owner.
    fn read_lists(&self, number: usize) -> Outcome {
        let sql = &self.file.binding.lists[number].select_all;
        let mut statement = self.file.connection.prepare(sql)?;
        let mut members = self.members_by_owner(number, statement.raw_query())?;
        for &hop in &self.file.layout.lists[number].hops {
            for owner in self.rows_where(hop.holder, &|_| true) {
                self.mirror_list(hop, &owner, &members.remove(&owner.id()).unwrap_or_default());
            }
        }
        Ok(())
    }

    fn read_list(&self, number: usize, owner: u64) -> Outcome {
        let sql = &self.file.binding.lists[number].select_one;
        let mut statement = self.file.connection.prepare(sql)?;
        let mut members = self.members_by_owner(number, statement.query([owner as i64])?)?;
        let members = members.remove(&owner).unwrap_or_default();
        for &hop in &self.file.layout.lists[number].hops {
            let owner = self.guard.store().find(hop.holder, owner);
            if let Some(owner) = owner {
                self.mirror_list(hop, &owner, &members);
            }
        }
        Ok(())
    }

    /// It notes each link that names a missing record, or has a NULL for one.
    fn members_by_owner(
        &self,
        number: usize,
        mut rows: Rows<'_>,
    ) -> Outcome<FastMap<u64, Vec<u64>>> {
        let list = &self.file.layout.lists[number];
        let mut members: FastMap<u64, Vec<u64>> = FastMap::default();
        while let Some(row) = rows.next()? {
            let id_at = |place: usize| match Cell::of_row(row, place)? {
                Cell::Null => Ok(None),
                cell => id_in(&cell).map(Some).map_err(|fault| fault.within_table(&list.table)),
            };
            let ids = [id_at(0)?, id_at(1)?];
            let [Some(owner), Some(member)] = ids else {
                self.file.stray_ids[number].borrow_mut().extend(ids.into_iter().flatten());
                continue;
            };
            members.entry(owner).or_default().push(member);
            let lacks_owner = self.note_if_orphan(list.hops[0].holder, owner);
            let lacks_member = self.note_if_orphan(list.hops[0].end(), member);
            if lacks_owner || lacks_member {
                self.file.stray_ids[number].borrow_mut().extend([owner, member]);
            }
        }
        Ok(members)
    }

    /// A list holds a record once, at its first link.
    fn mirror_list(&self, hop: Hop, owner: &AnyRow, ids: &[u64]) {
        let mut seen = FastSet::default();
        let mut members = Vec::new();
        for &id in ids {
            if seen.insert(id) {
                members.extend(self.guard.store().serial_of(hop.end(), id));
            }
        }
        self.guard.mirror_list(hop, owner.serial(), &members);
    }

    /// Returns whether no record has the id.
    fn note_if_orphan(&self, target: &'static Schema, id: u64) -> bool {
        let is_orphan = self.guard.store().find_in_family(target, id).is_none();
        if is_orphan {
            self.guard.note_orphan(target, id);
        }
        is_orphan
    }

    fn note_orphans(&self, row: &AnyRow) {
        for spec in row.schema().arms {
            if let Some(id) = spec.key_in(&row) {
                self.note_if_orphan(spec.target(), id);
            }
        }
    }

    fn rows_where(
        &self,
        schema: &'static Schema,
        is_wanted: &dyn Fn(&AnyRow) -> bool,
    ) -> Vec<RowRef> {
        let store = self.guard.store();
        let mut rows = Vec::new();
        if let Some(table) = store.table(schema) {
            _ = table.each_row(Direction::Forward, &mut |row| {
                if is_wanted(row) {
                    rows.extend(table.share(row.serial()));
                }
                stop_if(false)
            });
        }
        rows
    }

    /// Brings one row into memory, and returns its id.
    fn mirror(&self, table: &Table, row: &Row<'_>) -> Outcome<u64> {
        let id = Cell::of_row(row, 0).and_then(|cell| id_in(&cell)).map_err(|fault| {
            let column = quoted(&table.columns[0]);
            fault.within(format_args!("table {}, column {column}", quoted(&table.name)))
        })?;
        let within_row = |fault: Fault| fault.within_row(&table.name, id);
        let model = model_of(table, row).map_err(within_row)?;
        let mut old = match self.occasion {
            Occasion::FirstLoad => None,
            Occasion::Update => self.guard.store().find_in_family(model.schema, id),
        };
        if let Some(of_other_model) = old.take_if(|old| old.schema() != model.schema) {
            self.guard.mirror_removal(&of_other_model);
        }
        if old.as_ref().is_some_and(|old| is_stored_as(model, old, row)) {
            return Ok(id);
        }
        let new = self.build(table, model, row, id, old.as_deref()).map_err(within_row)?;
        if !old.is_some_and(|old| has_same_values(model, &old, &new)) {
            self.guard.put_in_memory(model.schema, new.serial(), Some(new), Hooks::Skip);
        }
        if self.occasion == Occasion::FirstLoad {
            self.guard.forget_journal();
        }
        Ok(id)
    }

    /// An attribute without a column keeps its value in `old`, or has its default.
    fn build(
        &self,
        table: &Table,
        model: &Model,
        row: &Row<'_>,
        id: u64,
        old: Option<&AnyRow>,
    ) -> Outcome<RowRef> {
        let mut fields = model.fields.iter().peekable();
        let mut failure = None;
        let mut supply = |slot: usize, target: &mut dyn Any| {
            let Some(field) = fields.next_if(|field| field.slot == slot) else { return };
            let cell = Cell::of_row(row, field.place);
            if let Err(fault) = cell.and_then(|cell| field.conversion.read(&cell, target)) {
                failure.get_or_insert(fault.within_column(&table.columns[field.place]));
            }
        };
        let state = DraftState::new(model.schema, self.guard.registry.clone());
        let original = old.as_ref().map(|old| old as &dyn Fields);
        let mut draft = state.into_supplied_draft(original, &mut supply);
        if let Some(fault) = failure {
            return Err(fault);
        }
        for &FamilyKey { key_slot, type_slot, family } in &model.family_keys {
            let key: Option<u64> = *cast_mut(draft.field_mut(key_slot));
            *cast_mut(draft.field_mut(type_slot)) = key.map(|_| family.to_owned());
        }
        let header = match old {
            Some(old) => old.header.of_next_version(),
            None => self.guard.mirrored_header(model.schema, id),
        };
        Ok(draft.finish(header))
    }
}

fn id_twice(table: &Table, id: u64) -> Fault {
    format!(
        "table {} has the id {id} twice: name a column that is unique, with `table {{ id: \"name\" }}`",
        quoted(&table.name)
    )
    .into()
}

fn id_in(cell: &Cell<'_>) -> Outcome<u64> {
    match *cell {
        Cell::Integer(id @ 0..) => Ok(id.unsigned_abs()),
        _ => Err(format!("{} is not an id, which is an integer from 0 up", cell.literal()).into()),
    }
}

fn model_of<'t>(table: &'t Table, row: &Row<'_>) -> Outcome<&'t Model> {
    if !table.is_family {
        return Ok(&table.models[0]);
    }
    let kind = Cell::of_row(row, 1)?;
    let model = table.models.iter().find(|model| kind == Cell::Text(model.schema.name.into()));
    model.ok_or_else(|| {
        let family = table.models[0].schema.type_name();
        format!("column \"type\": {} is no descendant of {family}", kind.literal()).into()
    })
}

/// Whether the row holds just what we would write for the record. That spares building a new one.
fn is_stored_as(model: &Model, record: &AnyRow, row: &Row<'_>) -> bool {
    model.fields.iter().all(|field| {
        let cell = Cell::of_row(row, field.place);
        cell.is_ok_and(|cell| field.conversion.is_stored_as(record.field(field.slot), &cell))
    })
}

fn has_same_values(model: &Model, old: &AnyRow, new: &AnyRow) -> bool {
    let is_same =
        |field: &Field| field.conversion.is_same(old.field(field.slot), new.field(field.slot));
    model.fields.iter().all(is_same)
}
