//! The migrator as the subcommands of a user's program.

use super::history::Direction;
use super::migrator::{Goal, Migrator, Status};
use crate::error::{Error, Result};
use std::io::Write;
use std::process::ExitCode;
use std::str::FromStr;

const HELP: &str = "\
Commands:
  migrate            run the migrations that have not run
  migrate VERSION    go forward or back to that version; 0 goes back over all
  rollback [STEPS]   go back over the last migration, or the last few
  redo [STEPS]       go back, and forward again
  up VERSION         run one migration
  down VERSION       go back over one migration
  status             list the migrations, and whether each has run
  version            print the highest version that has run
  schema             print the tables as SQL
  load-schema FILE   make the tables of an empty file from that SQL
  help               print this text";

/// A closed pipe is no reason to stop in the middle of a migration.
fn print(line: &str) {
    _ = writeln!(std::io::stdout(), "{line}");
}

fn number<N: FromStr>(text: &str) -> Result<N> {
    text.parse().map_err(|_| Error::storage(format!("`{text}` is not a number")))
}

fn status_table(all: &[Status]) -> String {
    let width =
        all.iter().map(|status| status.version.to_string().len()).fold("Version".len(), usize::max);
    let mut table = format!("Status  {:width$}  Name", "Version");
    for Status { version, name, applied } in all {
        let state = if *applied { "up" } else { "down" };
        let name = name.as_deref().unwrap_or("(not in this program)");
        table += &format!("\n{state:6}  {version:<width$}  {name}");
    }
    table
}

impl Migrator {
    /// Runs a subcommand, such as `["rollback", "2"]`, and prints its progress or its error. With no
    /// arguments it prints a help text. Return its result from `main`.
    #[must_use = "return it from `main`, so that a failure shows in the exit code"]
    pub fn command(&self, args: impl IntoIterator<Item: AsRef<str>>) -> ExitCode {
        let args: Vec<_> = args.into_iter().collect();
        match self.answer(&args.iter().map(AsRef::as_ref).collect::<Vec<_>>()) {
            Ok(text) => {
                print(text.trim_end());
                // Else a mistyped path would pass for a file that has run nothing.
                if let Some(path) = self.place.vacant_path().filter(|_| text != HELP) {
                    _ = writeln!(std::io::stderr(), "note: there is no file {}", path.display());
                }
                ExitCode::SUCCESS
            }
            Err(error) => {
                _ = writeln!(std::io::stderr(), "error: {error}");
                ExitCode::FAILURE
            }
        }
    }

    fn answer(&self, args: &[&str]) -> Result<String> {
        let goal = match *args {
            [] | ["help" | "--help" | "-h"] => return Ok(HELP.to_owned()),
            ["status"] => return Ok(status_table(&self.status()?)),
            ["version"] => return Ok(self.version()?.to_string()),
            ["schema"] => return self.schema(),
            ["load-schema" | "load_schema", path] => {
                let text = std::fs::read_to_string(path)
                    .map_err(|error| Error::storage(format!("{path}: {error}")))?;
                self.load_schema(&text)?;
                return Ok(format!("The file is at version {}.", self.version()?));
            }
            ["migrate"] => Goal::To(u64::MAX),
            ["migrate" | "migrate-to" | "migrate_to", version] => Goal::To(number(version)?),
            ["rollback"] => Goal::Rollback(1),
            ["rollback", steps] => Goal::Rollback(number(steps)?),
            ["redo"] => Goal::Redo(1),
            ["redo", steps] => Goal::Redo(number(steps)?),
            ["up", version] => Goal::Only(number(version)?, Direction::Up),
            ["down", version] => Goal::Only(number(version)?, Direction::Down),
            _ => {
                return Err(Error::storage(format!(
                    "`{}` is not a command\n\n{HELP}",
                    args.join(" ")
                )));
            }
        };
        let start = if self.reach(goal, &print)?.is_empty() { "Nothing to do. " } else { "" };
        Ok(format!("{start}The file is at version {}.", self.version()?))
    }
}
