//! Random reversible steps go up and down again, to the same schema and rows.

use crate::Scratch;
use fastrand::Rng;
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
