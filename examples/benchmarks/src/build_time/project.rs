//! One generated crate, and the cargo commands on it.

use super::sources::Style;
use crate::report::{Outcome, output_of, timed};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct Project {
    pub folder: PathBuf,
    source: String,
}

impl Project {
    /// Writes the crate, builds it once, and checks what it prints.
    pub fn new(name: &str, style: Style, models: usize) -> Outcome<Self> {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/generated").join(name);
        fs::create_dir_all(folder.join("src"))?;
        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = \"2024\"\n\n[workspace]\n\n[dependencies]\n{}",
            style.dependencies()
        );
        fs::write(folder.join("Cargo.toml"), manifest)?;
        let project = Self { folder, source: style.program(models) };
        project.touch()?;
        let printed = project.cargo(&["run"])?;
        if printed.trim() != models.to_string() {
            return Err(format!("{name} found {printed} records, not {models}").into());
        }
        Ok(project)
    }

    fn touch(&self) -> Outcome<()> {
        Ok(fs::write(self.folder.join("src/main.rs"), &self.source)?)
    }

    pub fn cargo(&self, arguments: &[&str]) -> Outcome<String> {
        output_of(
            Command::new(env!("CARGO"))
                .args(arguments)
                .arg("--quiet")
                .current_dir(&self.folder)
                .env("CARGO_INCREMENTAL", "0")
                .env("CARGO_TARGET_DIR", self.folder.join("target")),
        )
    }

    pub fn seconds(&self, arguments: &[&str]) -> Outcome<f64> {
        let (seconds, outcome) = timed(|| self.cargo(arguments));
        outcome.map(|_| seconds)
    }

    /// Seconds to compile the crate alone again, with `build` or `check`.
    pub fn recompile(&self, command: &str) -> Outcome<f64> {
        self.touch()?;
        self.seconds(&[command])
    }

    /// Seconds to compile the crate and all its dependencies.
    pub fn compile_cold(&self) -> Outcome<f64> {
        self.cargo(&["clean"])?;
        self.seconds(&["build"])
    }
}
