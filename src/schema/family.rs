//! Enums of models. In a family, the models inherit its sections, and share their ids.

use super::{Schema, SchemaFn, Unique, plain_name};

/// The description of an enum of models.
pub struct Kinds {
    pub name: &'static str,
    pub models: &'static [SchemaFn],
    pub is_family: bool,
    /// The attributes that a family declares.
    pub attributes: &'static [&'static str],
    /// Whether it has a `validates` section, which then comes first in each descendant.
    pub has_rules: bool,
    /// Whether it has a `json` section, which then comes first in each descendant.
    pub has_json: bool,
}

impl Schema {
    /// What a polymorphic key calls it: as in Rails, by its family if it has one.
    pub(crate) fn type_name(&self) -> &'static str {
        self.declared.family.map_or(self.name, |family| family.name)
    }

    pub(crate) fn is_called(&self, name: &str) -> bool {
        name == self.name || name == self.type_name()
    }

    /// The models of its family, itself among them; none if it has no family.
    pub(crate) fn kin(&self) -> &'static [SchemaFn] {
        self.declared.family.map_or(&[], |family| family.models)
    }

    #[cfg(feature = "sqlite")]
    pub(crate) fn is_kin_of(&self, other: &Self) -> bool {
        self.kin().iter().any(|relative| relative() == other)
    }

    pub(crate) fn slot_named(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    pub(crate) fn inherits(&self, slot: usize) -> bool {
        let Some(family) = self.declared.family else { return false };
        let name = self.columns[slot].name;
        family.attributes.iter().any(|identifier| plain_name(identifier) == name)
    }

    /// The same rule in the slots of a relative, if all that it compares is inherited.
    pub(crate) fn rule_for(&self, relative: &Self, unique: &Unique) -> Option<Unique> {
        let mut translated = unique.clone();
        let translate = |slot: usize| {
            if self.inherits(slot) { relative.slot_named(self.columns[slot].name) } else { None }
        };
        translated.attribute.slot = translate(unique.slot())?;
        for compared in &mut translated.scope {
            compared.slot = translate(compared.slot)?;
        }
        Some(translated)
    }
}
