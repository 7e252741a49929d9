//! From mentions to the records that they mean.

use super::mentions::{Kind, Links, MentionId, Subject, SubjectId};
use super::naming::{KeyHash, Naming, family_number};
use super::plan::Plan;
use super::read::Reading;
use crate::collections::FastMap;
use crate::error::{Error, Result};
use crate::json::model::{Mapping, Source};
use crate::json::text::Tape;
use crate::registry::Store;

struct Merge<'m, 's, 't> {
    store: &'m Store,
    plan: Plan<'s, 't>,
    namings: &'m [Naming<'t>],
    /// By the family's number and the id.
    by_id: FastMap<(u32, u64), SubjectId>,
    /// The first mention that has each key.
    by_key: FastMap<KeyHash, Vec<MentionId>>,
    /// By subject: whether a mention has given it a key.
    has_key: Vec<bool>,
}

/// It also returns how each mention names its record.
pub fn merge<'s, 't>(
    store: &Store,
    source: &'s Source<'t>,
    reading: Reading<'t>,
) -> Result<(Plan<'s, 't>, Vec<Naming<'t>>)> {
    let Reading { mut mentions, namings, mut values, top_level, allows_repeats } = reading;
    mentions.shrink_to_fit();
    values.shrink_to_fit();
    let subjects = Vec::with_capacity(top_level.len());
    let plan =
        Plan { source, mentions, values, subjects, top_level: Vec::with_capacity(top_level.len()) };
    let by_id = FastMap::with_capacity_and_hasher(top_level.len(), Default::default());
    let mut merge = Merge {
        store,
        plan,
        namings: &namings,
        by_id,
        by_key: FastMap::default(),
        has_key: Vec::new(),
    };
    merge.identify_all()?;
    let mut plan = merge.plan;
    plan.subjects.shrink_to_fit();
    chain_mentions(&mut plan, &namings);
    check_models(&plan, &namings)?;

    let mut is_top_level = vec![false; plan.subjects.len()];
    for mention in top_level {
        let subject = plan.mentions[mention].subject;
        if !is_top_level[subject] {
            is_top_level[subject] = true;
            plan.top_level.push(subject);
        } else if let Some(id) = namings[mention].id.get().filter(|_| !allows_repeats) {
            let way_out = "if these are two records, rename `id` into a plain attribute";
            return Err(plan.error(mention, format!("the id {id} stands twice: {way_out}")));
        }
    }
    Ok((plan, namings))
}

impl Merge<'_, '_, '_> {
    fn identify_all(&mut self) -> Result<()> {
        // Those with both an id and a key come first, since they tie the others together.
        for wants_both in [true, false] {
            for mention in MentionId::all(self.namings.len()) {
                let naming = &self.namings[mention];
                if wants_both != (naming.has_key() && naming.id.get().is_some()) {
                    continue;
                }
                self.plan.mentions[mention].subject = match naming.same_as() {
                    Some(earlier) => self.plan.mentions[earlier].subject,
                    None => self.identify(mention)?,
                };
            }
        }
        Ok(())
    }

    fn identify(&mut self, mention: MentionId) -> Result<SubjectId> {
        let naming = &self.namings[mention];
        let given_id = naming.id.get();
        let key_hash = naming.key_hash();
        let alike = key_hash.and_then(|hash| self.by_key.get(&hash)).map_or(&[][..], Vec::as_slice);
        if let Some(&namesake) =
            alike.iter().find(|&&other| naming.has_key_of(&self.namings[other]))
        {
            let subject = self.plan.mentions[namesake].subject;
            let agrees = given_id.is_none() || given_id == self.plan.subjects[subject].id;
            return if agrees { Ok(subject) } else { Err(self.disagreement(mention)) };
        }

        let id_by_key = naming.id_by_key(self.store);
        if given_id.zip(id_by_key).is_some_and(|(given, known)| given != known) {
            return Err(self.disagreement(mention));
        }
        let id = given_id.or(id_by_key);
        let new = SubjectId::new(self.plan.subjects.len());
        let subject = match id {
            Some(id) => *self.by_id.entry((family_number(naming.schema) as u32, id)).or_insert(new),
            None => new,
        };
        if subject == new {
            self.add_subject(mention, id);
        }
        self.plan.subjects[subject].is_known_by_key |= id_by_key.is_some();
        if let Some(hash) = key_hash {
            if self.has_key[subject] {
                return Err(self.disagreement(mention));
            }
            self.has_key[subject] = true;
            self.by_key.entry(hash).or_default().push(mention);
        }
        Ok(subject)
    }

    fn add_subject(&mut self, mention: MentionId, id: Option<u64>) {
        let naming = &self.namings[mention];
        let saved = id.and_then(|id| self.store.find_in_family(naming.schema, id));
        self.has_key.push(false);
        self.plan.subjects.push(Subject {
            schema: saved.as_ref().map_or(naming.schema, |row| row.schema()),
            id,
            serial: saved.map(|row| row.serial()),
            first: mention,
            is_identified: naming.is_identified(),
            is_known_by_key: false,
            is_described: false,
            is_begun: false,
        });
    }

    fn disagreement(&self, mention: MentionId) -> Error {
        let schema = self.namings[mention].schema;
        let key = schema.key.as_ref().map_or("", |key| schema.slot_name(key.slot()));
        let message = format!(
            "the id and the key `{key}` name different records: correct one, or if the input's ids \
             are not ours, rename `id` into a plain attribute"
        );
        self.plan.source.discreet_error(schema, self.plan.mentions[mention].raw, message)
    }
}

/// Links the mentions of each subject in their order. A new record is of the model of its first object.
fn chain_mentions(plan: &mut Plan<'_, '_>, namings: &[Naming<'_>]) {
    let mut last_mentions = vec![None; plan.subjects.len()];
    for mention in MentionId::all(namings.len()) {
        let number = plan.mentions[mention].subject;
        let subject = &mut plan.subjects[number];
        match last_mentions[number].replace(mention) {
            Some(last) => plan.mentions[last].next_of_subject = Some(mention),
            None => subject.first = mention,
        }
        if plan.mentions[mention].kind == Kind::Object && !subject.is_described {
            subject.is_described = true;
            if subject.serial.is_none() {
                subject.schema = namings[mention].schema;
            }
        }
    }
}

/// The models of a family have their ids in common, so two mentions of one id may disagree.
fn check_models(plan: &Plan<'_, '_>, namings: &[Naming<'_>]) -> Result<()> {
    for (mention, naming) in MentionId::all(namings.len()).zip(namings) {
        let subject = plan.subject_of(mention);
        if naming.schema == subject.schema || !subject.is_described && subject.serial.is_none() {
            continue;
        }
        let may_be_it = match plan.mentions[mention].parent {
            Some(parent) => {
                let targets = namings[parent.mention].schema.association(parent.slot()).targets;
                targets.iter().any(|target| target() == subject.schema)
            }
            None => plan.source.models.contains(&subject.schema),
        };
        if !naming.is_of_unknown_kind() || !may_be_it {
            let message = format!(
                "the record with this id or key is a {}: destroy that first, or if each kind counts \
                 its own ids, use models that are no family",
                subject.schema.name
            );
            return Err(plan.source.discreet_error(
                naming.schema,
                plan.mentions[mention].raw,
                message,
            ));
        }
    }
    Ok(())
}

/// Whether a link stands under an association with `if_known`.
pub fn may_be_unknown(plan: &Plan<'_, '_>, mention: MentionId) -> bool {
    plan.mentions[mention].parent.is_some_and(|parent| {
        let mapping = Mapping::if_declared(plan.subject_of(parent.mention).schema);
        mapping.is_some_and(|mapping| mapping.keys[parent.slot()].is_if_known)
    })
}

/// Afterwards each member is a record, and a mention has one `Links` for an association at most.
pub fn settle_links(plan: &mut Plan<'_, '_>, namings: &[Naming<'_>]) -> Result<()> {
    for mention in MentionId::all(namings.len()) {
        let subject = plan.subject_of(mention);
        if subject.is_described || subject.serial.is_some() {
            continue;
        }
        if !may_be_unknown(plan, mention) {
            return Err(dangling(plan, mention, &namings[mention]));
        }
        plan.mentions[mention].kind = Kind::Unknown;
    }
    for mention in MentionId::all(namings.len()) {
        if !plan.mentions[mention].links.is_empty() {
            settle_links_of(plan, mention)?;
        }
    }
    Ok(())
}

/// An association stands twice if its foreign key is a link too, or if a JSON:API resource has it among
/// both its attributes and its relationships.
fn settle_links_of(plan: &mut Plan<'_, '_>, mention: MentionId) -> Result<()> {
    let all = std::mem::take(&mut plan.mentions[mention].links).into_vec();
    let mut settled = Vec::with_capacity(all.len());
    for mut links in all {
        links.members.retain(|&member| plan.mentions[member].kind != Kind::Unknown);
        let Some(place) =
            settled.iter().position(|other: &Links<'_>| other.spec.slot == links.spec.slot)
        else {
            settled.push(links);
            continue;
        };
        let subjects = |members: &[MentionId]| -> Vec<SubjectId> {
            members.iter().map(|&member| plan.mentions[member].subject).collect()
        };
        let earlier = &settled[place].members;
        if links.members.is_empty() && links.spec.single {
            // An association that was not sent along is often `null` beside its key.
            continue;
        }
        if !earlier.is_empty() && subjects(earlier) != subjects(&links.members) {
            let name = links.spec.name();
            return Err(plan.error(
                mention,
                format!("`{name}` is given in two ways, which name different records: correct one"),
            ));
        }
        settled[place] = links;
    }
    plan.mentions[mention].links = settled.into_boxed_slice();
    Ok(())
}

fn dangling(plan: &Plan<'_, '_>, mention: MentionId, naming: &Naming<'_>) -> Error {
    let schema = naming.schema;
    let raw = plan.mentions[mention].raw;
    let given = Tape::reread(raw, |link| link.get("id").unwrap_or(None).map_or(raw, |id| id.raw));
    let is_private =
        |slot: usize| Mapping::if_declared(schema).is_some_and(|mapping| mapping.is_private(slot));
    let name = match &schema.key {
        _ if plan.source.place_of(given).is_secret => "this key".to_owned(),
        Some(key) if is_private(key.slot()) => "this key".to_owned(),
        Some(key) if naming.has_key() => {
            format!("the `{}` {}", schema.slot_name(key.slot()), given.shown())
        }
        _ => format!("the id {}", given.shown()),
    };
    let model = if naming.is_of_unknown_kind() { schema.type_name() } else { schema.name };
    let or_skip = plan.mentions[mention].parent.map_or(String::new(), |parent| {
        let association = plan.subject_of(parent.mention).schema.slot_name(parent.slot());
        format!("let the link go with `json {{ {association} [if_known] }}`, ")
    });
    let message = format!(
        "no {model} has {name}, in the input or in the registry: load that record first, {or_skip}or keep \
         the reference in a plain attribute (see \"A record that is not on the page\" in the guide's page on JSON)"
    );
    plan.source.discreet_error(schema, raw, message)
}
