//! The description of one association.

use super::{Fields, Kinds, Schema, SchemaFn, cast, plain_name};

/// A polymorphic association has an *arm* for each model that it can lead to. An arm is an ordinary
/// association in a slot after the declared ones, so nearly all of the engine sees no difference.
#[derive(Clone, Copy)]
pub struct AssociationSpec {
    /// As it is written, so with its `r#` if it has one.
    pub identifier: &'static str,
    pub slot: usize,
    /// In an arm, the slot of its polymorphic association. Otherwise the same as `slot`.
    pub declared_slot: usize,
    /// The models that it leads to: exactly one, unless it is polymorphic and not an arm.
    pub targets: &'static [SchemaFn],
    pub polymorphic: bool,
    /// Whether it is polymorphic, and its enum is a family.
    pub is_to_family: bool,
    /// `belongs_to` or `has_one`.
    pub single: bool,
    pub via: Via,
    pub optional: bool,
    pub dependent: Option<Dependent>,
}

#[derive(Clone, Copy)]
pub enum Via {
    /// A foreign key, in this slot. A polymorphic one has its type in the next.
    Key(usize),
    /// A stored list.
    List,
    /// The other side of the target's association with this name.
    Inverse(&'static str),
    /// A path of other associations, by their names.
    Through(&'static [&'static str]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dependent {
    Destroy,
    Nullify,
    Restrict,
}

/// The macro calls these while compiling, so their assertions are compile errors.
impl AssociationSpec {
    /// A `has_many` with no options.
    pub const fn new(identifier: &'static str, slot: usize, targets: &'static [SchemaFn]) -> Self {
        Self {
            identifier,
            slot,
            declared_slot: slot,
            targets,
            polymorphic: false,
            is_to_family: false,
            single: false,
            via: Via::List,
            optional: false,
            dependent: None,
        }
    }

    pub const fn polymorphic(self, kinds: &Kinds) -> Self {
        Self { polymorphic: true, is_to_family: kinds.is_family, ..self }
    }

    #[track_caller]
    pub const fn finish(self) -> Self {
        assert!(
            !self.polymorphic || matches!(self.via, Via::Key(_) | Via::Inverse(_)),
            "a polymorphic has_many needs `inverse_of`, with a `belongs_to` of the family"
        );
        self
    }

    pub const fn has_one(self) -> Self {
        Self { single: true, ..self }
    }

    pub const fn belongs_to(self, key: usize) -> Self {
        Self { via: Via::Key(key), ..self.has_one() }
    }

    pub const fn optional(self) -> Self {
        Self { optional: true, ..self }
    }

    #[track_caller]
    pub const fn via(self, via: Via) -> Self {
        assert!(
            self.is_stored_list(),
            "an association takes one `inverse_of` or one `through`, not two"
        );
        Self { via, ..self }.checked()
    }

    #[track_caller]
    pub const fn dependent(self, dependent: Dependent) -> Self {
        assert!(self.dependent.is_none(), "an association takes one `dependent`, not two");
        Self { dependent: Some(dependent), ..self }.checked()
    }

    #[track_caller]
    const fn checked(self) -> Self {
        assert!(
            !(matches!(self.via, Via::Through(_)) && self.dependent.is_some()),
            "a `through` takes no `dependent`: put it on the associations of the path"
        );
        self
    }
}

impl AssociationSpec {
    pub(crate) fn name(&self) -> &'static str {
        plain_name(self.identifier)
    }

    pub(crate) fn target(&self) -> &'static Schema {
        self.targets[0]()
    }

    fn is_arm(&self) -> bool {
        self.slot != self.declared_slot
    }

    pub(crate) fn has_arms(&self) -> bool {
        self.polymorphic && !self.is_arm()
    }

    /// The id that the record's foreign key names. An arm sees only keys to its own model.
    pub(crate) fn key_in(&self, record: &dyn Fields) -> Option<u64> {
        let key_slot = self.key_slot()?;
        if self.is_arm() {
            let type_name: &Option<String> = cast(record.field(self.type_slot()?));
            if !self.target().is_called(type_name.as_deref()?) {
                return None;
            }
        }
        *cast(record.field(key_slot))
    }

    pub(crate) fn is_inverse_of(&self, other: &Self) -> bool {
        matches!(self.via, Via::Inverse(name) if name == other.identifier)
    }

    pub(crate) fn key_slot(&self) -> Option<usize> {
        if let Via::Key(slot) = self.via { Some(slot) } else { None }
    }

    /// For a polymorphic `belongs_to`: the slot of the attribute that names the owner's model.
    pub(crate) fn type_slot(&self) -> Option<usize> {
        let key_slot = self.key_slot()?;
        self.polymorphic.then_some(key_slot + 1)
    }

    pub(crate) const fn is_stored_list(&self) -> bool {
        matches!(self.via, Via::List)
    }

    /// Whether the target declares the other side of this one, in a way that passes the test.
    pub(crate) fn has_inverse(&self, holder: &'static Schema, test: fn(&Self) -> bool) -> bool {
        let mut others = self.target().arms.iter();
        others.any(|other| test(other) && other.is_inverse_of(self) && other.target() == holder)
    }
}

impl Schema {
    /// The association itself, or the arm of it that leads to this model.
    pub(crate) fn arm(
        &self,
        spec: &AssociationSpec,
        target: &Schema,
    ) -> Option<&'static AssociationSpec> {
        self.arms
            .iter()
            .find(|arm| arm.declared_slot == spec.declared_slot && arm.target() == target)
            .copied()
    }

    /// The association itself, or each of its arms.
    pub(crate) fn arms_of(&self, spec: &AssociationSpec) -> &'static [&'static AssociationSpec] {
        let declared = self.association(spec.declared_slot);
        let first = self.arms.iter().position(|arm| arm.declared_slot == declared.slot);
        // Only an association to an enum without models has no arm.
        let Some(first) = first else { return &[] };
        &self.arms[first..first + declared.targets.len()]
    }

    pub(crate) fn association_named(&self, name: &str) -> Option<&'static AssociationSpec> {
        let name = name.trim_start_matches("r#");
        self.associations.iter().find(|spec| spec.name() == name)
    }
}

/// The declared associations and then their arms, in the order of their slots.
///
/// This and the next leak their lists, which are made once for a model and needed until the end.
pub(super) fn with_arms(declared: &'static [AssociationSpec]) -> &'static [AssociationSpec] {
    let mut all = declared.to_vec();
    for spec in declared.iter().filter(|spec| spec.polymorphic) {
        for target in spec.targets {
            let slot = declared[0].slot + all.len();
            all.push(AssociationSpec { slot, targets: std::slice::from_ref(target), ..*spec });
        }
    }
    all.leak()
}

/// The associations in the order of their declaration, with its arms in place of a polymorphic one.
pub(super) fn to_one_model(all: &'static [AssociationSpec]) -> &'static [&'static AssociationSpec] {
    let mut arms = Vec::new();
    for declared in all.iter().filter(|spec| !spec.is_arm()) {
        for spec in all {
            if spec.declared_slot == declared.slot && !spec.has_arms() {
                arms.push(spec);
            }
        }
    }
    arms.leak()
}
