//! Where each attribute and association stands in a record's object.

use crate::json::model::{Key, Mapping};
use crate::json::text::EVERY;
use crate::schema::{Civil, Datum, ID_SLOT, Kind, Role, Schema, cast};
use std::any::Any;
use std::borrow::Cow;

/// The two layouts of a record without its associations, worked out once for each model.
pub struct Layouts {
    /// For a format that people read.
    pub readable: Layout,
    /// For any other: each attribute under its key or pointer, in its own form, and no tag.
    pub binary: Layout,
}

/// The entries of an object, in order.
#[derive(Default)]
pub struct Layout(pub Vec<(&'static str, Part)>);

pub enum Part {
    Attribute {
        slot: usize,
        form: Form,
    },
    Association {
        slot: usize,
        wrapping: Wrapping,
    },
    /// What the tag calls the model.
    Name(&'static str),
    Object(Layout),
}

#[derive(Clone, Copy)]
pub enum Form {
    /// As its type or its `with` module writes it.
    Own,
    /// The same, but text if it is not finite. JSON has no such numbers, and serde_json would write
    /// `null`, which does not read back.
    Float,
    Rfc3339,
}

/// What stands around each member of a `has_many` that has `*` in the middle of its pointer.
#[derive(Clone, Copy, Default)]
pub struct Wrapping {
    /// The steps after the first `*`: an object for a key, and an array for a further `*`.
    pub steps: &'static [String],
    /// Whether the pointer also ends in `*`, so that the member is in one more array.
    pub ends_in_list: bool,
}

impl Layouts {
    pub fn of(mapping: &'static Mapping) -> &'static Self {
        mapping.layouts.get_or_init(|| Self {
            readable: Layout::readable(mapping, &[]),
            binary: Layout::binary(mapping),
        })
    }
}

impl Layout {
    /// The visible attributes, and then the associations in these slots.
    pub fn readable(mapping: &'static Mapping, associations: &[usize]) -> Self {
        let attributes = mapping.schema.visible().map(|(slot, _)| slot);
        let mut layout = Self::default();
        for slot in attributes.chain(associations.iter().copied()) {
            let key = &mapping.keys[slot];
            if collides(mapping, slot) {
                layout.0.push((&key.text, Part::of(mapping, slot, Wrapping::default())));
            } else {
                layout.add(place_of(key), Part::of(mapping, slot, Wrapping::of(key)));
            }
        }
        if mapping.has_tag {
            let name = mapping.names.first().unwrap_or(&mapping.schema.name);
            // After the id, which is always first.
            layout.0.insert(1, (mapping.type_key, Part::Name(name)));
        }
        layout
    }

    fn binary(mapping: &'static Mapping) -> Self {
        let mut layout = Self::default();
        for (slot, _) in mapping.schema.visible() {
            layout.0.push((&mapping.keys[slot].text, Part::Attribute { slot, form: Form::Own }));
        }
        layout
    }

    fn add(&mut self, path: &'static [String], leaf: Part) {
        let [step, rest @ ..] = path else { return };
        if rest.is_empty() {
            return self.0.push((step, leaf));
        }
        for (key, part) in &mut self.0 {
            match part {
                Part::Object(inner) if key == step => return inner.add(rest, leaf),
                _ => {}
            }
        }
        let mut inner = Self::default();
        inner.add(rest, leaf);
        self.0.push((step, Part::Object(inner)));
    }
}

/// The keys that lead to the value; for a pointer with `*` in the middle, to its outermost list.
fn place_of(key: &'static Key) -> &'static [String] {
    if key.path.is_empty() {
        return std::slice::from_ref(&key.text);
    }
    let end = key.path.iter().position(|step| step == EVERY).unwrap_or(key.path.len());
    &key.path[..end]
}

/// What lies at or inside another value cannot be put back there. Its pointer is then its key.
fn collides(mapping: &'static Mapping, slot: usize) -> bool {
    let key = &mapping.keys[slot];
    let is_inside = |other: usize| place_of(key).starts_with(place_of(&mapping.keys[other]));
    !key.path.is_empty() && (0..mapping.keys.len()).any(|other| other != slot && is_inside(other))
}

impl Part {
    fn of(mapping: &'static Mapping, slot: usize, wrapping: Wrapping) -> Self {
        let Some(column) = mapping.schema.columns.get(slot) else {
            return Self::Association { slot, wrapping };
        };
        let form = if slot == ID_SLOT || mapping.field(slot).has_module {
            Form::Own
        } else if column.role == Role::TextTimestamp {
            Form::Rfc3339
        } else if matches!(column.kind(), Kind::Single | Kind::Double) {
            Form::Float
        } else {
            Form::Own
        };
        Self::Attribute { slot, form }
    }
}

impl Wrapping {
    fn of(key: &'static Key) -> Self {
        match key.path.iter().position(|step| step == EVERY) {
            Some(first) => Self { steps: &key.path[first + 1..], ends_in_list: key.takes_map },
            None => Self::default(),
        }
    }
}

impl Form {
    /// The text that stands in place of the value's own form, if any does.
    #[inline]
    pub fn text_for(
        self,
        schema: &'static Schema,
        slot: usize,
        field: &dyn Any,
    ) -> Option<Cow<'static, str>> {
        match self {
            Self::Own => None,
            Self::Float => word_for(schema.column(slot).read(field)).map(Cow::Borrowed),
            Self::Rfc3339 => Some(Cow::Owned(Civil::of(*cast(field)).to_string())),
        }
    }
}

fn word_for(float: Datum<'_>) -> Option<&'static str> {
    match float {
        Datum::Float(number) if number.is_nan() => Some("NaN"),
        Datum::Float(f64::INFINITY) => Some("Infinity"),
        Datum::Float(f64::NEG_INFINITY) => Some("-Infinity"),
        _ => None,
    }
}
