//! Records as aligned columns.

use super::width::{is_unprintable, width_of};
use crate::model::{Model, Relation};
use crate::registry::RowRef;
use crate::schema::{Civil, ColumnInfo, Datum, Kind, Schema, cast};
use std::any::Any;

/// One long text would otherwise make every line as long.
const WIDEST_CELL: usize = 60;

/// # As a table
impl<M: Model> Relation<'_, M> {
    /// The records as aligned columns under a header, one line for each. Long text is cut short,
    /// and line breaks are escaped. It shows no `private` attribute.
    pub fn to_table(&self) -> String {
        self.__query.registry.enter(|| table(M::__schema(), &self.__query.rows()))
    }
}

struct Cell {
    text: String,
    /// As a terminal shows the text.
    width: usize,
}

impl Cell {
    #[inline]
    fn new(whole: &str) -> Self {
        let mut cell = Self { text: String::new(), width: 0 };
        for letter in whole.chars() {
            if cell.width >= WIDEST_CELL && width_of(letter) > 0 {
                cell.push('…');
                break;
            } else if is_unprintable(letter) {
                for part in letter.escape_debug() {
                    cell.push(part);
                }
            } else {
                cell.push(letter);
            }
        }
        cell
    }

    #[inline]
    fn push(&mut self, letter: char) {
        self.text.push(letter);
        self.width += width_of(letter);
    }

    #[inline]
    fn of(column: &ColumnInfo, field: &dyn Any) -> Self {
        match column.read(field) {
            Datum::Text(text) => Self::new(text),
            Datum::Other(time) if column.is_time => Self::new(&Civil::of(*cast(time)).to_string()),
            _ => Self::new(&format!("{:?}", column.show(field))),
        }
    }
}

#[inline]
fn table(schema: &'static Schema, rows: &[RowRef]) -> String {
    // The header, the rule under it, and the records.
    let mut lines = vec![String::new(); rows.len() + 2];
    for (slot, column) in schema.visible() {
        let mut cells = vec![Cell::new(column.name)];
        cells.extend(rows.iter().map(|row| Cell::of(column, row.field(slot))));
        let width = cells.iter().map(|cell| cell.width).max().unwrap_or(0);
        cells.insert(1, Cell { text: "-".repeat(width), width });
        let is_number = !matches!(column.kind(), Kind::Bool | Kind::Text | Kind::Other);
        for (line, Cell { text, width: text_width }) in lines.iter_mut().zip(cells) {
            let padding = " ".repeat(width - text_width);
            if is_number {
                *line += &format!("{padding}{text}  ");
            } else {
                *line += &format!("{text}{padding}  ");
            }
        }
    }
    lines.iter().flat_map(|line| [line.trim_end_matches(' '), "\n"]).collect()
}
