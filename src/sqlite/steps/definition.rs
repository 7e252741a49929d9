//! Edits the text of a `CREATE TABLE`. All that is not edited stays letter for letter, so nothing
//! that we do not understand can be lost.

use crate::sqlite::fault::Outcome;
use crate::sqlite::sql::tokens::{Token, span, tokens};
use crate::sqlite::sql::{quoted, same_name};
use std::ops::Range;

/// A token, or a whole bracket by its opening one.
#[derive(Clone)]
pub struct Unit<'s> {
    first: Token<'s>,
    span: Range<usize>,
}

pub struct Definition<'s> {
    sql: &'s str,
    /// Where its opening bracket is.
    body: usize,
    /// The columns, and then the table's own constraints.
    items: Vec<Vec<Unit<'s>>>,
    edits: Vec<Edit>,
}

/// Puts `text` in place of some bytes of the SQL.
struct Edit {
    range: Range<usize>,
    text: String,
}

const AFTER_TYPE: [&str; 12] = [
    "CONSTRAINT",
    "PRIMARY",
    "NOT",
    "NULL",
    "UNIQUE",
    "CHECK",
    "DEFAULT",
    "COLLATE",
    "REFERENCES",
    "GENERATED",
    "AS",
    "DEFERRABLE",
];

/// A type as a step gives it, apart from any constraints that follow it.
pub fn split_type(sql: &str) -> (&str, &str) {
    let ends_type = |token: &Token<'_>| AFTER_TYPE.iter().any(|word| token.is(word));
    let end = tokens(sql).into_iter().find(ends_type).map_or(sql.len(), |token| token.start);
    (sql[..end].trim(), &sql[end..])
}

fn starts_with(units: &[Unit<'_>], words: &[&str]) -> bool {
    units.len() >= words.len() && units.iter().zip(words).all(|(unit, word)| unit.first.is(word))
}

impl<'s> Definition<'s> {
    pub fn parse(sql: &'s str) -> Outcome<Self> {
        let all = tokens(sql);
        let opening =
            all.iter().position(|token| token.is("(")).ok_or("its definition has no columns")?;
        let mut items = Vec::new();
        let mut item: Vec<Unit<'_>> = Vec::new();
        let mut depth = 0;
        for &token in &all[opening + 1..] {
            match item.last_mut() {
                Some(bracket) if depth > 0 => bracket.span.end = token.end(),
                _ if token.is(",") => items.push(std::mem::take(&mut item)),
                _ if token.is(")") => {
                    items.push(item);
                    return Ok(Self { sql, body: all[opening].start, items, edits: Vec::new() });
                }
                _ => item.push(Unit { first: token, span: span(&[token]) }),
            }
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
        }
        Err("its definition has no end".into())
    }

    /// The definition as edited, for a table of another name.
    pub fn written_as(mut self, name: &str) -> String {
        self.edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
        let mut text = format!("CREATE TABLE {} ", quoted(name));
        // How much of the old SQL is copied or replaced. Edits may overlap.
        let mut done = self.body;
        for edit in &self.edits {
            text += &self.sql[done..edit.range.start.max(done)];
            text += &edit.text;
            done = edit.range.end.max(done);
            if !self.sql[done..].starts_with([' ', '\n', ',', ')']) {
                text += " ";
            }
        }
        text + &self.sql[done..]
    }

    pub fn is_edited(&self) -> bool {
        !self.edits.is_empty()
    }

    /// `place` is the column's, as SQLite has reported it.
    pub fn column(&mut self, place: usize, name: &str) -> Outcome<ColumnText<'_, 's>> {
        let is_it =
            |units: &&Vec<Unit<'_>>| units.first().is_some_and(|unit| unit.first.name() == name);
        let units =
            self.items.get(place).filter(is_it).ok_or("its definition is not understood")?;
        let ends_type = |unit: &Unit<'_>| AFTER_TYPE.iter().any(|word| unit.first.is(word));
        let type_end = 1 + units[1..].iter().take_while(|unit| !ends_type(unit)).count();
        Ok(ColumnText { units, type_end, edits: &mut self.edits })
    }

    /// Removes each `FOREIGN KEY (name) …` and `UNIQUE (name)` that follows the `count` columns.
    pub fn remove_constraints_on(&mut self, count: usize, name: &str) {
        for pair in self.items.windows(2).skip(count.saturating_sub(1)) {
            let units = if starts_with(&pair[1], &["CONSTRAINT"]) {
                pair[1].get(2..).unwrap_or_default()
            } else {
                &pair[1]
            };
            let kinds: [&[&str]; 2] = [&["FOREIGN", "KEY", "("], &["UNIQUE", "("]];
            let Some(words) = kinds.into_iter().find(|words| starts_with(units, words)) else {
                continue;
            };
            let inside = tokens(&self.sql[units[words.len() - 1].span.clone()]);
            // Constraints need no comma between them, so another may follow.
            let starts_another = |unit: &Unit<'_>| {
                ["CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"]
                    .iter()
                    .any(|word| unit.first.is(word))
            };
            if let ([_, only, _], Some(before), Some(last)) =
                (&inside[..], pair[0].last(), units.last())
            {
                if same_name(&only.name(), name) && !units[1..].iter().any(starts_another) {
                    let range = before.span.end..last.span.end;
                    self.edits.push(Edit { range, text: String::new() });
                }
            }
        }
    }
}

/// One column of a [`Definition`], to edit.
pub struct ColumnText<'d, 's> {
    /// The name, the type, and then the constraints.
    units: &'d [Unit<'s>],
    /// The place in `units` of the first constraint.
    type_end: usize,
    edits: &'d mut Vec<Edit>,
}

impl ColumnText<'_, '_> {
    /// The range is of units, and may be empty.
    fn replace(&mut self, range: Range<usize>, text: &str) {
        let text = if text.is_empty() { String::new() } else { format!(" {text}") };
        // It starts where the unit before ends, so that the space between them goes too.
        let start = self.units[range.start - 1].span.end;
        let end = self.units[range.end - 1].span.end;
        self.edits.push(Edit { range: start..end, text });
    }

    /// Removes each constraint that starts with these words, with its name. `more` says how many units follow them.
    fn remove(&mut self, words: &[&str], more: fn(&[Unit<'_>]) -> usize) {
        let units = self.units;
        for at in self.type_end..units.len() {
            // `SET DEFAULT` is an action of a foreign key.
            if !starts_with(&units[at..], words) || units[at - 1].first.is("SET") {
                continue;
            }
            let is_named = at >= self.type_end + 2 && units[at - 2].first.is("CONSTRAINT");
            let start = if is_named { at - 2 } else { at };
            let end = at + words.len();
            self.replace(start..units.len().min(end + more(&units[end..])), "");
        }
    }

    pub fn set_type(&mut self, column_type: &str) {
        self.replace(1..self.type_end, column_type);
    }

    /// With no clause, it has no default.
    pub fn set_default(&mut self, clause: &str) {
        self.replace(self.type_end..self.type_end, clause);
        self.remove(&["DEFAULT"], |rest| {
            1 + usize::from(starts_with(rest, &["-"]) || starts_with(rest, &["+"]))
        });
    }

    pub fn add_not_null(&mut self) {
        self.replace(self.units.len()..self.units.len(), "NOT NULL");
    }

    pub fn remove_not_null(&mut self) {
        self.remove(&["NOT", "NULL"], conflict_clause);
    }

    /// Where the condition of each of its `CHECK`s is.
    pub fn checks(&self) -> impl Iterator<Item = Range<usize>> {
        self.units
            .windows(2)
            .filter(|pair| pair[0].first.is("CHECK"))
            .map(|pair| pair[1].span.clone())
    }

    pub fn remove_unique(&mut self) {
        self.remove(&["UNIQUE"], conflict_clause);
    }
}

/// How many units an `ON CONFLICT …` at the start takes.
fn conflict_clause(rest: &[Unit<'_>]) -> usize {
    if starts_with(rest, &["ON", "CONFLICT"]) { 3 } else { 0 }
}
