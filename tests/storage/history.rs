//! Which migrations run, and in what order.

use crate::processes::{as_child, heard, spawn};
use crate::{Scratch, assert_refused};
use lazy_record::sqlite::{Database, Migration, Migrator, Type};
use lazy_record::{Error, Result, lazy_record};
use std::process::ExitCode;

lazy_record! { struct Item { table { "t1" } } }

fn creating(version: u64) -> Migration {
    Migration::new(version, format!("make t{version}"))
        .change(|s| _ = s.create_table(&format!("t{version}"), |_| {}))
}

#[test]
fn each_method_runs_the_versions_that_it_returns() -> Result<()> {
    let file = Scratch::new();
    assert_eq!(Migrator::open(&file, [3, 1].map(creating))?.migrate()?, [1, 3]);
    let migrator = Migrator::open(&file, [1, 2, 3, 4].map(creating))?;
    assert_eq!(migrator.migrate_to(3)?, [2]);
    assert_eq!((migrator.redo(2)?, migrator.version()?), (vec![2, 3], 3));
    assert_eq!((migrator.down(1)?, migrator.down(1)?, migrator.up(4)?), (vec![1], vec![], vec![4]));
    assert_eq!(migrator.rollback(2)?, [4, 3]);
    assert_eq!(migrator.migrate_to(1)?, [2, 1]);
    assert_eq!((migrator.rollback(9)?, migrator.version()?), (vec![1], 0));
    assert_refused(migrator.migrate_to(7), "no migration has the version 7");
    assert_refused(Migrator::open(&file, [1, 1].map(creating)), "has the same version");
    assert_refused(Migrator::open(&file, [creating(1).down(|_| {})]), "either `change`, or `up`");
    Ok(())
}

#[test]
fn a_failure_names_its_step_and_leaves_the_earlier_migrations_done() -> Result<()> {
    let file = Scratch::new();
    let failing = Migration::new(2, "half").change(|s| {
        s.create_table("extra", |_| {});
        s.change_table("t1", |t| _ = t.index(&["missing"]));
    });
    let error = Migrator::open(&file, [creating(1), failing, creating(3)])?.migrate().unwrap_err();
    assert!(matches!(error, Error::Migration { version: 2, .. }));
    assert_eq!(
        error.to_string(),
        r#"migration 2 (half), at `add index on "t1" ("missing")`: "t1" has no column "missing""#
    );
    let before = file.contents();
    assert!(before.contains("t1") && !before.contains("extra"));

    assert_refused(
        file.migrate(|s| s.execute("DROP TABLE t1; COMMIT")),
        "cannot control transactions",
    );
    let swallowing = |sql: &lazy_record::sqlite::Sql<'_>| {
        _ = sql.execute("INSERT OR ROLLBACK INTO t1 VALUES (1), (1)", &[]);
        _ = sql.execute("DROP TABLE t1", &[]);
        Ok(())
    };
    assert_refused(file.migrate(|s| s.run(swallowing)), "rolled back");
    assert_eq!(file.contents(), before);
    Ok(())
}

#[test]
fn nothing_is_touched_if_one_on_the_way_back_cannot_be_undone() -> Result<()> {
    let one_way = [
        Migration::new(2, "a")
            .change(|s| s.change_table("t1", |t| _ = t.change("id", Type::Integer))),
        Migration::new(2, "b").change(|s| s.drop_table("t1")),
        Migration::new(2, "c").change(|s| s.execute("SELECT 1")),
        Migration::new(2, "d").change(|s| s.run(|_| Ok(()))),
        Migration::new(2, "e").up(|s| s.say("no down")),
        Migration::new(2, "f")
            .change(|s| s.change_table("t1", |t| (t.text("x").nullable(), ()).1))
            .change(|s| s.change_table("t1", |t| t.remove("x"))),
    ];
    for migration in one_way {
        let file = Scratch::new();
        let migrator = Migrator::open(&file, [creating(1), migration, creating(3)])?;
        migrator.migrate()?;
        assert_refused(migrator.migrate_to(0), "cannot be run backward");
        assert_eq!(migrator.version()?, 3);
    }
    Ok(())
}

#[test]
fn unknown_versions_stay_in_a_file_of_rails_and_are_too_new_in_ours() -> Result<()> {
    let rails = Scratch::new().sql("CREATE TABLE schema_migrations (version varchar NOT NULL PRIMARY KEY); INSERT INTO schema_migrations VALUES ('5')");
    Database::options().migrations([creating(1)]).open::<Item>(&rails)?;
    let migrator = Migrator::open(&rails, [creating(1)])?;
    assert_eq!(migrator.rollback(1)?, [1]);
    let status: Vec<_> =
        migrator.status()?.into_iter().map(|s| (s.version, s.name, s.applied)).collect();
    assert_eq!(status, [(1, Some("make t1".to_owned()), false), (5, None, true)]);
    assert_refused(
        Database::options().read_only().migrations([creating(1)]).open::<Item>(&rails),
        "has not run yet",
    );

    let (copy, ours) = (Scratch::new(), Scratch::new());
    Migrator::open(&copy, [])?.load_schema(&migrator.schema()?)?;
    Database::options().migrations([creating(1)]).open::<Item>(&copy)?;

    Migrator::open(&ours, [1, 5].map(creating))?.migrate()?;
    assert_refused(
        Database::options().migrations([creating(1)]).open::<Item>(&ours),
        "newer than this program",
    );
    assert_refused(Migrator::open(&ours, [creating(1)])?.rollback(1), "newer than this program");
    Ok(())
}

#[test]
fn a_schema_loads_into_an_empty_file_only() -> Result<()> {
    let (file, copy) = (Scratch::new(), Scratch::new());
    file.migrate(|s| {
        s.create_table("products", |t| {
            t.string("name").limit(80).not_null().default("it's");
            t.references("category");
            t.references("subject").polymorphic();
            t.timestamps();
        });
        s.execute("CREATE VIEW v AS SELECT 1 -- one\n; CREATE VIRTUAL TABLE words USING fts5(word);");
        s.execute("CREATE TRIGGER g AFTER INSERT ON products BEGIN SELECT CASE 1 WHEN 1 THEN ';' END; END");
    })?;
    let (schema, migrator) = (Migrator::open(&file, [])?.schema()?, Migrator::open(&copy, [])?);
    assert!(schema.contains(r#""name" varchar(80) DEFAULT 'it''s' NOT NULL, "category_id" integer REFERENCES "categories""#), "{schema}");
    assert!(migrator.load_schema(&format!("{schema} nonsense")).is_err());
    migrator.load_schema(&schema)?;
    assert_eq!((migrator.schema()?, migrator.version()?), (schema.clone(), 1));
    assert_refused(migrator.load_schema(&schema), "only into an empty file");
    Ok(())
}

#[test]
fn a_command_reports_each_step_and_fails_by_its_exit_code() -> Result<()> {
    let (file, (sender, lines)) = (Scratch::new(), std::sync::mpsc::channel());
    let migrator = Migrator::open(&file, [creating(1).change(|s| s.say("hello"))])?
        .on_progress(move |line| sender.send(line.to_owned()).unwrap());
    assert_eq!(migrator.command(["migrate"]), ExitCode::SUCCESS);
    let untimed: Vec<_> =
        lines.try_iter().map(|line| line.split(" (").next().unwrap().to_owned()).collect();
    assert_eq!(
        untimed,
        ["== 1 make t1: migrating", "   create table \"t1\"", "   hello", "== 1 make t1: migrated"]
    );
    for mistake in [&["rollback", "x"][..], &["up", "9"], &["fly"]] {
        assert_eq!(migrator.command(mistake), ExitCode::FAILURE);
    }
    assert_eq!(migrator.version()?, 1);
    Ok(())
}

#[test]
#[ignore = "a child process"]
fn rebuilds() -> Result<()> {
    let migration = Migration::new(1, "rebuild").up(|s| {
        s.execute("UPDATE big SET n = n + 1");
        s.say("said now");
        s.change_table("big", |t| _ = t.change("n", Type::Text));
    });
    as_child(|path| {
        Migrator::open(path, [migration])?
            .on_progress(|line| println!("{line}"))
            .migrate()
            .map(drop)
    })
}

#[test]
fn a_killed_rebuild_changes_nothing_and_two_at_once_run_it_once() -> Result<()> {
    let file = Scratch::new().sql(
        "CREATE TABLE big (n integer, filler); CREATE INDEX by_n ON big (n);
         WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r LIMIT 50000) INSERT INTO big SELECT 0, zeroblob(80) FROM r",
    );
    let summary = || {
        file.rows(
            "SELECT count(*), sum(n), typeof(n), (SELECT * FROM pragma_integrity_check) FROM big",
        )
    };
    for wait in [0, 15, 30] {
        let mut child = spawn("history::rebuilds", &file);
        let mut lines = heard(&mut child);
        lines.next().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(wait));
        child.kill().and_then(|()| child.wait()).unwrap();
        // On a quick machine it may have finished.
        if Migrator::open(&file, [])?.version()? == 1 {
            break;
        }
        assert_eq!(summary(), "50000|0|integer|ok");
    }
    for child in [(); 2].map(|()| spawn("history::rebuilds", &file)) {
        assert!(child.wait_with_output().unwrap().status.success());
    }
    assert_eq!(summary(), "50000|50000|text|ok");
    Ok(())
}

#[test]
fn going_back_leaves_a_table_that_was_there_before() -> Result<()> {
    let first =
        || [Migration::new(1, "so far").change(|s| s.create_table("t1", |_| {}).unless_exists())];
    let (old, fresh) = (Scratch::new(), Scratch::new());
    old.open::<Item>().and_then(|_| Item::new(|_| {}))?;
    for file in [&old, &fresh] {
        let migrator = Migrator::open(file, first())?;
        migrator.migrate().and(migrator.redo(1)).and(migrator.rollback(1))?;
    }
    assert_eq!(old.rows("SELECT id FROM t1"), "1");
    assert!(!fresh.contents().contains("t1"));
    Ok(())
}

#[test]
fn a_look_at_a_mistyped_path_makes_no_file() -> Result<()> {
    let file = Scratch::new();
    let folder = file.as_ref().parent().unwrap();
    let migrator = Migrator::open(&file, [creating(1)])?;
    for look in ["status", "version", "schema", "help", "rollback", "redo"] {
        assert_eq!(migrator.command([look]), ExitCode::SUCCESS);
    }
    for mistake in [&["staus"][..], &["migrate", "9"], &["load-schema", "no such file"]] {
        assert_eq!(migrator.command(mistake), ExitCode::FAILURE);
    }
    assert!(!migrator.status()?[0].applied);
    assert!(Migrator::open(&file, [])?.draft::<Item>()?.contains("create_table"));
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), 0);
    assert_refused(Migrator::open(folder.join("no/such.db"), []), "unable to open");

    // It sees the file as soon as another has made it.
    assert_eq!(Migrator::open(&file, [creating(1)])?.migrate()?, [1]);
    assert_eq!((migrator.version()?, migrator.rollback(1)?), (1, vec![1]));

    let other = Scratch::new();
    Migrator::open(&other, [])?.migrate()?;
    assert!(other.as_ref().exists());
    Ok(())
}
