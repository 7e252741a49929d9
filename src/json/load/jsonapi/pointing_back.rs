//! Reads the included resources that nothing leads to, but that name their owner themselves.
//!
//! Comments and likes may both point back to an article, and the program may have a model for only
//! one of them. So such a resource is read only if its type is known to be the model's.

use super::documents::{Id, Resource, one_or_many};
use super::resources::Resources;
use crate::collections::{FastMap, FastSet};
use crate::error::Result;
use crate::json::load::plan::are_opposite;
use crate::json::model::{Dialect, Mapping, derived_fit, names_model_or_family, schemas};
use crate::json::text::Raw;
use crate::model::all_associated;
use crate::schema::{AssociationSpec, Role, Schema};
use std::borrow::Cow;

/// A resource of `named` that has an identifier in one of its relationships.
struct Pointer<'t> {
    place: usize,
    relationship: Raw<'t>,
    /// That of the identifier.
    kind: Raw<'t>,
}

/// A resource that would be a member of an association, if it is of this model.
struct Candidate {
    place: usize,
    spec: &'static AssociationSpec,
    model: &'static Schema,
}

/// The types, each with the number of a model as which it has been read.
type Tied<'t> = FastSet<(Cow<'t, str>, usize)>;

pub fn read(resources: &mut Resources<'_, '_, '_>) -> Result<()> {
    let named = &resources.documents.named;
    let mut is_read = vec![false; named.len()];
    for &(place, _) in &resources.read {
        is_read[place] = true;
    }
    let pointers = pointers_of_unread(resources, &is_read);
    if pointers.is_empty() {
        return Ok(());
    }

    let mut tied = Tied::default();
    let mut doubtful = Vec::new();
    let mut looked_at = 0;
    while looked_at < resources.read.len() {
        let newly_read = resources.read[looked_at..].to_vec();
        looked_at = resources.read.len();
        let mut candidates = Vec::new();
        let tied_before = tied.len();
        for (place, model) in newly_read {
            is_read[place] = true;
            tied.insert((named[place].kind.plain(), model.number));
            add_candidates(&named[place], model, &pointers, &mut candidates);
        }
        if tied.len() > tied_before {
            candidates.append(&mut doubtful);
        }
        for candidate in candidates.into_iter().filter(|candidate| !is_read[candidate.place]) {
            let resource = &named[candidate.place];
            if !is_of_model(resource, &candidate, &tied) {
                doubtful.push(candidate);
                continue;
            }
            let models = schemas(candidate.spec.targets);
            let object = resources.top.of_kind(&models, resource.node, Dialect::JsonApi)?;
            resources.read_named(object, resource, &models)?;
        }
        resources.read_relationships()?;
    }
    doubtful.retain(|candidate| !is_read[candidate.place]);
    check_doubtful(resources, &doubtful, &tied)
}

fn pointers_of_unread<'t>(
    resources: &Resources<'_, '_, 't>,
    is_read: &[bool],
) -> FastMap<Id<'t>, Vec<Pointer<'t>>> {
    let mut pointers: FastMap<_, Vec<_>> = FastMap::default();
    for (place, resource) in resources.documents.named.iter().enumerate() {
        if is_read[place] {
            continue;
        }
        for (relationship, value) in resource.relationships.entries() {
            // What is malformed here is reported if the resource is read.
            for node in value.get("data").unwrap_or(None).map_or(Vec::new(), one_or_many) {
                if let Ok(Resource { kind, id: Some(id), .. }) =
                    Resource::new(resources.top, node, resource.document)
                {
                    pointers.entry(id).or_default().push(Pointer { place, relationship, kind });
                }
            }
        }
    }
    pointers
}

fn add_candidates<'t>(
    owner: &Resource<'_, 't>,
    holder: &'static Schema,
    pointers: &FastMap<Id<'t>, Vec<Pointer<'t>>>,
    candidates: &mut Vec<Candidate>,
) {
    let Some(pointers) = owner.id.as_ref().and_then(|id| pointers.get(id)) else { return };
    for pointer in pointers {
        let kind = pointer.kind.plain();
        let own_kind = owner.kind.plain();
        if kind != own_kind
            && !(names_model_or_family(&kind, holder) && names_model_or_family(&own_kind, holder))
        {
            continue;
        }
        for spec in holder.associations {
            for model in schemas(spec.targets) {
                let mapping = Mapping::if_declared(model);
                let slot = mapping.and_then(|mapping| {
                    mapping.spellings.find(&pointer.relationship.plain()).slot()
                });
                let is_way_back = slot.is_some_and(|slot| {
                    model.is_association(slot)
                        && are_opposite(holder, spec, model.association(slot))
                });
                if is_way_back {
                    candidates.push(Candidate { place: pointer.place, spec, model });
                }
            }
        }
    }
}

/// Whether any type at all may stand for the model.
fn takes_any_type(candidate: &Candidate) -> bool {
    let has_no_names =
        Mapping::if_declared(candidate.model).is_some_and(|mapping| mapping.names.is_empty());
    has_no_names && !candidate.spec.polymorphic && candidate.model.declared.family.is_none()
}

fn is_of_model<'t>(resource: &Resource<'_, 't>, candidate: &Candidate, tied: &Tied<'t>) -> bool {
    let kind = resource.kind.plain();
    if names_model_or_family(&kind, candidate.model) {
        return true;
    }
    takes_any_type(candidate)
        && (derived_fit(&kind, candidate.spec.name()).is_some()
            || tied.contains(&(kind, candidate.model.number)))
}

/// Fails for a resource that looks like a member, if nothing tells whether it is one.
fn check_doubtful<'t>(
    resources: &Resources<'_, '_, 't>,
    doubtful: &[Candidate],
    tied: &Tied<'t>,
) -> Result<()> {
    let models = all_associated(resources.top.source.models);
    for candidate in doubtful.iter().filter(|candidate| takes_any_type(candidate)) {
        let resource = &resources.documents.named[candidate.place];
        let kind = resource.kind.plain();
        let Some(mapping) = Mapping::if_declared(candidate.model) else { continue };
        let is_public = |slot: usize| {
            candidate.model.columns.get(slot).is_some_and(|column| column.role == Role::Public)
        };
        let looks_like_it = resource
            .attributes
            .entries()
            .any(|(key, _)| mapping.spellings.find(&key.plain()).slot().is_some_and(is_public));
        let is_spoken_for =
            tied.iter().any(|(other, model)| *other == kind || *model == candidate.model.number)
                || models.iter().any(|model| names_model_or_family(&kind, model));
        if looks_like_it && !is_spoken_for {
            let model = candidate.model.name;
            let message = format!(
                "this resource points back to its owner, and may be one of its `{}`: if it is a {model}, \
                 give that model `json {{ name = {} }}`, and else the name that it does have",
                candidate.spec.name(),
                resource.kind.shown()
            );
            return Err(resources.top.source.discreet_error(
                candidate.model,
                resource.node.raw,
                message,
            ));
        }
    }
    Ok(())
}
