//! Writes the migration that would bring a file to its models, as Rust.

use super::history::applied;
use super::migrator::Migrator;
use super::table::SHORTHANDS;
use crate::error::Result;
use crate::model::{Models, with_associated};
use crate::registry::{Registry, now};
use crate::schema::{Civil, Schema};
use crate::sqlite::fault::{Fault, Outcome};
use crate::sqlite::mapping::{Difference, Layout};
use crate::sqlite::sql::{Lock, same_name};
use crate::sqlite::steps::{Action, DefaultValue, Nulls, Part, Step};
use crate::value::Value;

impl Migrator {
    /// The Rust source of a migration that would bring the file to these models: one expression, to
    /// paste into your list. It drops nothing, and where something may have been renamed it says so
    /// in a comment.
    ///
    /// # Errors
    /// If a migration has not run yet, or the file cannot be read.
    pub fn draft<M: Models>(&self) -> Result<String> {
        self.draft_for(&with_associated::<M>()).map_err(Fault::error)
    }

    fn draft_for(&self, schemas: &[&'static Schema]) -> Outcome<String> {
        let connection = self.place.for_reading()?;
        let layout = Layout::new(schemas)?;
        if let Some(pending) = self.history.pending(connection)?.first() {
            return Err(pending
                .failure(None, "it has not run yet: migrate before you draft the next".into()));
        }
        let version = next_version(&applied(connection)?);
        // Defaults are evaluated, and must not touch the caller's records.
        let differences = Registry::new().enter(|| {
            connection.transaction(Lock::Read, || {
                Ok([layout.gaps(connection)?, layout.differences(connection)?])
            })
        })?;

        let differences: Vec<_> = differences.iter().flatten().collect();
        let steps: Vec<&Step> =
            differences.iter().flat_map(|difference| &difference.mend).collect();
        let is_reversible = steps.iter().all(|step| step.is_reversible());
        let parameter = if steps.is_empty() { "_" } else { "s" };
        let method = if is_reversible { "change" } else { "up" };
        let mut lines: Vec<String> = differences.iter().copied().flat_map(lines_of).collect();
        if differences.is_empty() {
            lines.push("// The file fits the models already.".to_owned());
        }
        if !is_reversible {
            lines.push(
                "// Not all of this can be run backward. To go back, add a `down`.".to_owned(),
            );
        }
        let body = lines.iter().fold(String::new(), |body, line| body + "    " + line + "\n");
        Ok(format!(
            "lazy_record::sqlite::Migration::new({version}, \"fit the models\").{method}(|{parameter}| {{\n{body}}})\n"
        ))
    }
}

/// The time as digits, such as `20260101120000`, unless the file has run a version as high.
fn next_version(applied: &[u64]) -> u64 {
    let Civil { date, time, .. } = Civil::of(now());
    let mut clock: u64 = 0;
    for part in date.into_iter().chain(time) {
        clock = clock.saturating_mul(100).saturating_add(part.unsigned_abs());
    }
    match applied.last() {
        Some(newest) => clock.max(newest.saturating_add(1)),
        None => clock,
    }
}

fn lines_of(Difference { text, advice, mend, .. }: &Difference) -> Vec<String> {
    let comment = advice
        .as_ref()
        .map(|advice| format!("// Check: {text}. {advice}").replace(char::is_control, " "));
    let steps = mend.iter().flat_map(|step| match step {
        Step::Execute(sql) => vec![format!("s.execute({sql:?});")],
        Step::RenameTable(from, to) => vec![format!("s.rename_table({from:?}, {to:?});")],
        Step::CreateTable { name, parts, .. } => {
            let parts = parts.iter().filter_map(source_of).map(|part| format!("    {part}"));
            let parameter = if parts.clone().next().is_some() { "t" } else { "_" };
            [format!("s.create_table({name:?}, |{parameter}| {{")]
                .into_iter()
                .chain(parts)
                .chain(["}).unless_exists();".to_owned()])
                .collect()
        }
        Step::Alter(table, part) => Vec::from_iter(
            source_of(part).map(|part| format!("s.change_table({table:?}, |t| {{ {part} }});")),
        ),
        _ => Vec::new(),
    });
    comment.into_iter().chain(steps).collect()
}

fn source_of(Part { action, name, settings }: &Part) -> Option<String> {
    let shorthand = |sql: &str| SHORTHANDS.iter().find(|(_, known)| same_name(&known.sql(), sql));
    let type_of = |sql: &str| match shorthand(sql) {
        Some((_, known)) => format!("lazy_record::sqlite::Type::{known:?}"),
        None => format!("lazy_record::sqlite::Type::Sql({sql:?})"),
    };
    let mut source = match action {
        Action::Add(sql) => match shorthand(sql) {
            Some((method, _)) => format!("t.{method}({name:?})"),
            None => format!("t.column({name:?}, {})", type_of(sql)),
        },
        Action::Reference => format!("t.references({name:?}).to({:?})", settings.parent.as_ref()?),
        Action::Change(sql) => format!("t.change({name:?}, {})", type_of(sql)),
        Action::Rename(to) => format!("t.rename({name:?}, {to:?})"),
        Action::Index(columns) => format!("t.index(&{columns:?})"),
        Action::PrimaryKey if name != "id" => format!("t.primary_key({name:?})"),
        Action::NoId => "t.no_id()".to_owned(),
        _ => return None,
    };
    match settings.nulls {
        Some(Nulls::Refused) => source += ".not_null()",
        Some(Nulls::Allowed) => source += ".nullable()",
        None => {}
    }
    if let DefaultValue::Given(value) = &settings.default {
        source += &format!(".default({})", literal(value));
    }
    Some(source + ";")
}

fn literal(value: &Value) -> String {
    match value {
        Value::Int(number) if i32::try_from(*number).is_err() => format!("{number}_i64"),
        Value::Float(number) if number.is_infinite() => {
            format!("{}f64::INFINITY", if *number < 0.0 { "-" } else { "" })
        }
        Value::Bytes(bytes) => format!("Vec::<u8>::from({bytes:?})"),
        _ => value.to_string(),
    }
}
