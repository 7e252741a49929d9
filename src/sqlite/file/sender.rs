//! Sends a transaction's changes to the file, and notes what must be read back because of them.

use super::binding::{BoundFile, ConflictGuard, ListOrder};
use super::changed::{Changed, Place};
use super::watch::{Touch, TouchKind, Watch};
use crate::registry::{AnyRow, Change, Guard, Link, LinkChange};
use crate::sqlite::fault::Outcome;
use std::collections::{BTreeSet, VecDeque};

pub struct Sender<'s> {
    pub file: &'s BoundFile,
    pub watch: &'s Watch,
    /// The rows that may now differ from memory.
    pub unread: &'s mut Changed,
    /// By the list's number and the owner's id: the lists whose order in the file is still the old one.
    pub unordered: &'s mut BTreeSet<(usize, u64)>,
}

impl Sender<'_> {
    /// It takes each change off the queue once that is written.
    pub fn send_all(&mut self, guard: &Guard<'_>, changes: &mut VecDeque<Change>) -> Outcome {
        while let Some(change) = changes.front() {
            match change {
                Change::Insert(row) => self.insert(row)?,
                Change::Update { old, new } => self.update(old, new)?,
                Change::Delete(row) => self.delete(row)?,
                Change::Link(link, change) => self.change_link(link, *change)?,
            }
            changes.pop_front();
        }
        // Only now does the file have the same links as memory.
        while let Some(&(number, owner)) = self.unordered.first() {
            self.reorder(guard, number, owner)?;
            self.unordered.pop_first();
        }
        Ok(())
    }

    fn insert(&mut self, row: &AnyRow) -> Outcome {
        let file = self.file;
        let place = file.layout.place_of(row.schema())?;
        self.run(Place::Table(place.table), row.id(), &|| file.insert(place, row))?;
        for (number, stray_ids) in file.stray_ids.iter().enumerate() {
            // A stray link starts to count when its missing record comes.
            if stray_ids.borrow().contains(&row.id()) {
                file.add_owners_linked_with(number, row, &mut self.unread.lists[number])?;
            }
        }
        Ok(())
    }

    fn update(&mut self, old: &AnyRow, new: &AnyRow) -> Outcome {
        let file = self.file;
        let place = file.layout.place_of(new.schema())?;
        self.run(Place::Table(place.table), new.id(), &|| file.update(place, old, new))
    }

    fn delete(&mut self, row: &AnyRow) -> Outcome {
        let file = self.file;
        let place = file.layout.place_of(row.schema())?;
        self.run(Place::Table(place.table), row.id(), &|| {
            for (number, stray_ids) in file.stray_ids.iter().enumerate() {
                if stray_ids.borrow().contains(&row.id()) {
                    file.remove_stray_links(number, row)?;
                }
            }
            file.delete(place, row)
        })
    }

    fn change_link(&mut self, link: &Link, change: LinkChange) -> Outcome {
        let file = self.file;
        let number = file.layout.list_of(link.holder, link.association)?;
        let place = Place::List(number);
        match change {
            LinkChange::Added => {
                self.run(place, link.owner, &|| file.add_link(number, link))?;
                let bound = &file.binding.lists[number];
                if !bound.appends_last && bound.order == ListOrder::Position {
                    // Among links without a position, it may have landed anywhere.
                    self.unordered.insert((number, link.owner));
                } else if !bound.appends_last {
                    self.unread.add(place, Some(link.owner));
                }
            }
            LinkChange::Removed => {
                self.run(place, link.owner, &|| file.remove_link(number, link))?
            }
            LinkChange::MovedToEnd => _ = self.unordered.insert((number, link.owner)),
        }
        Ok(())
    }

    fn reorder(&mut self, guard: &Guard<'_>, number: usize, owner: u64) -> Outcome {
        let file = self.file;
        let store = guard.store();
        let mut members = Vec::new();
        for &hop in &file.layout.lists[number].hops {
            let Some(owner) = store.serial_of(hop.holder, owner) else { continue };
            for member in store.neighbours(hop, owner) {
                members.extend(store.row(hop.end(), member).map(AnyRow::id));
            }
        }
        // A table may have no way to keep the order. Memory then follows the file.
        self.unread.add(Place::List(number), Some(owner));
        self.run(Place::List(number), owner, &|| file.reorder(number, owner, &members).map(|()| 0))
    }

    /// Runs the statements for one record or one list. They return how many of its rows they have
    /// changed, which memory has already.
    fn run(&mut self, place: Place, id: u64, statements: &dyn Fn() -> Outcome<usize>) -> Outcome {
        let earlier_suspects = self.watch.suspect_count();
        let outcome = if self.file.binding.reacts {
            let (outcome, touches) = self.watch.touches_of(statements);
            outcome.and_then(|own_rows| self.note_reactions(place, id, own_rows, &touches))
        } else {
            statements().map(drop)
        };
        let Err(fault) = outcome else { return Ok(()) };
        self.watch.forget_suspects(earlier_suspects);
        Err(match place {
            Place::Table(number) => fault.within_row(&self.file.layout.tables[number].name, id),
            Place::List(number) => fault.within_table(&self.file.layout.lists[number].table),
        })
    }

    fn note_reactions(
        &mut self,
        place: Place,
        id: u64,
        mut own_rows: usize,
        touches: &[Touch],
    ) -> Outcome {
        let binding = &self.file.binding;
        let conflict_guard = match place {
            Place::Table(number) => binding.tables[number].conflict_guard,
            Place::List(number) => binding.lists[number].conflict_guard,
        };
        if matches!(place, Place::Table(number) if binding.tables[number].has_generated_columns()) {
            own_rows = 0;
        }
        let own_touch = Touch { kind: TouchKind::Written, place, id: Some(id) };
        for &touch in touches {
            let is_own_conflict = touch.kind == TouchKind::Conflict && touch.place == place;
            if is_own_conflict && conflict_guard == ConflictGuard::Watched {
                return Err(
                    "a UNIQUE or NOT NULL constraint failed, and the table's `ON CONFLICT` \
                            would lose a row or a value for it: give other values"
                        .into(),
                );
            }
            if touch == own_touch && own_rows > 0 {
                own_rows -= 1;
            } else {
                self.unread.add(touch.place, touch.id);
            }
        }
        Ok(())
    }
}
