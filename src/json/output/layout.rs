//! Where each attribute and association stands in a record's object.

use crate::json::model::Mapping;
use crate::schema::{Civil, ColumnInfo, Datum, Role, cast};
use std::any::Any;
use std::borrow::Cow;

pub enum Part {
    Slot(usize),
    /// The model's name, in a family.
    Type,
    Object(Layout),
}

#[derive(Default)]
pub struct Layout(pub Vec<(&'static str, Part)>);

impl Layout {
    /// The visible attributes, and then the associations in these slots.
    pub fn of(mapping: &'static Mapping, associations: &[usize]) -> Self {
        let slots: Vec<usize> = mapping
            .schema
            .visible()
            .map(|(slot, _)| slot)
            .chain(associations.iter().copied())
            .collect();
        let path_of = |slot: usize| match &mapping.keys[slot] {
            key if key.path.is_empty() => std::slice::from_ref(&key.text),
            key => &key.path[..],
        };
        let mut layout = Self::default();
        for &slot in &slots {
            // What lies inside another value cannot be put back there. Its pointer is then its key.
            let is_inside =
                |other: usize| other != slot && path_of(slot).starts_with(path_of(other));
            if mapping.keys[slot].path.is_empty() || !(0..mapping.keys.len()).any(is_inside) {
                layout.add(path_of(slot), slot);
            } else {
                layout.0.push((&mapping.keys[slot].text, Part::Slot(slot)));
            }
        }
        if mapping.schema.declared.family.is_some() {
            layout.0.insert(1, (mapping.type_key, Part::Type));
        }
        layout
    }

    fn add(&mut self, path: &'static [String], slot: usize) {
        let [step, rest @ ..] = path else { return };
        if rest.is_empty() {
            return self.0.push((step, Part::Slot(slot)));
        }
        for (key, part) in &mut self.0 {
            match part {
                Part::Object(inner) if key == step => return inner.add(rest, slot),
                _ => {}
            }
        }
        let mut inner = Self::default();
        inner.add(rest, slot);
        self.0.push((step, Part::Object(inner)));
    }
}

/// The text that a format for people has in place of this value's own form.
pub fn text_for(column: &ColumnInfo, field: &dyn Any) -> Option<Cow<'static, str>> {
    // JSON has no such numbers, and serde_json would write `null`, which does not read back.
    Some(Cow::Borrowed(match column.read(field) {
        Datum::Float(number) if number.is_nan() => "NaN",
        Datum::Float(f64::INFINITY) => "Infinity",
        Datum::Float(f64::NEG_INFINITY) => "-Infinity",
        _ if column.role == Role::TextTimestamp => {
            return Some(Civil::of(*cast(field)).to_string().into());
        }
        _ => return None,
    }))
}
