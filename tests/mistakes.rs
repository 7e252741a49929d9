//! What the compiler says to a newcomer's mistakes. Each file in `mistakes/` starts with words that
//! its first error must have.

use std::fs;

/// The compiler's own wording changes between versions, so `.ci/run` runs this only on the one that
/// wrote the `.stderr` files. `TRYBUILD=overwrite` writes them again.
#[test]
#[ignore = "needs the compiler version named in .ci/run, and no feature but `json` or `sqlite`"]
fn the_messages_are_as_pinned() {
    let files = if cfg!(feature = "sqlite") {
        "tests/mistakes/sqlite/*.rs"
    } else if cfg!(feature = "json") {
        "tests/mistakes/json/*.rs"
    } else {
        "tests/mistakes/*.rs"
    };
    trybuild::TestCases::new().compile_fail(files);
}

#[test]
fn the_first_pinned_error_explains_each_mistake() {
    let files = ["tests/mistakes", "tests/mistakes/json", "tests/mistakes/sqlite"]
        .into_iter()
        .flat_map(|folder| fs::read_dir(folder).unwrap())
        .map(|entry| entry.unwrap().path());
    let (mut checked, mut unexplained) = (0, Vec::new());
    for path in files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")) {
        let source = fs::read_to_string(&path).unwrap();
        let words =
            source.lines().next().unwrap().strip_prefix("// The first error says: ").unwrap();
        let errors = fs::read_to_string(path.with_extension("stderr")).unwrap();
        if !errors.split("\nerror").next().unwrap().contains(words) {
            unexplained.push(path);
        }
        checked += 1;
    }
    assert!(checked >= 20 && unexplained.is_empty(), "{unexplained:?}");
}
