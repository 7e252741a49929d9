//! A process has one global registry, so this test has a binary of its own.

use lazy_record::{Error, Registry, Result, isolate, lazy_record, reset};
use std::thread;

lazy_record! { struct Job {} }

#[test]
fn new_threads_use_the_global_registry_unless_they_choose_another() -> Result<()> {
    Job::new(|_| {})?;
    let global = Registry::new();
    isolate(|| global.make_global().map(|()| assert_ne!(Registry::current(), global)))?;
    assert_eq!(Registry::current(), global);

    let on_new_thread = || {
        Job::new(|_| {}).unwrap();
        let isolated = isolate(Job::count);
        reset();
        (isolated, Job::count())
    };
    assert_eq!(thread::spawn(on_new_thread).join().unwrap(), (0, 0));
    assert_eq!(Job::count(), 1);

    global.make_global()?;
    assert!(matches!(Registry::new().make_global(), Err(Error::SecondGlobal { .. })));
    assert_eq!(Registry::current(), global);
    Ok(())
}
