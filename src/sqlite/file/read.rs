//! Makes memory equal to the file. A row that is equal already stays the version that it is.

use super::{Phase, State, Touched};
use crate::collections::{FastMap, FastSet};
use crate::registry::{AnyRow, DraftState, RowRef, Serial, Work, stop_if};
use crate::schema::{Fields, Schema, cast_mut};
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::mapping::{Field, Model, Table};
use crate::sqlite::sql::{quoted, same_name};
use crate::sqlite::values::Cell;
use rusqlite::Row;
use std::any::Any;

impl State {
    pub(super) fn read_all(&mut self, work: &Work<'_>) -> Outcome {
        let is_first = self.phase == Phase::Opening;
        (0..self.layout.tables.len())
            .try_for_each(|number| self.read_table(work, number, is_first))?;
        (0..self.layout.lists.len()).try_for_each(|number| self.read_list(work, number))?;
        for model in self.layout.tables.iter().flat_map(|table| &table.models) {
            if model.schema.arms.iter().any(|spec| spec.key_slot().is_some()) {
                rows_where(work, model.schema, &|_| true)
                    .iter()
                    .for_each(|row| note_orphans(work, row));
            }
        }
        self.touched.clear();
        self.has_reacted = false;
        Ok(())
    }

    /// Reads back what triggers and foreign keys have done.
    pub(super) fn read_touched(&mut self, work: &Work<'_>) -> Outcome {
        if self.touched.is_empty() && !self.has_reacted || !work.can_write() {
            return Ok(());
        }
        self.touched.sort_unstable();
        self.touched.dedup();
        let rows_of = |name: &str| -> Vec<&Touched> {
            self.touched.iter().filter(|row| same_name(&row.table, name)).collect()
        };
        for (number, (table, bound)) in
            self.layout.tables.iter().zip(&self.binding.tables).enumerate()
        {
            let rows = rows_of(&table.name);
            // Of a row whose id has changed, the hook tells only the new one.
            let has_moved =
                |row: &&Touched| row.is_update && find(work, table, row.rowid).is_none();
            let is_unclear =
                !bound.is_id_rowid || self.binding.replaces || rows.iter().any(has_moved);
            if !bound.has_rowid && self.has_reacted || !rows.is_empty() && is_unclear {
                self.read_table(work, number, false)?;
            } else {
                rows.iter().try_for_each(|row| self.read_one(work, number, row.rowid))?;
            }
        }
        for (number, (list, bound)) in self.layout.lists.iter().zip(&self.binding.lists).enumerate()
        {
            if !bound.has_rowid && self.has_reacted || !rows_of(&list.table).is_empty() {
                self.read_list(work, number)?;
            }
        }
        self.touched.clear();
        self.has_reacted = false;
        Ok(())
    }

    fn read_table(&self, work: &Work<'_>, number: usize, is_first: bool) -> Outcome {
        let (table, bound) = (&self.layout.tables[number], &self.binding.tables[number]);
        let mut statement =
            self.connection.raw.prepare_cached(&format!("{} ORDER BY 1", bound.select))?;
        let (mut rows, mut ids) = (statement.raw_query(), Vec::new());
        while let Some(row) = rows.next()? {
            let id = mirror(work, table, row, is_first)?;
            if ids.last() == Some(&id) {
                return Err(format!("table {} has the id {id} twice", quoted(&table.name)).into());
            }
            ids.push(id);
        }
        for model in table.models.iter().filter(|_| !is_first) {
            for gone in rows_where(work, model.schema, &|row| ids.binary_search(&row.id()).is_err())
            {
                work.mirror_removal(&gone);
            }
        }
        if self.connection.table("sqlite_sequence")?.is_some() {
            let sql = "SELECT max(0, coalesce(max(CAST(seq AS integer)), 0)) FROM sqlite_sequence WHERE name = ? COLLATE NOCASE";
            work.reserve_id(
                table.models[0].schema,
                self.connection.one::<i64>(sql, [&table.name])?.unsigned_abs(),
            );
        }
        Ok(())
    }

    fn read_one(&self, work: &Work<'_>, number: usize, id: i64) -> Outcome {
        let (table, bound) = (&self.layout.tables[number], &self.binding.tables[number]);
        let mut statement =
            self.connection.raw.prepare_cached(&format!("{}{}", bound.select, bound.by_id))?;
        if let Some(row) = statement.query([id])?.next()? {
            mirror(work, table, row, false)?;
            find(work, table, id).inspect(|row| note_orphans(work, row));
            return Ok(());
        }
        find(work, table, id).inspect(|gone| work.mirror_removal(gone));
        Ok(())
    }

    fn read_list(&self, work: &Work<'_>, number: usize) -> Outcome {
        let (list, bound) = (&self.layout.lists[number], &self.binding.lists[number]);
        let mut members: FastMap<u64, Vec<u64>> = FastMap::default();
        let mut statement = self.connection.raw.prepare_cached(&bound.select)?;
        let mut rows = statement.raw_query();
        while let Some(row) = rows.next()? {
            let id = |place| match Cell::of_row(row, place)? {
                Cell::Null => Ok(None),
                cell => id_in(&cell)
                    .map(Some)
                    .map_err(|fault| fault.within(format_args!("table {}", quoted(&list.table)))),
            };
            if let (Some(owner), Some(member)) = (id(0)?, id(1)?) {
                members.entry(owner).or_default().push(member);
                if note_if_orphan(work, list.hops[0].holder, owner)
                    | note_if_orphan(work, list.hops[0].end(), member)
                {
                    bound.stray_ids.borrow_mut().extend([owner, member]);
                }
            }
        }
        for &hop in &list.hops {
            for owner in rows_where(work, hop.holder, &|_| true) {
                let (ids, mut seen) =
                    (members.remove(&owner.id()).unwrap_or_default(), FastSet::default());
                let once = ids.into_iter().filter(|&id| seen.insert(id));
                let serials: Vec<Serial> =
                    once.filter_map(|id| work.store().serial_of(hop.end(), id)).collect();
                work.mirror_list(hop, owner.serial(), &serials);
            }
        }
        Ok(())
    }
}

fn find(work: &Work<'_>, table: &Table, id: i64) -> Option<RowRef> {
    work.store().find_in_family(table.models[0].schema, id.try_into().ok()?)
}

/// Returns whether no record has the id.
fn note_if_orphan(work: &Work<'_>, target: &'static Schema, id: u64) -> bool {
    let is_orphan = work.store().find_in_family(target, id).is_none();
    if is_orphan {
        work.note_orphan(target, id);
    }
    is_orphan
}

fn note_orphans(work: &Work<'_>, row: &AnyRow) {
    for spec in row.schema().arms {
        spec.key_in(&row).inspect(|&id| _ = note_if_orphan(work, spec.target(), id));
    }
}

fn rows_where(
    work: &Work<'_>,
    schema: &'static Schema,
    is_wanted: &dyn Fn(&AnyRow) -> bool,
) -> Vec<RowRef> {
    let (store, mut rows) = (work.store(), Vec::new());
    if let Some(table) = store.table(schema) {
        _ = table.each_row(false, &mut |row| {
            rows.extend(is_wanted(row).then(|| table.share(row.serial())).flatten());
            stop_if(false)
        });
    }
    rows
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
    let (kind, family) = (Cell::of_row(row, 1)?, table.models[0].schema.type_name());
    let model = table.models.iter().find(|model| kind == Cell::Text(model.schema.name.into()));
    model.ok_or_else(|| {
        format!("column \"type\": {} is no descendant of {family}", kind.literal()).into()
    })
}

/// Brings one row into memory, and returns its id.
fn mirror(work: &Work<'_>, table: &Table, row: &Row<'_>, is_first: bool) -> Outcome<u64> {
    let id = Cell::of_row(row, 0).and_then(|cell| id_in(&cell));
    let id = id.map_err(|fault| {
        fault.within(format_args!(
            "table {}, column {}",
            quoted(&table.name),
            quoted(&table.columns[0])
        ))
    })?;
    let within =
        |fault: Fault| fault.within(format_args!("table {}, id {id}", quoted(&table.name)));
    let model = model_of(table, row).map_err(within)?;
    let mut old = if is_first { None } else { work.store().find_in_family(model.schema, id) };
    if let Some(other_kind) = old.take_if(|old| old.schema() != model.schema) {
        work.mirror_removal(&other_kind);
    }
    let is_as_written = |old: &RowRef, field: &Field| {
        Cell::of_row(row, field.place)
            .is_ok_and(|cell| field.conversion.is_stored_as(old.field(field.slot), &cell))
    };
    if old.as_ref().is_some_and(|old| model.fields.iter().all(|field| is_as_written(old, field))) {
        return Ok(id);
    }
    let new = build(work, table, model, row, id, old.as_deref()).map_err(within)?;
    let is_same = |old: &RowRef, field: &Field| {
        field.conversion.is_same(old.field(field.slot), new.field(field.slot))
    };
    if !old.is_some_and(|old| model.fields.iter().all(|field| is_same(&old, field))) {
        work.put_in_memory(model.schema, new.serial(), Some(new), false);
    }
    if is_first {
        work.forget_journal();
    }
    Ok(id)
}

/// An attribute without a column keeps its value in `old`, or has its default.
fn build(
    work: &Work<'_>,
    table: &Table,
    model: &Model,
    row: &Row<'_>,
    id: u64,
    old: Option<&AnyRow>,
) -> Outcome<RowRef> {
    let (mut fields, mut failure) = (model.fields.iter().peekable(), None);
    let mut supply = |slot, place: &mut dyn Any| {
        let Some(field) = fields.next_if(|field| field.slot == slot) else { return };
        if let Err(fault) =
            Cell::of_row(row, field.place).and_then(|cell| field.conversion.read(&cell, place))
        {
            failure.get_or_insert(
                fault.within(format_args!("column {}", quoted(&table.columns[field.place]))),
            );
        }
    };
    let state = DraftState::new(model.schema, work.registry.clone());
    let mut draft =
        state.into_supplied_draft(old.as_ref().map(|old| old as &dyn Fields), &mut supply);
    if let Some(fault) = failure {
        return Err(fault);
    }
    for &(slot, family) in &model.family_keys {
        let key: Option<u64> = *cast_mut(draft.field_mut(slot));
        *cast_mut(draft.field_mut(slot + 1)) = key.map(|_| family.to_owned());
    }
    Ok(draft.finish(old.map_or_else(
        || work.mirrored_header(model.schema, id),
        |old| old.header.of_next_version(),
    )))
}
