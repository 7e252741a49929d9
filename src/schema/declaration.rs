//! What the macro writes for a model.

use super::{AssociationSpec, CompareFn, Context, EqualFn, Field, HashFn, Hook, Kinds, Schema};
use std::any::Any;

/// Something that a higher layer keeps in a schema, and alone can read.
pub type Attachment = &'static (dyn Any + Send + Sync);

/// A model as it is declared. It is a constant, so a model that is never used generates no code.
#[derive(Clone, Copy)]
pub struct Declaration {
    pub name: &'static str,
    /// Every attribute but the id.
    pub fields: &'static [Field],
    pub associations: &'static [AssociationSpec],
    pub features: &'static [Feature],
    pub hooks: &'static [Hook],
    /// The whole `validates` section.
    pub rules: Option<RulesFn>,
    /// Whether `belongs_to` stands before `validates`, and so reports its failures first.
    pub keys_first: bool,
    pub family: Option<&'static Kinds>,
    pub attribute: AttributeFn,
    /// How the registry makes the model's pages and builders.
    pub factory: Attachment,
    pub json: Option<Attachment>,
    pub table: Option<Attachment>,
}

pub type SchemaFn = fn() -> &'static Schema;

/// Reads the attribute in a slot from the model's `…Attrs`.
pub type AttributeFn = fn(&dyn Any, usize) -> &dyn Any;

/// Runs the `validates` section on the model's builder.
pub type RulesFn = fn(&mut dyn Any, &mut Context);

/// What an option or the `indexes` section asks of an attribute.
#[derive(Clone, Copy)]
pub enum Feature {
    Required {
        slot: usize,
    },
    Parsed {
        slot: usize,
        parser: Attachment,
    },
    Key {
        slot: usize,
        equal: EqualFn,
        hash: HashFn,
    },
    Hashed {
        slot: usize,
        hash: HashFn,
    },
    Sorted {
        slot: usize,
        compare: CompareFn,
        copy: fn(&dyn Any) -> Box<dyn Any + Send + Sync>,
        new_tree: Attachment,
    },
}

/// The macro calls this while compiling, so the assertion is a compile error.
#[track_caller]
pub const fn with_one_key(features: &'static [Feature]) -> &'static [Feature] {
    let mut rest = features;
    let mut has_key = false;
    while let [feature, others @ ..] = rest {
        if matches!(feature, Feature::Key { .. }) {
            assert!(
                !has_key,
                "a model has one `key`: give the other attribute `uniqueness()` in `validates`"
            );
            has_key = true;
        }
        rest = others;
    }
    features
}
