//! Runs lazy_record and its peers in turn, checks that they agree, and prints medians and ratios.
//!
//! `cargo run --release --manifest-path examples/benchmarks/Cargo.toml [PART]`

mod blog;
mod build_time;
mod fork;
mod growth;
mod growth_queries;
mod json;
mod json_items;
mod migrate;
mod report;
mod run_time;
mod storage;
mod unit_test;

use report::{Outcome, output_of};
use std::process::Command;

fn build() -> Outcome<()> {
    build_time::warm()?;
    build_time::scaling()?;
    build_time::stored()?;
    build_time::cold()
}

fn run() -> Outcome<()> {
    run_time::compare(100_000, 7)?;
    print_output_of("memory")
}

fn json() -> Outcome<()> {
    json::report()?;
    print_output_of("json_memory")
}

fn blog() -> Outcome<()> {
    blog::report()?;
    print_output_of("blog_memory")
}

/// Runs one of the programs in `src/bin`.
fn print_output_of(program: &str) -> Outcome<()> {
    let arguments = ["run", "--release", "--bin", program];
    let folder = env!("CARGO_MANIFEST_DIR");
    print!("{}", output_of(Command::new(env!("CARGO")).args(arguments).current_dir(folder))?);
    Ok(())
}

fn sizes() -> Outcome<()> {
    run_time::compare(10_000, 7)?;
    run_time::compare(1_000_000, 3)
}

fn main() -> Outcome<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<&str>>()[..] {
        [] => [build, unit_test::report, fork::report, run, sizes, json, storage::report, blog, migrate::report, || growth::report("")]
            .iter()
            .try_for_each(|part| part()),
        ["build"] => build(),
        ["fork"] => fork::report(),
        ["run"] => run(),
        ["opened", path, size] => storage::memory_and_catching_up(path, size.parse()?),
        ["storage"] => storage::report(),
        ["blog"] => blog(),
        ["migrate"] => migrate::report(),
        ["build-stored"] => build_time::stored(),
        ["json"] => json(),
        ["sizes"] => sizes(),
        ["test"] => unit_test::report(),
        ["one-test"] => unit_test::measure(),
        ["growth"] => growth::report(""),
        ["growth", word] => growth::report(word),
        ["contestant", place, size] => run_time::run_one(place.parse()?, size.parse()?),
        _ => Err("give `build`, `test`, `fork`, `run`, `sizes`, `json`, `storage`, `blog`, `migrate` or `growth`, or nothing for all".into()),
    }
}
