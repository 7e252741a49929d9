//! Holds drafted models to a folder of real responses. See the guide for contributors.
//!
//! It drafts models for each file, builds them all as one program, and has that load each file twice
//! and write the records. Then it looks for each value of the file in what was written.

#![cfg(feature = "json")]

mod draft;
mod values;

use draft::Draft;
use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use values::Tally;

struct Case {
    file: PathBuf,
    documents: Vec<Value>,
    draft: Draft,
}

#[test]
#[ignore = "needs a folder of responses in the variable CORPUS"]
fn drafts_take_every_response() {
    let folder = std::env::var_os("CORPUS").expect("set CORPUS to a folder of .json files");
    let mut files = Vec::new();
    collect(&fs::canonicalize(folder).unwrap(), &mut files);
    files.sort();
    assert!(!files.is_empty(), "the folder has no .json file");

    let mut failures = Vec::new();
    let mut cases = Vec::new();
    for file in &files {
        let body = fs::read(file).unwrap();
        let documents = serde_json::Deserializer::from_slice(&body).into_iter().collect();
        let name = file.file_stem().unwrap().to_string_lossy();
        match (lazy_record::json::draft_models(&name, &[&body]), documents) {
            (Ok(source), Ok(documents)) => {
                cases.push(Case { file: file.clone(), documents, draft: Draft::parse(source) });
            }
            (Err(error), Err(_)) => {
                println!("{}: is not JSON, and is refused: {error}", file.display())
            }
            (Err(error), Ok(_)) => failures.push(format!("{}: {error}", file.display())),
            (Ok(_), Err(error)) => {
                failures.push(format!("{}: cannot be checked: {error}", file.display()))
            }
        }
    }

    let mut tally = Tally::default();
    let mut passed = 0;
    for (case, report) in cases.iter().zip(run(&cases)) {
        match judge(case, &report, &mut tally) {
            Ok(()) => passed += 1,
            Err(failure) => failures.push(format!("{}: {failure}", case.file.display())),
        }
    }
    let models: usize = cases.iter().map(|case| case.draft.models.len()).sum();
    let unidentified = cases.iter().filter(|case| !case.draft.has_identity()).count();
    println!("{} files, {} drafted, {passed} passed; {models} models", files.len(), cases.len());
    println!("{unidentified} have no identity at the top level");
    println!(
        "{} values given back; left out, as the draft says: {:?}",
        tally.found, tally.left_out
    );
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn collect(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            collect(&path, files);
        } else if path.extension().is_some_and(|extension| extension == "json") {
            files.push(path);
        }
    }
}

/// One report for each case.
fn run(cases: &[Case]) -> Vec<Value> {
    let package = Path::new(env!("CARGO_TARGET_TMPDIR")).join("corpus");
    let library = env!("CARGO_MANIFEST_DIR");
    fs::create_dir_all(package.join("src")).unwrap();
    let manifest = format!(
        "[package]\nname = \"corpus\"\nedition = \"2024\"\n[workspace]\n\
         [profile.dev]\ndebug = false\n[dependencies]\nserde_json = \"1\"\n\
         lazy_record = {{ path = {library:?}, features = [\"json\"] }}\n"
    );
    fs::write(package.join("Cargo.toml"), manifest).unwrap();
    fs::copy(Path::new(library).join("Cargo.lock"), package.join("Cargo.lock")).unwrap();

    let mut modules = String::new();
    let mut calls = String::new();
    for (number, case) in cases.iter().enumerate() {
        fs::write(package.join(format!("src/case_{number}.rs")), module(case)).unwrap();
        modules += &format!("mod case_{number};\n");
        calls += &format!("report({:?}, case_{number}::load);\n", case.file);
    }
    let program = format!("#![deny(warnings)]\n{modules}{REPORT}\nfn main() {{\n{calls}}}\n");
    fs::write(package.join("src/main.rs"), program).unwrap();

    let mut cargo = Command::new(env!("CARGO"));
    let output = cargo.args(["run", "--quiet"]).current_dir(&package).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let reports = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    let reports: Vec<Value> = reports.map(Result::unwrap).collect();
    assert_eq!(reports.len(), cases.len());
    reports
}

/// Prints the counts of the records and their text, after each of two loads.
const REPORT: &str = r#"
type Loaded = lazy_record::Result<(Vec<usize>, Vec<String>)>;

fn report(file: &str, load: fn(&[u8]) -> Loaded) {
    let body = std::fs::read(file).unwrap();
    match lazy_record::isolate(|| load(&body).and_then(|first| Ok([first, load(&body)?]))) {
        Ok(loads) => println!("{}", serde_json::json!(loads)),
        Err(error) => println!("{}", serde_json::json!(error.to_string())),
    }
}
"#;

fn module(case: &Case) -> String {
    let draft = &case.draft;
    let mut counts = String::new();
    let mut texts = String::new();
    for model in &draft.models {
        counts += &format!("{}::count(), ", model.name);
        if draft.is_jsonapi() {
            let names = draft.paths_of_resources(model, &case.documents);
            texts += &format!(
                "lazy_record::json::to_string_with(&{}::all(), &{names:?})?, ",
                model.name
            );
        }
    }
    if !draft.is_jsonapi() {
        let paths = draft.paths(&case.documents);
        texts = format!("lazy_record::json::to_string_with(&_top, &{paths:?})?");
    }
    format!(
        "// {:?}\n{}\npub fn load(body: &[u8]) -> crate::Loaded {{\n\
         let _top = {}?;\nOk((vec![{counts}], vec![{texts}]))\n}}\n",
        case.file, draft.source, draft.call,
    )
}

fn judge(case: &Case, report: &Value, tally: &mut Tally) -> Result<(), String> {
    let Some([first, second]) = report.as_array().map(Vec::as_slice) else {
        return Err(format!("does not load: {report}"));
    };
    for (number, model) in case.draft.models.iter().enumerate() {
        let before = first[0][number].as_u64().unwrap();
        let after = second[0][number].as_u64().unwrap();
        // A top level with no identity is added again, and so is what belongs to it alone.
        let may_double = !case.draft.has_identity() && !case.draft.is_shared(model);
        if after < before || after > before * if may_double { 2 } else { 1 } {
            return Err(format!("{} went from {before} records to {after}", model.name));
        }
    }
    for (load, tally) in [(first, tally), (second, &mut Tally::default())] {
        let texts = load[1].as_array().unwrap().iter();
        let written: Vec<Value> =
            texts.map(|text| text.as_str().unwrap().parse().unwrap()).collect();
        let lost = values::look_for(&case.documents, &written, &case.draft, tally);
        if !lost.is_empty() {
            return Err(format!(
                "{} values are lost: {:?}",
                lost.len(),
                &lost[..lost.len().min(4)]
            ));
        }
    }
    Ok(())
}
