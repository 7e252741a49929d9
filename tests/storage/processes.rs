//! Several processes on one file. Each child is this test program again, running one ignored test.

use crate::{Person, Pet, Scratch, assert_refused, person};
use lazy_record::sqlite::Database;
use lazy_record::{Result, transaction};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

pub fn spawn(test: &str, file: &Scratch) -> Child {
    spawn_from(Command::new(std::env::current_exe().unwrap()), test, file)
}

fn spawn_from(mut command: Command, test: &str, file: &Scratch) -> Child {
    command.args(["--ignored", "--nocapture", "--exact", test]).env("CHILD_FILE", file.as_ref());
    command.stdout(Stdio::piped()).spawn().unwrap()
}

/// Does nothing unless a parent has named a file.
pub fn as_child(work: impl FnOnce(&str) -> Result<()>) -> Result<()> {
    std::env::var("CHILD_FILE").map_or(Ok(()), |path| work(&path))
}

/// What the child prints after `said `.
pub fn heard(child: &mut Child) -> impl Iterator<Item = String> + use<> {
    let lines =
        BufReader::new(child.stdout.take().unwrap()).lines().map_while(std::result::Result::ok);
    lines.filter_map(|line| Some(line.split_once("said ")?.1.to_owned()))
}

#[test]
#[ignore = "a child process"]
fn counts_up() -> Result<()> {
    as_child(|path| {
        Database::options().fast().open::<Person>(path)?.registry().make_current();
        let mut counter = Person::all().first_or_create(|_| {})?;
        (0..50).try_for_each(|_| {
            counter.update(|p| p.visits += 1).and(counter.pets().create(|_| {}).map(drop))
        })
    })
}

#[test]
fn four_processes_make_one_file_and_lose_no_update() -> Result<()> {
    let file = Scratch::new();
    for child in [(); 4].map(|()| spawn("processes::counts_up", &file)) {
        assert!(child.wait_with_output().unwrap().status.success());
    }
    file.open::<Person>()?;
    assert_eq!((Person::all().pluck(Person::VISITS), Pet::count()), (vec![200], 200));
    Ok(())
}

#[test]
#[ignore = "a child process"]
fn writes_until_killed() -> Result<()> {
    as_child(|path| {
        Database::open::<Person>(path)?.registry().make_current();
        loop {
            let owner = transaction(|| {
                person("Jo").and_then(|jo| {
                    (0..3).try_for_each(|_| jo.pets().create(|_| {}).map(drop)).map(|()| jo)
                })
            })?;
            println!("said {}", owner.id());
        }
    })
}

#[test]
fn a_killed_process_leaves_each_confirmed_write_and_no_half_of_one() -> Result<()> {
    let (file, mut random) = (Scratch::new(), fastrand::Rng::with_seed(1));
    for _ in 0..8 {
        let mut child = spawn("processes::writes_until_killed", &file);
        let mut lines = heard(&mut child);
        let first = lines.next().unwrap();
        std::thread::sleep(Duration::from_micros(random.u64(..20_000)));
        child.kill().and_then(|()| child.wait()).unwrap();
        Database::options().read_only().open::<Person>(&file)?.registry().enter(|| {
            assert!(lines.chain([first]).all(|id| Person::find(id.parse().unwrap()).is_some()));
            assert!(Person::all().iter().all(|person| person.pets().count() == 3));
            assert_eq!(Pet::count(), 3 * Person::count());
        });
    }
    Ok(())
}

#[test]
#[ignore = "a child process"]
fn fills_the_disk() -> Result<()> {
    as_child(|path| {
        Database::open::<Person>(path)?.registry().make_current();
        person("before")?;
        // The first fails at its commit, and the second when SQLite's cache spills.
        for count in [1, 8] {
            assert_refused(
                transaction(|| {
                    Ok((0..count)
                        .map(|_| person(&"x".repeat(1 << 20)))
                        .filter(Result::is_ok)
                        .count())
                }),
                "",
            );
        }
        person("after")?;
        assert_eq!(Person::all().pluck(Person::NAME), ["before", "after"]);
        Ok(())
    })
}

#[test]
#[cfg(unix)]
fn a_disk_that_takes_no_more_is_an_error_and_loses_nothing() {
    let (file, mut shell) = (Scratch::new(), Command::new("sh"));
    shell
        .args(["-c", "trap '' XFSZ; ulimit -f 800; exec \"$0\" \"$@\""])
        .arg(std::env::current_exe().unwrap());
    assert!(
        spawn_from(shell, "processes::fills_the_disk", &file)
            .wait_with_output()
            .unwrap()
            .status
            .success()
    );
    assert_eq!(file.rows("SELECT name FROM people"), "before;after");
}
