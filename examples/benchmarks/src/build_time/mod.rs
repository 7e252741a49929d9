//! How long the users' own crates take to compile.

mod project;
mod sources;

use crate::report::{Outcome, heading, median, row};
use project::Project;
use sources::Style;

/// The median for each project. They take turns, so that a slow moment falls on all of them.
fn in_turn(
    projects: &[Project],
    rounds: usize,
    measure: impl Fn(&Project) -> Outcome<f64>,
) -> Outcome<Vec<f64>> {
    let mut samples = vec![Vec::new(); projects.len()];
    for _ in 0..rounds {
        for (project, samples) in projects.iter().zip(&mut samples) {
            samples.push(measure(project)?);
        }
    }
    Ok(samples.iter().map(|samples| median(samples)).collect())
}

fn projects(programs: &[(&str, Style)]) -> Outcome<Vec<Project>> {
    programs.iter().map(|&(name, style)| Project::new(name, style, 50)).collect()
}

fn compare(label: &str, ours: f64, peers: &[f64]) {
    let mut cells = vec![label.to_owned(), format!("{ours:.2}")];
    cells.extend(peers.iter().map(|theirs| format!("{theirs:.2} ({:.2})", ours / theirs)));
    row(&cells);
}

pub fn warm() -> Outcome<()> {
    let all = projects(&[
        ("ours", Style::LazyRecord),
        ("stack", Style::Stack),
        ("plain", Style::Plain),
        ("indexed", Style::IndexedLazyRecord),
        ("indexed_stack", Style::IndexedStack),
        ("associated", Style::Associated),
    ])?;
    heading(
        "Build time, 50 models: seconds (ours ÷ theirs)",
        &["", "lazy_record", "stack", "plain structs"],
    );
    for command in ["build", "check"] {
        in_turn(&all, 1, |project| project.recompile(command))?;
        let seconds = in_turn(&all, 7, |project| project.recompile(command))?;
        let [ours, stack, plain, indexed, indexed_stack, associated] = seconds[..] else {
            unreachable!()
        };
        compare(&format!("`cargo {command}`"), ours, &[stack, plain]);
        compare("with a sorted index, in the stack too", indexed, &[indexed_stack, plain]);
        compare("with two associations and two hooks, in ours only", associated, &[stack, plain]);
    }
    Ok(())
}

pub fn stored() -> Outcome<()> {
    let all = projects(&[("stored", Style::Stored), ("orm", Style::Diesel)])?;
    heading(
        "Build time, 50 stored models: seconds (ours ÷ theirs)",
        &["", "lazy_record", "Diesel"],
    );
    for command in ["build", "check"] {
        in_turn(&all, 1, |project| project.recompile(command))?;
        let seconds = in_turn(&all, 3, |project| project.recompile(command))?;
        compare(&format!("`cargo {command}`"), seconds[0], &seconds[1..]);
    }
    Ok(())
}

pub fn scaling() -> Outcome<()> {
    let few = Project::new("ours", Style::LazyRecord, 50)?;
    let many = Project::new("many", Style::LazyRecord, 500)?;
    let seconds = in_turn(&[few, many], 3, |project| project.recompile("build"))?;
    heading("Build time, by number of models", &["50", "500", "ratio"]);
    let [few, many] = [seconds[0], seconds[1]];
    row(&[format!("{few:.2} s"), format!("{many:.2} s"), format!("{:.1}", many / few)]);
    Ok(())
}

pub fn cold() -> Outcome<()> {
    let all = projects(&[("ours", Style::LazyRecord), ("stack", Style::Stack)])?;
    let seconds = in_turn(&all, 3, Project::compile_cold)?;
    heading(
        "Cold build, with dependencies: seconds (ours ÷ theirs)",
        &["", "lazy_record", "stack"],
    );
    compare("`cargo build`", seconds[0], &seconds[1..]);
    let ours = &all[0];

    // Built one after the other, each step adds only what the earlier ones have not built.
    let parts = ["once_cell", "paste", "thiserror", "lazy_record", "ours"];
    ours.cargo(&["clean"])?;
    let seconds: Vec<f64> = parts
        .iter()
        .map(|part| ours.seconds(&["build", "--package", part]))
        .collect::<Outcome<_>>()?;
    heading("Shares of the cold build, each with its own dependencies", &["", "time", "share"]);
    for (part, own) in parts.iter().zip(&seconds) {
        let label = if *part == "ours" { "the 50 models" } else { part };
        let share = 100.0 * own / seconds.iter().sum::<f64>();
        row(&[label.to_owned(), format!("{own:.2} s"), format!("{share:.0}%")]);
    }
    Ok(())
}
