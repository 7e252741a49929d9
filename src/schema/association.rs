//! The description of one association, and the hops that it comes down to.

use super::{Fields, Kinds, Schema, SchemaFn, cast, plain_name};

/// A polymorphic association has an *arm* for each model that it can lead to. An arm is an ordinary
/// association in a slot after the declared ones, so nearly all of the engine sees no difference.
#[derive(Clone, Copy)]
pub struct AssociationSpec {
    pub identifier: &'static str,
    pub slot: usize,
    /// Differs from `slot` in an arm.
    pub declared_slot: usize,
    /// One, unless it is polymorphic and not an arm.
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
    Through(&'static [&'static str]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dependent {
    Destroy,
    Nullify,
    Restrict,
}

/// One step along a foreign key or a stored list.
#[derive(Clone, Copy)]
pub struct Hop {
    /// The model that stores the key or the list.
    pub holder: &'static Schema,
    pub spec: &'static AssociationSpec,
    /// Towards the holder.
    pub backward: bool,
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

    pub(crate) fn has_arms(&self) -> bool {
        self.polymorphic && self.slot == self.declared_slot
    }

    /// The id that the record's foreign key names. An arm sees only keys to its own model.
    pub(crate) fn key_in(&self, record: &dyn Fields) -> Option<u64> {
        let Via::Key(slot) = self.via else { return None };
        if self.slot != self.declared_slot
            && !self.target().is_called(cast::<Option<String>>(record.field(slot + 1)).as_deref()?)
        {
            return None;
        }
        *cast(record.field(slot))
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
        for other in self.target().arms {
            if test(other) && other.is_inverse_of(self) && other.target() == holder {
                return true;
            }
        }
        false
    }

    pub(super) fn route(&'static self, holder: &'static Schema) -> Vec<Hop> {
        let mut hops = Vec::new();
        if self.has_arms() {
            return hops;
        }
        self.expand(holder, &mut Vec::new(), &mut hops).map_or(Vec::new(), |()| hops)
    }

    fn expand(
        &'static self,
        holder: &'static Schema,
        expanding: &mut Vec<*const Self>,
        hops: &mut Vec<Hop>,
    ) -> Option<()> {
        match self.via {
            Via::Key(_) | Via::List => hops.push(Hop { holder, spec: self, backward: false }),
            Via::Inverse(name) => {
                let other = self.target();
                let spec = other.arm(other.association_named(name)?, holder)?;
                hops.push(Hop { holder: other, spec, backward: true });
            }
            Via::Through(_) if expanding.contains(&std::ptr::from_ref(self)) => return None,
            Via::Through(path) => {
                expanding.push(self);
                let mut model = holder;
                for step in path {
                    let spec = model.association_named(step)?;
                    spec.expand(model, expanding, hops)?;
                    model = spec.target();
                }
                expanding.pop();
            }
        }
        Some(())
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

    /// The members' `belongs_to`, if the association in this slot is the other side of one.
    pub(crate) fn child_key(&'static self, slot: usize) -> Option<&'static AssociationSpec> {
        match self.route(slot) {
            [hop] if hop.backward && hop.spec.key_slot().is_some() => Some(hop.spec),
            _ => None,
        }
    }

    /// The association itself, or each of its arms.
    pub(crate) fn arms_of(&self, spec: &AssociationSpec) -> &'static [&'static AssociationSpec] {
        let first =
            self.arms.iter().position(|arm| arm.declared_slot == spec.declared_slot).unwrap_or(0);
        &self.arms[first..first + self.association(spec.declared_slot).targets.len()]
    }

    pub(crate) fn association_named(&self, name: &str) -> Option<&'static AssociationSpec> {
        let name = name.trim_start_matches("r#");
        self.associations.iter().find(|spec| spec.name() == name)
    }
}

/// All associations by slot, the arms after the declared ones; and those that lead to one model.
pub(super) fn with_arms(
    declared: &'static [AssociationSpec],
) -> (&'static [AssociationSpec], &'static [&'static AssociationSpec]) {
    let mut all = declared.to_vec();
    for spec in declared {
        for place in 0..if spec.polymorphic { spec.targets.len() } else { 0 } {
            all.push(AssociationSpec {
                slot: declared[0].slot + all.len(),
                targets: &spec.targets[place..=place],
                ..*spec
            });
        }
    }
    // Made once for each model, and needed for as long as the program runs.
    let (all, mut arms): (&[AssociationSpec], _) = (all.leak(), Vec::new());
    for spec in declared {
        for arm in all {
            if arm.declared_slot == spec.slot && !arm.has_arms() {
                arms.push(arm);
            }
        }
    }
    (all, arms.leak())
}

impl Hop {
    pub fn reversed(self) -> Self {
        Self { backward: !self.backward, ..self }
    }

    pub fn start(self) -> &'static Schema {
        if self.backward { self.spec.target() } else { self.holder }
    }

    pub fn end(self) -> &'static Schema {
        self.reversed().start()
    }
}
