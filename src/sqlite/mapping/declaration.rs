//! A model's `table` section, as the macro writes it.

use crate::schema::{Declaration, EqualFn, Feature, Role, Schema, cast};
use crate::sqlite::values::Codec;

pub struct TableSpec {
    /// A descendant may have its family's and its own.
    pub sections: &'static [TableSection],
    /// These two are by slot, without the id.
    pub codecs: &'static [Option<&'static Codec>],
    pub equals: &'static [Option<EqualFn>],
}

pub struct TableSection {
    pub table: Option<&'static str>,
    pub namings: &'static [(usize, Naming)],
}

#[derive(Clone, Copy)]
pub enum Naming {
    /// A column, or the table of a list.
    Called(&'static str),
    Skip,
    /// The table, the owner's column and the member's.
    List(&'static str, &'static str, &'static str),
}

impl TableSpec {
    pub(super) fn of(schema: &Schema) -> Option<&'static Self> {
        schema.declared.table.map(|spec| cast(spec))
    }

    #[track_caller]
    pub(super) const fn naming(&self, slot: usize) -> Option<Naming> {
        let mut found = None;
        // A `const fn` cannot use `for`.
        let mut sections = self.sections;
        while let [section, later @ ..] = sections {
            let mut namings = section.namings;
            while let [(named, naming), others @ ..] = namings {
                if *named == slot {
                    assert!(found.is_none(), "a name stands twice in `table`: keep one");
                    found = Some(*naming);
                }
                namings = others;
            }
            sections = later;
        }
        found
    }

    /// The macro calls this while compiling, so its assertions are compile errors. `complaints` has
    /// the message for each attribute whose type cannot be stored.
    #[track_caller]
    pub const fn check(&self, model: &Declaration, complaints: &[&str]) {
        let mut slot = 0;
        while slot <= model.fields.len() {
            let role = if slot == 0 { Role::Id } else { model.fields[slot - 1].role() };
            match self.naming(slot) {
                Some(Naming::List(..)) => {
                    panic!("in `table`, an attribute takes one name: `title: \"Title\"`")
                }
                Some(Naming::Skip) => assert!(
                    !matches!(role, Role::Id | Role::ForeignKey | Role::ForeignType)
                        && !is_required(model.features, slot),
                    "`table` cannot skip the id, a foreign key or a `required` attribute: no record could be loaded without it"
                ),
                _ => assert!(
                    slot == 0 || self.codecs[slot - 1].is_some(),
                    "{}",
                    complaints[slot - 1]
                ),
            }
            slot += 1;
        }
        let mut associations = model.associations;
        while let [spec, others @ ..] = associations {
            assert!(
                match self.naming(spec.slot) {
                    Some(Naming::Skip) => false,
                    naming => naming.is_none() || spec.is_stored_list(),
                },
                "of the associations, `table` names only stored lists: for a `belongs_to`, name its key, as in `owner_id: \"OwnerId\"`"
            );
            associations = others;
        }
    }
}

const fn is_required(mut features: &[Feature], wanted: usize) -> bool {
    while let [feature, others @ ..] = features {
        if matches!(*feature, Feature::Required { slot } if slot == wanted) {
            return true;
        }
        features = others;
    }
    false
}
