use crate::{boom, booms};
use lazy_record::{Error, Event, Result, lazy_record, observe, transaction, transaction_with};
use std::cell::RefCell;

thread_local!(static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

fn log(entry: String) {
    LOG.with_borrow_mut(|log| log.push(entry));
}

lazy_record! {
    struct Entry {
        attrs { text: String }
        hooks {
            after_commit(e) { log(format!("commit {}", e.text)) }
            after_rollback(e) { log(format!("rollback {}", e.text)) }
        }
    }

    struct Plain { attrs { n: u8 } belongs_to { other: Plain [optional] } }
}

fn entry(text: &str) -> Result<Entry> {
    Entry::new(|e| _ = e.text(text))
}

#[test]
fn after_commit_runs_once_for_each_record_at_the_very_end() -> Result<()> {
    transaction(|| {
        let mut first = transaction(|| entry("a"))?;
        let undone =
            transaction_with(|| entry("b").map_err(|_| "invalid").and(Err::<(), _>("mine")));
        assert_eq!((undone, LOG.take()), (Err("mine"), vec!["rollback b".to_owned()]));
        entry("c")?.destroy()?;
        first.update(|e| _ = e.text("a2"))
    })?;
    assert_eq!(LOG.take(), ["commit a2", "commit c"]);
    assert_eq!(Entry::all().pluck(Entry::TEXT), ["a2"]);
    Ok(())
}

#[test]
fn a_rolled_back_record_is_dead_and_its_id_is_free() {
    let mut ghost = None;
    assert!(booms(|| transaction(|| -> Result<()> {
        ghost = Some(entry("ghost")?);
        boom()
    })));
    assert_eq!(LOG.take(), ["rollback ghost"]);
    let (mut ghost, heir) = (ghost.unwrap(), entry("heir").unwrap());
    assert!(ghost.id() == heir.id() && ghost != heir && ghost.is_destroyed());
    assert!(matches!(ghost.update(|_| {}), Err(Error::Destroyed { .. })));
}

#[test]
fn a_rollback_revives_handles_and_edits() -> Result<()> {
    let mut kept = entry("old")?;
    let edit = kept.edit();
    let outcome: Result<()> = transaction(|| {
        kept.update(|e| _ = e.text("new"))?;
        kept.destroy()?;
        Err(Error::abort("undo"))
    });
    assert_eq!(outcome.unwrap_err().to_string(), "aborted: undo");
    assert!(matches!(kept.edit().save(), Err(Error::Stale { .. })));
    assert_eq!(edit.save()?.text, "old");
    Ok(())
}

#[test]
fn observers_hear_the_net_effect_of_what_commits() -> Result<()> {
    let guard =
        observe::<Plain>(|event, plain| log(format!("{event:?} {} {}", plain.id(), plain.n)));
    let first = Plain::new(|_| {})?;
    transaction(|| {
        Plain::new(|p| _ = p.other(&first))?.update(|p| p.n = 5)?;
        Plain::new(|_| {})?.destroy()
    })?;
    _ = transaction(|| first.destroy().and(Err::<(), _>(Error::abort("undo"))));
    lazy_record::isolate(|| Plain::new(|_| {}))?;
    Plain::all().limit(1).delete_all()?;
    assert_eq!(LOG.take(), ["Created 1 0", "Created 2 5", "Updated 2 5", "Destroyed 1 0"]);
    drop(guard);
    Plain::new(|_| {})?;
    assert!(LOG.take().is_empty());
    Ok(())
}

#[test]
fn an_observer_that_writes_without_end_is_stopped() -> Result<()> {
    let _guard = observe::<Plain>(|event, _| {
        assert_eq!(event, Event::Created);
        _ = Plain::new(|_| {});
    });
    Plain::new(|_| {})?;
    assert_eq!(Plain::count(), 64);
    Ok(())
}
