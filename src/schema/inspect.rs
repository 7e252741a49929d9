//! Records as text.

use super::{Fields, ID_SLOT, Role, Schema};
use std::fmt::{self, Debug, Write};

impl Schema {
    pub(crate) fn inspect(&'static self, id: Option<u64>, record: &dyn Fields) -> String {
        let mut text = format!("#<{} id: ", self.name);
        match id {
            Some(id) => text += &id.to_string(),
            None => text += "nil",
        }
        for (slot, column) in self.visible() {
            if slot != ID_SLOT {
                // Only a user's `Debug` can fail here, and what it wrote until then is all there is.
                _ = write!(text, ", {}: {:?}", column.name, column.show(record.field(slot)));
            }
        }
        text + ">"
    }

    /// What `#[derive(Debug)]` would print, without the private attributes.
    #[inline]
    pub(crate) fn debug_attrs(
        &'static self,
        attrs: &dyn Fields,
        f: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        let mut output = f.debug_struct(&format!("{}Attrs", self.name));
        for (slot, column) in self.visible().filter(|&(slot, _)| slot != ID_SLOT) {
            let peeled = column.peel(attrs.field(slot));
            let shown: &dyn Debug = match &peeled {
                Some(value) if !column.is_optional() => value,
                _ => &peeled,
            };
            output.field(column.name, shown);
        }
        let hides_some = self.columns.iter().any(|column| column.role == Role::Private);
        if hides_some { output.finish_non_exhaustive() } else { output.finish() }
    }
}
