//! A notebook that keeps its notes in a file: `cargo run --example notebook --features sqlite -- help`.

mod migrations;
mod models;

use lazy_record::Result;
use lazy_record::sqlite::{Database, Migrator};
use migrations::migrations;
use models::{Note, Tag};
use std::path::Path;
use std::process::ExitCode;

const HELP: &str = "\
notebook add TEXT [TAG…]   write a note
notebook list [TAG]        show the notes
notebook remove ID         destroy a note
notebook db COMMAND        migrate the file; `db help` says more
notebook db draft          print the migration that the models need

The file is notebook.db, or the one that NOTEBOOK names.";

fn main() -> ExitCode {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let path = std::env::var("NOTEBOOK").unwrap_or("notebook.db".to_owned());
    run(&path, &args.iter().map(String::as_str).collect::<Vec<_>>()).unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::FAILURE
    })
}

fn run(path: &str, args: &[&str]) -> Result<ExitCode> {
    let open =
        || Database::options().migrations(migrations()).open::<Note>(path).map(|db| db.registry());
    match args {
        ["add", text, tags @ ..] => {
            println!("Note {}", open()?.transaction(|| add(text, tags))?.id())
        }
        // `open` would make a file, and a mistyped path is not to get one.
        ["list", ..] if !Path::new(path).exists() => eprintln!("note: there is no file {path}"),
        ["remove", _] if !Path::new(path).exists() => {
            return Err(lazy_record::Error::other(format!("there is no file {path}")));
        }
        ["list", tags @ ..] => open()?.enter(|| list(tags)),
        ["remove", id] => {
            let id = id.parse().map_err(|_| lazy_record::Error::other("an id is a number"))?;
            open()?.enter(|| Note::fetch(id)?.destroy())?;
        }
        ["db", "draft"] => print!("{}", Migrator::open(path, migrations())?.draft::<Note>()?),
        ["db", command @ ..] => return Ok(Migrator::open(path, migrations())?.command(command)),
        [] | ["help"] => println!("{HELP}"),
        _ => return Err(lazy_record::Error::other(format!("no such command\n\n{HELP}"))),
    }
    Ok(ExitCode::SUCCESS)
}

fn add(text: &str, tags: &[&str]) -> Result<Note> {
    let note = Note::new(|n| _ = n.body(text))?;
    for &name in tags {
        note.tags().push(&Tag::where_by(Tag::NAME.eq(name)).first_or_create(|_| {})?)?;
    }
    Ok(note)
}

fn list(tags: &[&str]) {
    for note in tags.iter().fold(Note::all(), |notes, tag| notes.tagged(tag)) {
        println!("{:4}  {}  [{}]", note.id(), note.body, note.tags().pluck(Tag::NAME).join(", "));
    }
}
