//! Whatever nests is stopped before it exhausts a stack of 2 MiB.

use lazy_record::{Error, Result, lazy_record, observe};

lazy_record! {
    struct Node {
        attrs { hooks_left: usize, nesting: usize }
        has_many { children: Node }
        hooks {
            after_create(n) {
                if n.hooks_left > 0 {
                    Node::all().limit(1).update_all(|_| {})?;
                    nested(n.nesting, n.hooks_left - 1).save()?;
                }
            }
        }
    }
}

/// So many builders around one whose hook does the same again.
fn nested(nesting: usize, hooks_left: usize) -> NodeBuilder {
    let mut builder = Node::build(|n| _ = n.hooks_left(hooks_left).nesting(nesting));
    for _ in 0..nesting {
        builder = Node::build(|parent| _ = parent.children.build(|child| *child = builder));
    }
    builder
}

fn on_a_small_stack(body: impl FnOnce() -> Result<()> + Send + 'static) -> Result<()> {
    std::thread::Builder::new().stack_size(2 << 20).spawn(body).unwrap().join().unwrap()
}

#[test]
fn a_builder_of_any_depth_is_refused_and_dropped() -> Result<()> {
    on_a_small_stack(|| {
        let builder = nested(100_000, 0);
        assert!(matches!(builder.validate(), Err(Error::TooDeep { limit: 128, .. })));
        assert!(matches!(builder.save(), Err(Error::TooDeep { limit: 128, .. })));
        assert!(matches!(nested(100_000, 0).save_unchecked(), Err(Error::TooDeep { .. })));
        assert_eq!(Node::count(), 0);
        Ok(())
    })
}

#[test]
fn hooks_and_nested_records_share_one_budget() -> Result<()> {
    on_a_small_stack(|| {
        let _guard = observe::<Node>(|_, _| {});
        assert!(matches!(nested(100, 60).save(), Err(Error::TooDeep { .. })));
        assert_eq!(Node::count(), 0);
        nested(2, 63).save()?;
        assert_eq!(Node::count(), 3 * 64);
        Ok(())
    })
}
