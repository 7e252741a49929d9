//! What the engine knows of a model: a static description that the macro writes.
//!
//! The id, the attributes and the associations of a model are numbered in that order. That number
//! is their *slot*, and is how untyped code names them.

mod association;
mod context;
mod datum;
mod erased;
mod family;
mod field;
mod hook;
mod inspect;
mod ordinal;
mod scalar;
mod time;
#[cfg(any(feature = "json", feature = "sqlite"))]
mod time_parser;

pub use association::{AssociationSpec, Dependent, Hop, Via};
pub use context::{Compared, Context, RuleFault, Unique, Unless, Violation};
pub use datum::{Constant, Datum};
pub use erased::{
    Attribute, CompareFn, EqualFn, Fields, HashFn, cast, cast_mut, compare, equal, hash, mismatch,
    put,
};
pub use family::Kinds;
pub use field::{ColumnInfo, Field, FieldType, Role, Unset};
pub use hook::{Hook, Stage};
pub use ordinal::OrdinalRange;
pub use scalar::{Kind, write_scalar};
pub use time::Civil;
#[cfg(any(feature = "json", feature = "sqlite"))]
pub use time_parser::{Zone, parse_time};

use crate::error::{Error, Result};
use once_cell::race::OnceBox;
use once_cell::sync::OnceCell;
use std::any::Any;
use std::sync::atomic::{AtomicUsize, Ordering};

pub const ID_SLOT: usize = 0;

/// Something that a higher layer keeps in a schema, and alone can read.
pub type Attachment = &'static (dyn Any + Send + Sync);

/// What the macro writes. It is a constant, so a model that is never used generates no code.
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
    pub factory: Attachment,
    pub json: Option<Attachment>,
    pub table: Option<Attachment>,
}

pub type SchemaFn = fn() -> &'static Schema;

/// It takes the `…Attrs` and a slot.
pub type AttributeFn = fn(&dyn Any, usize) -> &dyn Any;

/// It takes the builder.
pub type RulesFn = fn(&mut dyn Any, &mut Context);

/// A declaration, and what is worked out from it once.
pub struct Schema {
    pub(crate) name: &'static str,
    pub(crate) fields: &'static [Field],
    /// The declared ones.
    pub(crate) associations: &'static [AssociationSpec],
    /// Those and the arms, by slot.
    pub(crate) specs: &'static [AssociationSpec],
    /// Those that lead to one model, so with arms in place of each polymorphic one.
    pub(crate) arms: &'static [&'static AssociationSpec],
    /// The slots of the attributes with the option `required`.
    pub(crate) required: Vec<usize>,
    pub(crate) hooks: &'static [Hook],
    pub(crate) declared: &'static Declaration,
    /// A small number that no other model in the program has.
    pub(crate) number: usize,
    /// By slot.
    pub(crate) columns: Vec<ColumnInfo>,
    stages: u16,
    pub(crate) timestamps: Option<TimestampSlots>,
    /// What the option `key` asks of its attribute.
    pub(crate) key: Option<Unique>,
    /// For each association, its hops; none if it is defined by way of itself. They come later than
    /// the rest, since they need other schemas, which may need this one.
    routes: OnceBox<Vec<Vec<Hop>>>,
    /// What the JSON layer has worked out from `declared.json`.
    #[cfg(feature = "json")]
    pub(crate) mapping: OnceCell<Box<dyn Any + Send + Sync>>,
}

/// Where a model with the option `timestamps` has them.
#[derive(Clone, Copy)]
pub struct TimestampSlots {
    pub created_at: usize,
    pub updated_at: usize,
}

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
        copy: fn(&dyn Any) -> Box<dyn Any + Send>,
        new_tree: Attachment,
    },
}

/// The macro calls this while compiling, so the assertion is a compile error.
#[track_caller]
pub const fn with_one_key(features: &'static [Feature]) -> &'static [Feature] {
    let (mut rest, mut has_key) = (features, false);
    while let [index, others @ ..] = rest {
        let is_key = matches!(index, Feature::Key { .. });
        assert!(
            !(is_key && has_key),
            "a model has one `key`: give the other attribute `uniqueness()` in `validates`"
        );
        (rest, has_key) = (others, has_key || is_key);
    }
    features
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
        let &Declaration { name, fields, associations, hooks, .. } = declared;
        let (mut columns, mut stages, mut timestamps, mut key) = (Vec::new(), 0, None, None);
        columns.push(ColumnInfo::new(&field::ID));
        for field in fields {
            if timestamps.is_none() && matches!(field.role(), Role::Timestamp | Role::TextTimestamp)
            {
                timestamps = Some(TimestampSlots {
                    created_at: columns.len(),
                    updated_at: columns.len() + 1,
                });
            }
            columns.push(ColumnInfo::new(field));
        }
        for hook in hooks {
            stages |= hook.stage.bit();
        }
        let mut required = Vec::new();
        for index in declared.features {
            match *index {
                Feature::Key { slot, equal, hash } => {
                    key = Some(Unique {
                        attribute: Compared { slot, equal, hash },
                        scope: Vec::new(),
                        ignore_case: false,
                    })
                }
                Feature::Required { slot } => {
                    required.push(slot);
                    columns[slot].is_required = true;
                }
                Feature::Parsed { slot, parser } => columns[slot].parser = Some(parser),
                _ => {}
            }
        }
        let (specs, arms) = association::with_arms(associations);
        let (number, routes) = (MODELS.fetch_add(1, Ordering::Relaxed), OnceBox::new());
        Self {
            name,
            fields,
            associations,
            specs,
            arms,
            required,
            hooks,
            declared,
            number,
            columns,
            stages,
            timestamps,
            key,
            routes,
            #[cfg(feature = "json")]
            mapping: OnceCell::new(),
        }
    }

    fn routes(&'static self) -> &'static [Vec<Hop>] {
        self.routes.get_or_init(|| {
            let mut routes = Vec::new();
            for spec in self.specs {
                routes.push(spec.route(self));
            }
            Box::new(routes)
        })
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

    /// The place of an association in `associations`.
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
        self.columns.get(slot).map_or_else(|| self.association(slot).name(), |column| column.name)
    }

    pub(crate) fn route(&'static self, slot: usize) -> &'static [Hop] {
        &self.routes()[self.association_index(slot)]
    }

    pub(crate) fn check_routes(&'static self) -> Result<()> {
        if self.associations.is_empty() {
            return Ok(());
        }
        match self.arms.iter().find(|spec| self.route(spec.slot).is_empty()) {
            None => Ok(()),
            Some(spec) => Err(Error::Declaration {
                model: self.name,
                name: spec.name(),
                message: "`through` must be a path of other associations".to_owned(),
            }),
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
