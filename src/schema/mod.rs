//! What the engine knows of a model: a static description that the macro writes.
//!
//! The id, the attributes and the associations of a model are numbered in that order. That number
//! is their *slot*, and is how untyped code names them.

mod association;
mod context;
mod datum;
mod declaration;
mod erased;
mod family;
mod field;
mod hook;
mod inspect;
mod ordinal;
mod route;
mod scalar;
mod time;
#[cfg(any(feature = "json", feature = "sqlite"))]
mod time_parser;

pub use association::{AssociationSpec, Dependent, Via};
pub use context::{Compared, Context, Occasion, RuleFault, Unique, Unless, Violation};
pub use datum::{Constant, Datum};
pub use declaration::{Attachment, AttributeFn, Declaration, Feature, SchemaFn, with_one_key};
pub use erased::{
    Attribute, CompareFn, EqualFn, Fields, HashFn, cast, cast_mut, compare, equal, hash, mismatch,
    put,
};
pub use family::Kinds;
pub use field::{ColumnInfo, Field, FieldType, Role, Unset};
pub use hook::{Hook, Stage};
pub use ordinal::{OrdinalRange, float_ordinal};
pub use route::Hop;
pub use scalar::{Kind, write_scalar};
pub use time::Civil;
#[cfg(any(feature = "json", feature = "sqlite"))]
pub use time_parser::{Zone, parse_time};

use once_cell::race::OnceBox;
use once_cell::sync::OnceCell;
use std::sync::atomic::{AtomicUsize, Ordering};

pub const ID_SLOT: usize = 0;

/// A declaration, and what is worked out from it once.
pub struct Schema {
    pub(crate) name: &'static str,
    /// Every attribute but the id.
    pub(crate) fields: &'static [Field],
    /// The declared associations.
    pub(crate) associations: &'static [AssociationSpec],
    /// The declared associations and then their arms, in the order of their slots.
    pub(crate) specs: &'static [AssociationSpec],
    /// The associations that lead to one model: a polymorphic one is replaced by its arms, which
    /// stand side by side.
    pub(crate) arms: &'static [&'static AssociationSpec],
    /// The slots of the attributes with the option `required`.
    pub(crate) required: Vec<usize>,
    pub(crate) hooks: &'static [Hook],
    pub(crate) declared: &'static Declaration,
    /// A small number that no other model in the program has.
    pub(crate) number: usize,
    /// The id and the attributes, by slot.
    pub(crate) columns: Vec<ColumnInfo>,
    /// The [`Stage::bit`] of each stage that has a hook.
    stages: u16,
    pub(crate) timestamps: Option<TimestampSlots>,
    /// What the option `key` asks of its attribute.
    pub(crate) key: Option<Unique>,
    /// The route of each of `specs`. They are found on first use, since they need other schemas,
    /// which may need this one.
    routes: OnceBox<Vec<Vec<Hop>>>,
    /// What the JSON layer has worked out from `declared.json`.
    #[cfg(feature = "json")]
    pub(crate) mapping: OnceCell<Box<dyn std::any::Any + Send + Sync>>,
}

/// Where a model with the option `timestamps` has them.
#[derive(Clone, Copy)]
pub struct TimestampSlots {
    pub created_at: usize,
    pub updated_at: usize,
}

/// A schema with its type hidden, for the structs that a model contains. The compiler would
/// otherwise prove every type in a schema `Send` and `Sync`, several times for each model.
pub trait HiddenSchema: Sync {
    fn get(&'static self) -> &'static Schema;
}

impl HiddenSchema for Schema {
    fn get(&'static self) -> &'static Schema {
        self
    }
}

/// The static in which a model keeps its schema, which is made on first use.
pub struct SchemaCell(OnceCell<&'static dyn HiddenSchema>);

impl SchemaCell {
    pub const fn empty() -> Self {
        Self(OnceCell::new())
    }

    pub fn get(&'static self, declared: &'static Declaration) -> &'static Schema {
        self.0.get_or_init(|| Box::leak(Box::new(Schema::new(declared)))).get()
    }
}

impl Schema {
    fn new(declared: &'static Declaration) -> Self {
        static MODELS: AtomicUsize = AtomicUsize::new(0);
        let specs = association::with_arms(declared.associations);
        let mut schema = Self {
            name: declared.name,
            fields: declared.fields,
            associations: declared.associations,
            specs,
            arms: association::to_one_model(specs),
            required: Vec::new(),
            hooks: declared.hooks,
            declared,
            number: MODELS.fetch_add(1, Ordering::Relaxed),
            columns: vec![ColumnInfo::new(&field::ID)],
            stages: declared.hooks.iter().fold(0, |stages, hook| stages | hook.stage.bit()),
            timestamps: None,
            key: None,
            routes: OnceBox::new(),
            #[cfg(feature = "json")]
            mapping: OnceCell::new(),
        };
        for field in declared.fields {
            schema.add_column(field);
        }
        for feature in declared.features {
            schema.add_feature(feature);
        }
        debug_assert!(
            specs.iter().zip(schema.columns.len()..).all(|(spec, slot)| spec.slot == slot),
            "the associations are numbered in order, after the attributes"
        );
        schema
    }

    fn add_column(&mut self, field: &Field) {
        let slot = self.columns.len();
        let is_timestamp = matches!(field.role(), Role::Timestamp | Role::TextTimestamp);
        // The macro declares `created_at`, and `updated_at` right after it.
        if is_timestamp && self.timestamps.is_none() {
            self.timestamps = Some(TimestampSlots { created_at: slot, updated_at: slot + 1 });
        }
        self.columns.push(ColumnInfo::new(field));
    }

    fn add_feature(&mut self, feature: &Feature) {
        match *feature {
            Feature::Key { slot, equal, hash } => {
                let attribute = Compared { slot, equal, hash };
                self.key = Some(Unique { attribute, scope: Vec::new(), ignore_case: false });
            }
            Feature::Required { slot } => {
                self.required.push(slot);
                self.columns[slot].is_required = true;
            }
            Feature::Parsed { slot, parser } => self.columns[slot].parser = Some(parser),
            // Each table makes its own indexes.
            Feature::Hashed { .. } | Feature::Sorted { .. } => {}
        }
    }

    pub(crate) fn column(&'static self, slot: usize) -> &'static ColumnInfo {
        &self.columns[slot]
    }

    /// The columns that may be shown, with their slots.
    pub(crate) fn visible(&'static self) -> impl Iterator<Item = (usize, &'static ColumnInfo)> {
        self.columns.iter().enumerate().filter(|(_, column)| column.role != Role::Private)
    }

    pub(crate) fn has_hook(&'static self, stage: Stage) -> bool {
        self.has_any_hook(stage.bit())
    }

    pub(crate) fn has_any_hook(&'static self, stages: u16) -> bool {
        self.stages & stages != 0
    }

    /// The place in `specs` of the association in this slot.
    pub(crate) fn association_index(&self, slot: usize) -> usize {
        slot - 1 - self.fields.len()
    }

    #[cfg(feature = "json")]
    pub(crate) fn is_association(&self, slot: usize) -> bool {
        slot > self.fields.len()
    }

    pub(crate) fn association(&self, slot: usize) -> &'static AssociationSpec {
        &self.specs[self.association_index(slot)]
    }

    /// The name of the attribute or association in a slot.
    #[inline]
    pub(crate) fn slot_name(&'static self, slot: usize) -> &'static str {
        match self.columns.get(slot) {
            Some(column) => column.name,
            None => self.association(slot).name(),
        }
    }
}

impl PartialEq for Schema {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

/// `r#type` is called `type`.
fn plain_name(identifier: &'static str) -> &'static str {
    identifier.strip_prefix("r#").unwrap_or(identifier)
}
