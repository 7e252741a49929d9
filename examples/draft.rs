//! Prints models for one or more JSON files, which are samples of the same kind of response.
//!
//! ```text
//! cargo run --example draft --features json -- [--name Issue] issue.json [more.json]
//! ```

use std::path::Path;
use std::process::ExitCode;

const USAGE: &str = "usage: draft [--name Model] FILE...";

fn main() -> ExitCode {
    match draft() {
        Ok(source) => {
            print!("{source}");
            ExitCode::SUCCESS
        }
        Err(message) => {
            eprintln!("{message}");
            ExitCode::FAILURE
        }
    }
}

fn draft() -> Result<String, String> {
    let mut name = None;
    let mut files = Vec::new();
    let mut arguments = std::env::args_os().skip(1);
    while let Some(argument) = arguments.next() {
        if argument == "--name" {
            name = Some(arguments.next().ok_or(USAGE)?);
        } else if argument.to_string_lossy().starts_with('-') {
            return Err(USAGE.to_owned());
        } else {
            files.push(argument);
        }
    }
    let first = Path::new(files.first().ok_or(USAGE)?);
    let name = name.as_deref().or(first.file_stem()).unwrap_or_default();

    let mut samples = Vec::new();
    for file in files.iter().map(Path::new) {
        samples.push(std::fs::read(file).map_err(|error| format!("{}: {error}", file.display()))?);
    }
    lazy_record::json::draft_models(&name.to_string_lossy(), &samples)
        .map_err(|error| error.to_string())
}
