//! The *route* of an association: the foreign keys and stored lists that lead to its records.

use super::{AssociationSpec, Schema, Via};
use crate::error::{Error, Result};

/// One step along a foreign key or a stored list.
#[derive(Clone, Copy)]
pub struct Hop {
    /// The model that stores the key or the list.
    pub holder: &'static Schema,
    pub spec: &'static AssociationSpec,
    /// Whether the step goes towards the holder.
    pub backward: bool,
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

impl Schema {
    /// Each hop starts where the one before it ends. There are none for a polymorphic association,
    /// whose arms have the routes, and for a path that [`Self::check_routes`] refuses.
    pub(crate) fn route(&'static self, slot: usize) -> &'static [Hop] {
        let routes = self.routes.get_or_init(|| {
            Box::new(self.specs.iter().map(|spec| find_route(self, spec)).collect())
        });
        &routes[self.association_index(slot)]
    }

    /// The members' `belongs_to`, if the association in this slot is the other side of one.
    pub(crate) fn child_key(&'static self, slot: usize) -> Option<&'static AssociationSpec> {
        match self.route(slot) {
            [hop] if hop.backward && hop.spec.key_slot().is_some() => Some(hop.spec),
            _ => None,
        }
    }

    /// Refuses a `through` that names no association, or is defined by way of itself.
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

fn find_route(model: &'static Schema, spec: &'static AssociationSpec) -> Vec<Hop> {
    if spec.has_arms() {
        return Vec::new();
    }
    let mut search = RouteSearch { hops: Vec::new(), open_paths: Vec::new() };
    match search.follow(model, spec) {
        Some(()) => search.hops,
        None => Vec::new(),
    }
}

struct RouteSearch {
    hops: Vec<Hop>,
    /// The `through`s that are being followed. To meet one of them again is to go in a circle.
    open_paths: Vec<&'static AssociationSpec>,
}

impl RouteSearch {
    /// Adds the hops of one association of the model. `None` if it leads nowhere.
    fn follow(&mut self, model: &'static Schema, spec: &'static AssociationSpec) -> Option<()> {
        match spec.via {
            Via::Key(_) | Via::List => self.hops.push(Hop { holder: model, spec, backward: false }),
            Via::Inverse(name) => {
                let holder = spec.target();
                let stored = holder.arm(holder.association_named(name)?, model)?;
                self.hops.push(Hop { holder, spec: stored, backward: true });
            }
            Via::Through(path) => {
                if self.open_paths.iter().any(|open| std::ptr::eq(*open, spec)) {
                    return None;
                }
                self.open_paths.push(spec);
                let mut reached = model;
                for name in path {
                    let step = reached.association_named(name)?;
                    self.follow(reached, step)?;
                    reached = step.target();
                }
                self.open_paths.pop();
            }
        }
        Some(())
    }
}
