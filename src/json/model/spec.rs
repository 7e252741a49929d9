//! A `json` section as the macro writes it, and what is checked in it while compiling.

use super::JsonModel;
use super::field::JsonField;
use crate::schema::{AssociationSpec, Declaration, ID_SLOT, Kinds, Role};
use std::any::Any;

pub const DEFAULT_TAG: &str = "type";

pub type Output<'o> = &'o mut serde_json::Serializer<Vec<u8>>;

type Section = &'static [JsonEntry];

pub struct JsonSpec {
    /// In step with the schema's fields.
    pub(super) fields: &'static [JsonField],
    /// The family's, if it has one, and then the model's own, if it has one.
    sections: &'static [Section],
    pub(super) write: fn(usize, &dyn Any, Output<'_>) -> serde_json::Result<()>,
}

pub enum JsonEntry {
    Tag(&'static str),
    Names(&'static [&'static str]),
    Options(JsonOptions),
}

/// What one entry says of an attribute or association.
pub struct JsonOptions {
    pub slot: usize,
    pub rename: Option<Rename>,
    /// How often it says `with`.
    pub modules: usize,
    pub appends: bool,
    pub is_if_known: bool,
}

#[derive(Clone, Copy)]
pub enum Rename {
    Key(&'static str),
    At(&'static str),
}

/// Gives `tag: "kind"` and `name: "Issue"` a slot in a model that has no such attribute, so that the
/// macro can say that `=` was meant. The variant of a real attribute hides the constant.
#[allow(non_upper_case_globals)]
pub trait NoSuchAttribute {
    const tag: usize = usize::MAX;
    const name: usize = usize::MAX;
}

impl<T> NoSuchAttribute for T {}

/// The macro adds each option by the method of its name.
impl JsonOptions {
    pub const fn new(slot: usize, rename: Option<Rename>) -> Self {
        Self { slot, rename, modules: 0, appends: false, is_if_known: false }
    }

    pub const fn with(self) -> Self {
        Self { modules: self.modules + 1, ..self }
    }

    pub const fn append(self) -> Self {
        Self { appends: true, ..self }
    }

    pub const fn if_known(self) -> Self {
        Self { is_if_known: true, ..self }
    }
}

impl JsonSpec {
    pub const fn new<M: JsonModel>(
        fields: &'static [JsonField],
        sections: &'static [Section],
    ) -> Self {
        Self { fields, sections, write: |slot, field, output| M::__write(slot)(field, output) }
    }

    pub(super) fn options_of(&self, slot: usize) -> impl Iterator<Item = &'static JsonOptions> {
        self.sections.iter().copied().flatten().filter_map(move |entry| match entry {
            JsonEntry::Options(options) if options.slot == slot => Some(options),
            _ => None,
        })
    }

    /// The sections agree on it, or the model has not compiled.
    pub(super) fn tag(&self) -> Option<&'static str> {
        self.sections.iter().find_map(|section| tag_in(section))
    }

    pub(super) fn own_names(&self, family: Option<&Kinds>) -> &'static [&'static str] {
        names_in(self.own_section(family))
    }

    pub(super) fn family_names(&self, family: Option<&Kinds>) -> &'static [&'static str] {
        names_in(self.family_section(family))
    }

    const fn family_section(&self, family: Option<&Kinds>) -> Section {
        match (family, self.sections) {
            (Some(Kinds { has_json: true, .. }), [first, ..]) => first,
            _ => &[],
        }
    }

    const fn own_section(&self, family: Option<&Kinds>) -> Section {
        match (family, self.sections) {
            (Some(Kinds { has_json: true, .. }), [_]) | (_, []) => &[],
            (_, [.., last]) => last,
        }
    }
}

/// The macro asserts these while compiling, with messages that name the entry.
impl JsonSpec {
    pub const fn repeats_tag(&self) -> bool {
        self.repeats(&JsonEntry::Tag(""))
    }

    pub const fn repeats_name(&self) -> bool {
        self.repeats(&JsonEntry::Names(&[]))
    }

    /// Whether one section has two entries of the same variant as `like`.
    const fn repeats(&self, like: &JsonEntry) -> bool {
        let mut sections = self.sections;
        while let [section, later_sections @ ..] = sections {
            let mut count = 0;
            let mut entries = *section;
            while let [entry, later_entries @ ..] = entries {
                if matches!(
                    (entry, like),
                    (JsonEntry::Tag(_), JsonEntry::Tag(_))
                        | (JsonEntry::Names(_), JsonEntry::Names(_))
                ) {
                    count += 1;
                }
                entries = later_entries;
            }
            if count > 1 {
                return true;
            }
            sections = later_sections;
        }
        false
    }

    pub const fn differs_from_family(&self, model: &Declaration) -> bool {
        let (Some(_), Some(own)) = (model.family, tag_in(self.own_section(model.family))) else {
            return false;
        };
        match tag_in(self.family_section(model.family)) {
            Some(inherited) => !is_same_text(own, inherited),
            None => !is_same_text(own, DEFAULT_TAG),
        }
    }

    /// Whether exactly one `with` names the attribute, and the macro has matched the two names.
    pub const fn has_one_module(&self, slot: usize) -> bool {
        let mut count = 0;
        let mut sections = self.sections;
        while let [section, later_sections @ ..] = sections {
            let mut entries = *section;
            while let [entry, later_entries @ ..] = entries {
                match entry {
                    JsonEntry::Options(options) if options.slot == slot => count += options.modules,
                    _ => {}
                }
                entries = later_entries;
            }
            sections = later_sections;
        }
        count == 1 && self.fields[slot - 1].has_module
    }

    pub const fn is_association(model: &Declaration, slot: usize) -> bool {
        association(model, slot).is_some()
    }

    pub const fn is_has_many(model: &Declaration, slot: usize) -> bool {
        matches!(association(model, slot), Some(AssociationSpec { single: false, .. }))
    }

    /// `slot` is not an association's.
    pub const fn is_id_or_foreign_key(model: &Declaration, slot: usize) -> bool {
        slot == ID_SLOT
            || matches!(model.fields[slot - 1].role(), Role::ForeignKey | Role::ForeignType)
    }
}

const fn association(model: &Declaration, slot: usize) -> Option<&'static AssociationSpec> {
    match slot.checked_sub(model.fields.len() + 1) {
        Some(index) => Some(&model.associations[index]),
        None => None,
    }
}

const fn tag_in(mut section: Section) -> Option<&'static str> {
    while let [entry, others @ ..] = section {
        if let JsonEntry::Tag(tag) = entry {
            return Some(tag);
        }
        section = others;
    }
    None
}

fn names_in(section: Section) -> &'static [&'static str] {
    for entry in section {
        if let JsonEntry::Names(names) = entry {
            return names;
        }
    }
    &[]
}

/// `==` on text is not available while compiling.
const fn is_same_text(left: &str, right: &str) -> bool {
    if left.len() != right.len() {
        return false;
    }
    let mut index = 0;
    while index < left.len() {
        if left.as_bytes()[index] != right.as_bytes()[index] {
            return false;
        }
        index += 1;
    }
    true
}
