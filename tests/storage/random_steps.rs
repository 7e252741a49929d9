//! Random steps: reversible ones go up and down again to the same schema and rows, and those on
//! other programs' tables do what plain SQL does.

mod changes;
pub mod inspection;
pub mod schemas;

use crate::Scratch;
use changes::{Change, KINDS, Kind};
use fastrand::Rng;
use inspection::meaning;
use lazy_record::Result;
use lazy_record::sqlite::{Migration, Migrator, Steps};

struct Shape {
    name: String,
    /// Each with whether it has an index.
    columns: Vec<(String, bool)>,
}

fn step(s: &mut Steps, random: &mut Rng, tables: &mut Vec<Shape>) {
    let new = format!("{}{}", random.choice(["n", "order ", "é'"]).unwrap(), random.u32(..));
    let parent = random.choice(&*tables).unwrap().name.clone();
    let Shape { name, columns } = random.choice(&mut *tables).unwrap();
    let (column, is_indexed) = random.choice(&mut *columns).unwrap();
    match random.u8(..7) {
        0 => {
            s.create_table(&new, |t| (t.timestamps().not_null(), ()).1);
            tables.push(Shape { name: new, columns: vec![("created_at".to_owned(), false)] });
        }
        1 => s.rename_table(&std::mem::replace(name, new.clone()), &new),
        2 => s.change_table(name, |t| t.rename(&std::mem::replace(column, new.clone()), &new)),
        3 => {
            s.change_table(name, |t| _ = t.float(&new).not_null().default(random.f64()));
            columns.push((new, false));
        }
        4 => {
            s.change_table(name, |t| _ = t.references(&new).to(&parent));
            columns.push((new + "_id", true));
        }
        _ => {
            s.change_table(name, |t| {
                _ = if *is_indexed { t.remove_index(&[column]) } else { t.index(&[column]) }
            });
            *is_indexed = !*is_indexed;
        }
    }
}

#[test]
fn up_and_down_again_changes_nothing() -> Result<()> {
    for seed in 0..8 {
        let (file, mut random) = (Scratch::new(), Rng::with_seed(seed));
        let mut migrations = vec![Migration::new(1, "start").up(|s| {
            s.create_table("people", |t| _ = t.text("name"));
            s.create_table("pets", |t| {
                t.references("person");
                t.integer("chip");
                t.index(&["chip"]).unique().name("chips");
            });
            s.execute("INSERT INTO people VALUES (3, 'a'), (9, NULL); INSERT INTO pets VALUES (1, 9, 7), (4, NULL, 8)");
        })];
        let shape = |name: &str, columns: &[(&str, bool)]| Shape {
            name: name.to_owned(),
            columns: columns.iter().map(|c| (c.0.to_owned(), c.1)).collect(),
        };
        let mut tables = vec![
            shape("people", &[("name", false)]),
            shape("pets", &[("person_id", true), ("chip", true)]),
        ];
        migrations.extend((2..7).map(|version| {
            Migration::new(version, "random")
                .change(|s| (0..5).for_each(|_| step(s, &mut random, &mut tables)))
        }));

        let migrator = Migrator::open(&file, migrations)?;
        let states: Vec<_> = (1..7)
            .map(|version| migrator.migrate_to(version).map(|_| file.contents()))
            .collect::<Result<_>>()?;
        for state in states.iter().rev().skip(1) {
            migrator.rollback(1)?;
            assert_eq!(&file.contents(), state, "seed {seed}");
        }
    }
    Ok(())
}

pub fn copy_of(file: &Scratch) -> Scratch {
    let copy = Scratch::new();
    std::fs::copy(file, &copy).unwrap();
    copy
}

#[test]
fn a_step_does_what_plain_sql_does_or_is_refused_for_a_reason() {
    let mut taken = Vec::new();
    let mut refused = Vec::new();
    for seed in 0..24 {
        let mut random = Rng::with_seed(seed);
        let file = Scratch::new().sql(&schemas::generate(&mut random));
        let mut twin = copy_of(&file);
        for _ in 0..8 {
            let Some(change) = Change::choose(&mut random, &twin.raw()) else { continue };
            let next = copy_of(&twin);
            let by_hand = change.make_by_hand(&next.raw()).and_then(|()| meaning(&next.raw()));
            let before = std::fs::read(&file).unwrap();
            let context = format!("seed {seed}, {change:?}");
            let Err(error) = file.migrate(|s| change.describe(s, &twin.raw())) else {
                let ours = meaning(&file.raw()).expect(&context);
                let theirs = by_hand.expect(&context);
                let difference = ours.iter().zip(&theirs).find(|(one, other)| one != other);
                assert_eq!((difference, ours.len()), (None, theirs.len()), "{context}");
                taken.push(change.kind);
                twin = next;
                continue;
            };
            let message = error.to_string();
            let names_table =
                message.to_lowercase().contains(&format!("\"{}\"", change.table.to_lowercase()));
            assert!(names_table, "{context}: {message}");
            assert!(std::fs::read(&file).unwrap() == before, "{context}");
            // `remove` is more careful than SQLite, which can take a name that has gone for a text.
            let is_careful = change.kind == Kind::Remove && message.contains("that first");
            assert!(by_hand.is_err() || is_careful, "{context}: {message}");
            refused.push(change.kind);
        }
    }
    assert!(KINDS.iter().all(|kind| taken.contains(kind)), "{taken:?}");
    for kind in [Kind::Rename, Kind::Remove, Kind::RenameTable, Kind::DropTable] {
        assert!(refused.contains(&kind), "{kind:?}");
    }
}
