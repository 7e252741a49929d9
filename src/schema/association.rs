//! The description of one association, and the hops that it comes down to.

use super::{Schema, plain_name};

#[derive(Clone, Copy)]
pub struct AssociationSpec {
    pub identifier: &'static str,
    pub slot: usize,
    pub target: fn() -> &'static Schema,
    /// `belongs_to` or `has_one`.
    pub single: bool,
    pub via: Via,
    pub optional: bool,
    pub dependent: Option<Dependent>,
}

#[derive(Clone, Copy)]
pub enum Via {
    /// A foreign key, in this slot.
    Key(usize),
    /// A stored list.
    List,
    /// The other side of the target's association in this slot.
    Inverse(usize),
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
    pub const fn new(
        identifier: &'static str,
        slot: usize,
        target: fn() -> &'static Schema,
    ) -> Self {
        Self {
            identifier,
            slot,
            target,
            single: false,
            via: Via::List,
            optional: false,
            dependent: None,
        }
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

    pub(crate) fn key_slot(&self) -> Option<usize> {
        if let Via::Key(slot) = self.via { Some(slot) } else { None }
    }

    pub(crate) const fn is_stored_list(&self) -> bool {
        matches!(self.via, Via::List)
    }

    /// The target's associations that are declared as the other side of this one.
    pub(crate) fn inverses(
        &self,
        holder: &'static Schema,
    ) -> impl Iterator<Item = &'static AssociationSpec> {
        (self.target)().associations.iter().filter(move |other| {
            matches!(other.via, Via::Inverse(slot) if slot == self.slot)
                && (other.target)() == holder
        })
    }

    pub(super) fn route(&'static self, holder: &'static Schema) -> Vec<Hop> {
        let mut hops = Vec::new();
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
            Via::Inverse(slot) => {
                let holder = (self.target)();
                hops.push(Hop { holder, spec: holder.association(slot), backward: true });
            }
            Via::Through(_) if expanding.contains(&std::ptr::from_ref(self)) => return None,
            Via::Through(path) => {
                expanding.push(self);
                let mut model = holder;
                for step in path {
                    let spec = model.association_named(step)?;
                    spec.expand(model, expanding, hops)?;
                    model = (spec.target)();
                }
                expanding.pop();
            }
        }
        Some(())
    }
}

impl Schema {
    pub(crate) fn association_named(&self, name: &str) -> Option<&'static AssociationSpec> {
        let name = name.trim_start_matches("r#");
        self.associations.iter().find(|spec| spec.name() == name)
    }
}

impl Hop {
    pub fn reversed(self) -> Self {
        Self { backward: !self.backward, ..self }
    }

    pub fn start(self) -> &'static Schema {
        if self.backward { (self.spec.target)() } else { self.holder }
    }

    pub fn end(self) -> &'static Schema {
        self.reversed().start()
    }
}
