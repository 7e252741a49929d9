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
    edits: Vec<(Range<usize>, String)>,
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
        let (mut items, mut item, mut depth): (_, Vec<Unit<'_>>, _) = (Vec::new(), Vec::new(), 0);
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
        self.edits.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut text, mut done) = (format!("CREATE TABLE {} ", quoted(name)), self.body);
        for (range, new) in &self.edits {
            text.extend([&self.sql[done..range.start.max(done)], new]);
            done = range.end.max(done);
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
                    self.edits.push((before.span.end..last.span.end, String::new()));
                }
            }
        }
    }
}

pub struct ColumnText<'d, 's> {
    /// The name, the type, and then the constraints.
    units: &'d [Unit<'s>],
    type_end: usize,
    edits: &'d mut Vec<(Range<usize>, String)>,
}

impl ColumnText<'_, '_> {
    /// The range is of units, and may be empty.
    fn replace(&mut self, range: Range<usize>, text: &str) {
        let text = if text.is_empty() { String::new() } else { format!(" {text}") };
        self.edits
            .push((self.units[range.start - 1].span.end..self.units[range.end - 1].span.end, text));
    }

    /// Removes each constraint that starts with these words, with its name. `more` says how many units follow them.
    fn remove(&mut self, words: &[&str], more: fn(&[Unit<'_>]) -> usize) {
        let units = self.units;
        // `SET DEFAULT` is an action of a foreign key.
        for at in (self.type_end..units.len())
            .filter(|&at| starts_with(&units[at..], words) && !units[at - 1].first.is("SET"))
        {
            let start = if at >= self.type_end + 2 && units[at - 2].first.is("CONSTRAINT") {
                at - 2
            } else {
                at
            };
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

fn conflict_clause(rest: &[Unit<'_>]) -> usize {
    if starts_with(rest, &["ON", "CONFLICT"]) { 3 } else { 0 }
}
