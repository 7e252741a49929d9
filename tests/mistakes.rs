//! What the compiler says to a newcomer's mistakes.
//!
//! Each file in `mistakes/` must fail to compile with the errors in its `.stderr` file, and starts
//! with words that its first error must have. `TRYBUILD=overwrite` writes the `.stderr` files again.

use std::io::{self, Write};
use std::process::Command;
use std::{env, fs};

/// The compiler that wrote the `.stderr` files. Its own wording changes between versions.
const PINNED_RUSTC: &str = "rustc 1.95.";

const HAS_FEATURES: bool = cfg!(any(feature = "json", feature = "regex", feature = "sqlite"));

#[test]
fn each_mistake_gets_its_pinned_explanation() {
    let version = rustc_version();
    if !version.starts_with(PINNED_RUSTC) {
        // Not `eprintln!`, whose output is hidden when a test passes.
        let note =
            format!("SKIPPED: the pinned compile errors need {PINNED_RUSTC}x, not {version}");
        writeln!(io::stderr(), "{note}").unwrap();
        return;
    }
    if cfg!(feature = "json") {
        check_folder("tests/mistakes/json");
    }
    if cfg!(feature = "sqlite") {
        check_folder("tests/mistakes/sqlite");
    }
    // Some of the other mistakes are to use a feature that is off, so they need a build with none.
    if HAS_FEATURES {
        run_again_without_features();
    } else {
        check_folder("tests/mistakes");
    }
}

fn rustc_version() -> String {
    let rustc = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    let output = Command::new(rustc).arg("--version").output().unwrap();
    String::from_utf8(output.stdout).unwrap().trim().to_owned()
}

fn run_again_without_features() {
    let status = Command::new(env!("CARGO"))
        .args(["test", "--no-default-features", "--test", "mistakes"])
        .status()
        .unwrap();
    assert!(status.success(), "the mistakes that need no feature are not as pinned: see above");
}

fn check_folder(folder: &str) {
    let cases = trybuild::TestCases::new();
    cases.compile_fail(format!("{folder}/*.rs"));
    // This compiles them. From here on, the `.stderr` files are known to be what the compiler says.
    drop(cases);

    let mut checked = 0;
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "rs") {
            continue;
        }
        let source = fs::read_to_string(&path).unwrap();
        let first_line = source.lines().next().unwrap();
        let words = first_line.strip_prefix("// The first error says: ").unwrap();
        let errors = fs::read_to_string(path.with_extension("stderr")).unwrap();
        let first_error = errors.split("\nerror").next().unwrap();
        assert!(first_error.contains(words), "the first error of {path:?} lacks {words:?}");
        checked += 1;
    }
    assert!(checked > 0, "no mistakes in {folder}");
}
