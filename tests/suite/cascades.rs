use crate::refusal;
use lazy_record::{Result, lazy_record};
use std::cell::RefCell;

thread_local!(static DESTROYED: RefCell<Vec<(u64, usize)>> = const { RefCell::new(Vec::new()) });

lazy_record! {
    struct Node {
        belongs_to { parent: Node [optional] }
        has_many {
            children: Node [inverse_of: parent, dependent: destroy],
            locks: Lock [inverse_of: node, dependent: restrict],
            notes: Note [inverse_of: node, dependent: nullify],
            visits: Visit [inverse_of: host, dependent: destroy],
            parts: Part [dependent: destroy],
        }
        hooks {
            before_destroy(n) { DESTROYED.with_borrow_mut(|log| log.push((n.id(), n.children().count()))); }
        }
    }

    struct Lock { belongs_to { node: Node [optional] } }
    struct Note { belongs_to { node: Node } }
    struct Visit { belongs_to { host: Node, guest: Node } }
    struct Part {}
    struct Cover { belongs_to { part: Part [dependent: destroy] } }
}

fn chain(length: usize) -> Vec<Node> {
    let mut nodes: Vec<Node> = Vec::new();
    for _ in 0..length {
        nodes.push(Node::new(|n| _ = n.parent(nodes.last())).unwrap());
    }
    nodes
}

#[test]
fn records_that_cascade_to_each_other_are_destroyed_once() -> Result<()> {
    let mut nodes = chain(2);
    let last = nodes[1].clone();
    nodes[0].update(|n| _ = n.parent(&last))?;
    nodes[0].destroy()?;
    assert_eq!(DESTROYED.take(), [(1, 1), (2, 1)], "and before_destroy still sees the children");
    assert_eq!(Node::count(), 0);
    Ok(())
}

#[test]
fn a_restriction_two_levels_down_saves_everything() -> Result<()> {
    let nodes = chain(3);
    let lock = nodes[2].locks().create(|_| {})?;
    let message =
        "Node 3 cannot be destroyed or let go of its locks: that has `dependent: restrict`";
    assert_eq!(refusal(nodes[0].destroy()), message);
    assert_eq!(refusal(Node::all().delete_all()), message);
    assert_eq!(refusal(nodes[2].locks().remove(&lock)), message);
    assert_eq!((Node::count(), lock.node()), (3, Some(nodes[2].clone())));
    lock.destroy()?;
    assert_eq!(Node::destroy_all()?, 3);
    Ok(())
}

#[test]
fn a_long_chain_does_not_overflow_the_stack() -> Result<()> {
    chain(30_000)[0].destroy()?;
    assert_eq!(Node::count(), 0);
    Ok(())
}

#[test]
fn nullify_frees_even_a_required_key() -> Result<()> {
    let node = chain(1).remove(0);
    let mut note = node.notes().create(|_| {})?;
    node.destroy()?;
    note.reload()?;
    assert_eq!(note.node_id, None);
    Ok(())
}

#[test]
fn a_record_that_the_cascade_takes_later_is_no_orphan() -> Result<()> {
    let nodes = chain(2);
    nodes[0].visits().create(|v| _ = v.guest(&nodes[1]))?;
    assert!(refusal(nodes[1].destroy()).starts_with("Visit 1 requires its guest, Node 2"));
    nodes[0].destroy()?;
    assert_eq!((Node::count(), Visit::count()), (0, 0));
    Ok(())
}

#[test]
fn delete_all_cascades_without_hooks() -> Result<()> {
    chain(3)[2].parts().create(|_| {})?;
    assert_eq!(Node::all().limit(1).delete_all()?, 1);
    assert_eq!((Node::count(), Part::count(), DESTROYED.take()), (0, 0, vec![]));
    Ok(())
}

#[test]
fn a_belongs_to_can_take_its_owner_along() -> Result<()> {
    let part = Part::new(|_| {})?;
    Cover::new(|c| _ = c.part(&part))?.destroy()?;
    assert!(part.is_destroyed());
    Ok(())
}
