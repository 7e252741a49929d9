//! One random change, as a step and as plain SQL.

use super::inspection::{Attempt, ordinary_tables, texts};
use fastrand::Rng;
use lazy_record::sqlite::{Steps, Type};
use rusqlite::Connection;

#[derive(Debug)]
pub struct Change {
    pub table: String,
    column: String,
    /// A name that nothing has, or the old one in another case.
    new: String,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Add,
    Index,
    Rename,
    Remove,
    ToText,
    Fill,
    RenameTable,
    DropTable,
}

pub const KINDS: [Kind; 8] = [
    Kind::Add,
    Kind::Index,
    Kind::Rename,
    Kind::Remove,
    Kind::ToText,
    Kind::Fill,
    Kind::RenameTable,
    Kind::DropTable,
];

fn in_other_case(name: &str) -> String {
    if name == name.to_uppercase() { name.to_lowercase() } else { name.to_uppercase() }
}

/// The favourite is the one on which most depends, and gets half of the turns.
fn pick(random: &mut Rng, names: Vec<String>, favourite: &str) -> Option<String> {
    if names.iter().any(|name| name == favourite) && random.bool() {
        return Some(favourite.to_owned());
    }
    random.choice(names)
}

impl Change {
    pub fn choose(random: &mut Rng, twin: &Connection) -> Option<Self> {
        let kind = random.choice(KINDS).unwrap();
        let table = pick(random, ordinary_tables(twin).unwrap(), "notes")?;
        // Plain SQL has no simple way to change a primary key, or to remove what is `UNIQUE`.
        let condition = match kind {
            Kind::ToText => "NOT pk AND type = 'INTEGER'",
            Kind::Fill => "NOT pk AND NOT hidden AND dflt_value IS NULL",
            Kind::Remove => {
                "name NOT IN (SELECT c.name FROM pragma_index_list(t) i, pragma_index_info(i.name) c WHERE origin = 'u')"
            }
            _ => "true",
        };
        let columns = format!(
            "SELECT name FROM (SELECT '{table}' t), pragma_table_xinfo(t) WHERE {condition}"
        );
        let column = pick(random, texts(twin, &columns).unwrap(), "title")?;
        let new = match kind {
            Kind::Rename if random.bool() => in_other_case(&column),
            Kind::RenameTable if random.bool() => in_other_case(&table),
            _ => format!("new {}", random.u32(..)),
        };
        Some(Self { table, column, new, kind })
    }

    pub fn describe(&self, s: &mut Steps, twin: &Connection) {
        let Self { table, column, new, kind } = self;
        match kind {
            Kind::Add => s.change_table(table, |t| _ = t.text(new).not_null().default("x")),
            Kind::Index => s.change_table(table, |t| _ = t.index(&[column]).name(new)),
            Kind::Rename => s.change_table(table, |t| t.rename(column, new)),
            Kind::Remove => s.change_table(table, |t| t.remove(column)),
            Kind::ToText => s.change_table(table, |t| _ = t.change(column, Type::Text)),
            Kind::Fill => {
                let is_text = self.declared_type(twin) == "text";
                let same = if is_text { Type::Text } else { Type::Integer };
                s.change_table(table, |t| _ = t.change(column, same).not_null().default(3));
            }
            Kind::RenameTable => s.rename_table(table, new),
            Kind::DropTable => s.drop_table(table),
        }
    }

    fn declared_type(&self, twin: &Connection) -> String {
        let Self { table, column, .. } = self;
        let sql = format!(
            "SELECT lower(type) FROM pragma_table_xinfo('{table}') WHERE name = '{column}'"
        );
        texts(twin, &sql).unwrap().concat()
    }

    pub fn make_by_hand(&self, twin: &Connection) -> Attempt<()> {
        let Self { table, column, new, kind } = self;
        let alter = format!("ALTER TABLE \"{table}\"");
        twin.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA synchronous = OFF")?;
        twin.execute_batch(&match kind {
            Kind::Add => format!("{alter} ADD \"{new}\" text DEFAULT 'x' NOT NULL"),
            Kind::Index => format!("CREATE INDEX \"{new}\" ON \"{table}\" (\"{column}\")"),
            Kind::Rename => format!("{alter} RENAME \"{column}\" TO \"{new}\""),
            Kind::Remove => {
                let drops = format!(
                    "SELECT 'DROP INDEX \"' || i.name || '\";' FROM pragma_index_list('{table}') i,
                         pragma_index_info(i.name) c WHERE c.name = '{column}' AND origin = 'c'"
                );
                format!("{} {alter} DROP \"{column}\"", texts(twin, &drops)?.concat())
            }
            Kind::ToText => return self.redeclare(twin, "text", "NULL"),
            Kind::Fill => {
                return self.redeclare(
                    twin,
                    &(self.declared_type(twin) + " DEFAULT 3 NOT NULL"),
                    "3",
                );
            }
            Kind::RenameTable => {
                format!("{alter} RENAME TO aside; ALTER TABLE aside RENAME TO \"{new}\"")
            }
            Kind::DropTable => format!("DROP TABLE \"{table}\""),
        })?;
        Ok(())
    }

    /// It edits the schema in place, and so shares no method with a migration, which copies the table.
    fn redeclare(&self, twin: &Connection, declaration: &str, filler: &str) -> Attempt<()> {
        let Self { table, column, .. } = self;
        let of_triggers = "FROM sqlite_schema WHERE type = 'trigger' ORDER BY rowid";
        let triggers = texts(twin, &format!("SELECT sql || ';' {of_triggers}"))?.concat();
        let drops =
            texts(twin, &format!("SELECT 'DROP TRIGGER ' || name || ';' {of_triggers}"))?.concat();
        let old = self.declared_type(twin);
        twin.execute_batch(&format!(
            "{drops} PRAGMA writable_schema = ON;
             UPDATE sqlite_schema SET sql = replace(sql, '\"{column}\" {old}', '\"{column}\" {declaration}')
                 WHERE name = '{table}';
             PRAGMA writable_schema = RESET"
        ))?;
        // Writing each column again converts it, and works out the generated ones.
        let assignments = format!(
            "SELECT format('\"%w\" = coalesce(\"%w\", %s)', name, name, iif(name = '{column}', '{filler}', 'NULL'))
             FROM pragma_table_info('{table}')"
        );
        let assignments = texts(twin, &assignments)?.join(", ");
        twin.execute_batch(&format!(
            "UPDATE OR ABORT \"{table}\" SET {assignments}; REINDEX; {triggers}"
        ))?;
        if !texts(twin, "SELECT name FROM sqlite_schema WHERE name = 'search'")?.is_empty() {
            twin.execute_batch("INSERT INTO search (search) VALUES ('rebuild')")?;
        }
        Ok(())
    }
}
