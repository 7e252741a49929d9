//! What the engine knows of a model: a static description that the macro writes.
//!
//! The id, the attributes and the associations of a model are numbered in that order. That number
//! is their *slot*, and is how untyped code names them.

mod association;
mod context;
mod datum;
mod erased;
mod field;
mod hook;
mod inspect;
mod scalar;
mod time;
#[cfg(feature = "json")]
mod time_parser;

pub use association::{AssociationSpec, Dependent, Hop, Via};
pub use context::{Context, Finding, Unique, Unless};
pub use datum::{Constant, Datum};
pub use erased::{
    Attribute, CompareFn, EqualFn, Fields, HashFn, cast, cast_mut, compare, equal, hash, mismatch,
};
pub use field::{ColumnInfo, Field, FieldType, Role};
pub use hook::{Hook, Stage};
pub use scalar::Kind;
pub use time::Civil;
#[cfg(feature = "json")]
pub use time_parser::parse_time;

use crate::error::{Error, Result};
use once_cell::sync::OnceCell;
use std::any::Any;
use std::sync::atomic::{AtomicUsize, Ordering};

pub const ID_SLOT: usize = 0;

/// Something that a higher layer keeps in a schema, and alone can read.
pub type Attachment = &'static (dyn Any + Send + Sync);

pub struct Schema {
    pub name: &'static str,
    /// Every attribute but the id.
    pub fields: &'static [Field],
    pub associations: &'static [AssociationSpec],
    pub indexes: &'static [IndexSpec],
    pub hooks: &'static [Hook],
    /// Whether `belongs_to` stands before `validates`, and so reports its failures first.
    pub keys_first: bool,
    pub factory: Attachment,
    pub json: Option<Attachment>,
    pub layout: LayoutCell,
}

#[derive(Clone, Copy)]
pub enum IndexSpec {
    /// The attribute with the option `key`.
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
    },
}

/// The macro calls this while compiling, so the assertion is a compile error.
#[track_caller]
pub const fn with_one_key(indexes: &'static [IndexSpec]) -> &'static [IndexSpec] {
    let (mut rest, mut has_key) = (indexes, false);
    while let [index, others @ ..] = rest {
        let is_key = matches!(index, IndexSpec::Key { .. });
        assert!(
            !(is_key && has_key),
            "a model has one `key`: give the other attribute `uniqueness()` in `validates`"
        );
        (rest, has_key) = (others, has_key || is_key);
    }
    indexes
}

pub struct LayoutCell(OnceCell<Layout>);

impl LayoutCell {
    pub const fn empty() -> Self {
        Self(OnceCell::new())
    }
}

/// What is worked out from the declaration, once.
struct Layout {
    number: usize,
    columns: Vec<ColumnInfo>,
    /// For each association, its hops; none if it is defined by way of itself.
    routes: Vec<Vec<Hop>>,
    stages: u16,
    created_at: Option<usize>,
    key: Option<Unique>,
}

impl Schema {
    #[inline]
    fn layout(&'static self) -> &'static Layout {
        static MODELS: AtomicUsize = AtomicUsize::new(0);
        self.layout.0.get_or_init(|| {
            let columns: Vec<ColumnInfo> =
                [&field::ID].into_iter().chain(self.fields).map(ColumnInfo::new).collect();
            Layout {
                number: MODELS.fetch_add(1, Ordering::Relaxed),
                created_at: columns.iter().position(|column| {
                    matches!(column.role, Role::Timestamp | Role::TextTimestamp)
                }),
                key: self.indexes.iter().find_map(|index| match *index {
                    IndexSpec::Key { slot, equal, hash } => {
                        Some(Unique { columns: vec![(slot, equal, hash)], ignore_case: false })
                    }
                    _ => None,
                }),
                columns,
                routes: self.associations.iter().map(|spec| spec.route(self)).collect(),
                stages: self.hooks.iter().fold(0, |stages, hook| stages | hook.stage.bit()),
            }
        })
    }

    /// A small number that no other model in the program has.
    pub(crate) fn number(&'static self) -> usize {
        self.layout().number
    }

    pub(crate) fn columns(&'static self) -> &'static [ColumnInfo] {
        &self.layout().columns
    }

    pub(crate) fn column(&'static self, slot: usize) -> &'static ColumnInfo {
        &self.columns()[slot]
    }

    /// The columns that may be shown, with their slots.
    pub(crate) fn visible(&'static self) -> impl Iterator<Item = (usize, &'static ColumnInfo)> {
        self.columns().iter().enumerate().filter(|(_, column)| column.role != Role::Private)
    }

    /// The slots of `created_at` and `updated_at`.
    pub(crate) fn timestamps(&'static self) -> Option<(usize, usize)> {
        self.layout().created_at.map(|slot| (slot, slot + 1))
    }

    /// What the option `key` asks of its attribute.
    pub(crate) fn key(&'static self) -> Option<&'static Unique> {
        self.layout().key.as_ref()
    }

    pub(crate) fn has_hook(&'static self, stage: Stage) -> bool {
        self.has_any_hook(stage.bit())
    }

    pub(crate) fn has_any_hook(&'static self, stages: u16) -> bool {
        self.layout().stages & stages != 0
    }

    /// The place of an association in `associations`.
    pub(crate) fn association_index(&self, slot: usize) -> usize {
        slot - 1 - self.fields.len()
    }

    pub(crate) fn association(&self, slot: usize) -> &'static AssociationSpec {
        &self.associations[self.association_index(slot)]
    }

    /// The name of the attribute or association in a slot.
    pub(crate) fn slot_name(&'static self, slot: usize) -> &'static str {
        self.columns().get(slot).map_or_else(|| self.association(slot).name(), |column| column.name)
    }

    pub(crate) fn route(&'static self, slot: usize) -> &'static [Hop] {
        &self.layout().routes[self.association_index(slot)]
    }

    pub(crate) fn check_routes(&'static self) -> Result<()> {
        match self.layout().routes.iter().position(Vec::is_empty) {
            None => Ok(()),
            Some(index) => Err(Error::Declaration {
                model: self.name,
                name: self.associations[index].name(),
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
