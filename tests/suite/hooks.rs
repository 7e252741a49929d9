use crate::refusal;
use lazy_record::{Error, Result, lazy_record};
use std::cell::RefCell;

thread_local!(static LOG: RefCell<Vec<&'static str>> = const { RefCell::new(Vec::new()) });

fn log(entry: &'static str) {
    LOG.with_borrow_mut(|log| log.push(entry));
}

fn logged() -> String {
    LOG.take().join(" ")
}

lazy_record! {
    struct Doc {
        attrs { title: String, seen: usize }
        validates { title: [presence()] }
        has_many { pages: Page [inverse_of: doc, dependent: destroy] }
        hooks {
            after_rollback(_) { log("after_rollback") }
            after_commit(_) { log("after_commit") }
            after_destroy(_) { log("after_destroy") }
            before_destroy(_) { log("before_destroy") }
            after_save(d) {
                log("after_save");
                if d.title == "late veto" {
                    return Err(Error::abort("too late"));
                }
            }
            after_update(_) { log("after_update") }
            after_create(_) { log("after_create") }
            before_update(_) { log("before_update") }
            before_create(d) {
                log("before_create");
                d.seen = Doc::count();
            }
            before_save(d) {
                log("before_save");
                if d.title != "veto" {
                    return Ok(());
                }
                Err(Error::abort("no"))?;
            }
            before_save(_) { log("second") }
            after_validation(_) { log("after_validation") }
            validate(_, _) { log("validate") }
            before_validation(_) { log("before_validation") }
            after_initialize(_) { log("after_initialize") }
        }
    }

    struct Page {
        belongs_to { doc: Doc }
        hooks { after_destroy(_) { log("dependent") } }
    }

    struct Counter {
        attrs { depth: usize, code: String }
        hooks {
            after_create(c) {
                if c.depth > 0 {
                    Counter::new(|next| next.depth = c.depth - 1)?;
                }
                let code = format!("C{}", c.id());
                c.update(|c| c.code = code)?;
            }
        }
    }

    struct Echo {
        hooks {
            after_commit(_) {
                _ = Echo::new(|_| {});
                _ = Echo::new(|_| {});
            }
        }
    }

    struct Seed { hooks { after_initialize(_) { _ = Seed::new(|_| {}); } } }

    struct Hydra {
        has_many { heads: Head [inverse_of: hydra, dependent: destroy] }
        hooks { before_destroy(h) { h.destroy()?; } }
    }

    struct Head {
        belongs_to { hydra: Hydra }
        hooks { after_destroy(h) { Head::new(|new| new.hydra_id = h.hydra_id)?; } }
    }
}

const VALIDATION: &str = "before_validation validate after_validation";

#[test]
fn hooks_run_in_active_records_order() -> Result<()> {
    let mut doc = Doc::new(|d| _ = d.title("a").pages.build(|_| {}))?;
    let create = "before_save second before_create after_create after_save";
    assert_eq!(logged(), format!("after_initialize {VALIDATION} {create} after_commit"));
    doc.update(|_| {})?;
    assert_eq!(
        logged(),
        format!(
            "{VALIDATION} before_save second before_update after_update after_save after_commit"
        )
    );
    doc.destroy()?;
    assert_eq!(logged(), "before_destroy dependent after_destroy after_commit");

    Doc::build(|_| {}).save_unchecked()?;
    assert_eq!(logged(), format!("after_initialize {create} after_commit"));
    assert_eq!((Doc::all().delete_all()?, logged()), (1, String::new()));
    Ok(())
}

#[test]
fn a_failure_stops_the_hooks_where_it_happens() {
    assert!(Doc::new(|_| {}).is_err());
    assert_eq!(logged(), format!("after_initialize {VALIDATION}"));
    assert_eq!(refusal(Doc::new(|d| _ = d.title("veto"))), "a hook of Doc aborted: no");
    assert!(logged().ends_with("after_validation before_save"));
    assert_eq!(
        refusal(Doc::new(|d| _ = d.title("late veto"))),
        "a hook of Doc 1 aborted: too late"
    );
    assert!(logged().ends_with("after_create after_save after_rollback"));
    assert_eq!(Doc::count(), 0);
}

#[test]
fn a_hook_sees_its_records_whole_registry() -> Result<()> {
    Doc::new(|d| _ = d.title("a"))?;
    let filtered = Doc::where_by(Doc::TITLE.eq("b"));
    lazy_record::reset();
    assert_eq!(filtered.create(|_| {})?.seen, 1);
    Ok(())
}

#[test]
fn hooks_nest_64_deep_and_no_deeper() -> Result<()> {
    assert_eq!(
        refusal(Counter::new(|c| c.depth = 64)),
        "Counter: hooks are nested more than 64 deep"
    );
    assert_eq!(Counter::count(), 0);
    assert_eq!(Counter::new(|c| c.depth = 63)?.code, "C1", "the handle has the hook's update");
    Ok(())
}

#[test]
fn hooks_that_ignore_errors_still_end() {
    Echo::new(|_| {}).unwrap();
    assert_eq!(Echo::count(), 64);
    Seed::new(|_| {}).unwrap();
    assert_eq!(Seed::count(), 64);
}

#[test]
fn a_cascade_that_grows_without_end_is_an_error() -> Result<()> {
    Hydra::new(|_| {})?.destroy()?;
    let hydra = Hydra::new(|h| _ = h.heads.build(|_| {}))?;
    assert!(matches!(hydra.destroy(), Err(Error::TooDeep { .. })));
    assert_eq!(hydra.heads().ids(), [1]);
    Ok(())
}

lazy_record! {
    struct Folder {
        attrs { name: String }
        validates { name: [presence()], parent_id: [presence()] if |f| f.name == "inner" }
        belongs_to { parent: Folder [optional] }
        has_many { folders: Folder [inverse_of: parent] }
        hooks {
            after_initialize(_) { _ = Trace::new(|_| {}); }
            before_validation(f) {
                Trace::new(|_| {})?;
                f.parent_id.map(Folder::fetch).transpose()?;
            }
        }
    }
    struct Trace {}
}

#[test]
fn early_hooks_leave_nothing_behind_either() {
    assert!(Folder::new(|_| {}).is_err());
    assert_eq!(Trace::count(), 0);
    let builder = Folder::build(|f| _ = f.name("a"));
    assert_eq!((builder.validate().is_ok(), Trace::count()), (true, 1));
}

#[test]
fn the_hooks_of_a_nested_record_run_in_its_parents_registry() -> Result<()> {
    let nest =
        |folder: &mut FolderBuilder| _ = folder.name("a").folders.build(|f| _ = f.name("inner"));
    let root = lazy_record::isolate(|| Folder::new(nest))?;
    let mut edit = root.edit();
    nest(&mut edit);
    assert_eq!((edit.save()?.folders().count(), Trace::count()), (2, 0));
    Ok(())
}
