//! What a migration does with its steps.

/// It is not the migration's direction: going down, the steps of a `down` are applied, and only
/// those of a `change` are undone.
#[derive(Clone, Copy, PartialEq)]
pub enum Pass {
    Apply,
    Undo,
}
