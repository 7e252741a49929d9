//! The description of one attribute.

use super::scalar::{ScalarAccess, scalar_access};
use super::{Attachment, Attribute, Civil, Datum, HashFn, Kind, cast, plain_name, put};
use crate::value::Value;
use std::any::{Any, TypeId, type_name};
use std::fmt::{self, Debug};
use std::time::SystemTime;

/// A name, a role, a type and its `Hash`. The macro writes one for each attribute, and field names
/// would lengthen every expansion. `ColumnInfo` has the same under names.
pub struct Field(pub &'static str, pub Role, pub &'static FieldType, pub Option<HashFn>);

impl Field {
    pub(crate) const fn role(&self) -> Role {
        self.1
    }
}

pub(super) static ID: Field = Field("id", Role::Id, &FieldType::plain::<u64>(), None);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Id,
    Public,
    ReadOnly,
    Timestamp,
    /// A timestamp that is shown in the form of RFC 3339.
    TextTimestamp,
    ForeignKey,
    /// The model's name, beside a polymorphic key.
    ForeignType,
    Private,
}

impl Role {
    /// Whether code outside the declaring module may set it.
    pub fn is_assignable(self) -> bool {
        matches!(self, Self::Public | Self::ForeignKey | Self::ForeignType)
    }
}

/// What untyped code needs of an attribute's type. A *field* has that type, and its *value* is what
/// is left without the `Option`, if there is one.
pub struct FieldType {
    value_type: fn() -> TypeId,
    type_name: fn() -> &'static str,
    /// Only an `Option` has this.
    set_none: Option<fn(&mut dyn Any)>,
    peel: fn(&dyn Any) -> Option<&dyn Attribute>,
}

impl FieldType {
    pub const fn plain<V: Any + Debug>() -> Self {
        Self {
            value_type: TypeId::of::<V>,
            type_name: type_name::<V>,
            set_none: None,
            peel: |field| Some(cast::<V>(field)),
        }
    }

    pub const fn optional<V: Any + Debug>() -> Self {
        Self {
            value_type: TypeId::of::<V>,
            type_name: type_name::<V>,
            set_none: Some(|field| put::<Option<V>>(field, None)),
            peel: |field| Some(cast::<Option<V>>(field).as_ref()?),
        }
    }
}

/// What is read from a builder for a `required` attribute that has no value yet.
pub struct Unset;

/// A field, ready for use.
pub struct ColumnInfo {
    pub name: &'static str,
    pub role: Role,
    pub set_none: Option<fn(&mut dyn Any)>,
    #[cfg(feature = "sqlite")]
    value_type: TypeId,
    /// The name of the value's type, without its `Option`.
    pub type_name: &'static str,
    /// Whether it is a `SystemTime`.
    pub is_time: bool,
    pub is_required: bool,
    /// What the option `parse` gives the text queries.
    pub parser: Option<Attachment>,
    peel: fn(&dyn Any) -> Option<&dyn Attribute>,
    /// Only the types that the library knows by name have this.
    scalar: Option<ScalarAccess>,
    /// Hashes the whole field, with its `Option`.
    hash: Option<HashFn>,
}

impl ColumnInfo {
    pub(super) fn new(&Field(name, role, field_type, hash): &Field) -> Self {
        let &FieldType { value_type, type_name, set_none, peel } = field_type;
        let scalar = scalar_access(value_type());
        Self {
            name: plain_name(name),
            role,
            set_none,
            #[cfg(feature = "sqlite")]
            value_type: value_type(),
            type_name: type_name(),
            is_required: false,
            parser: None,
            is_time: value_type() == TypeId::of::<SystemTime>(),
            peel,
            scalar,
            hash,
        }
    }

    #[cfg(feature = "sqlite")]
    pub fn holds<V: Any>(&self) -> bool {
        self.value_type == TypeId::of::<V>()
    }

    pub fn is_optional(&self) -> bool {
        self.set_none.is_some()
    }

    pub fn kind(&self) -> Kind {
        self.scalar.map_or(Kind::Other, |scalar| scalar.kind)
    }

    #[inline]
    fn is_unset(&self, field: &dyn Any) -> bool {
        self.is_required && field.is::<Unset>()
    }

    #[inline]
    pub fn read<'a>(&self, field: &'a dyn Any) -> Datum<'a> {
        if self.is_unset(field) {
            return Datum::Nil;
        }
        match &self.scalar {
            Some(scalar) => (scalar.read)(field),
            None => (self.peel)(field).map_or(Datum::Nil, |value| Datum::Other(value.as_any())),
        }
    }

    /// The value without its `Option`.
    pub fn peel<'a>(&self, field: &'a dyn Any) -> Option<&'a dyn Attribute> {
        if self.is_unset(field) { None } else { (self.peel)(field) }
    }

    /// A hash that agrees with the field's `PartialEq`. All values hash alike if their type has no
    /// `Hash` and is not one that the library knows.
    pub fn hash(&self, field: &dyn Any) -> u64 {
        match self.hash {
            Some(hash) => hash(field),
            None => self.read(field).hash(|_| 1),
        }
    }

    #[inline]
    pub fn value(&self, field: &dyn Any) -> Value {
        match self.read(field) {
            Datum::Nil => Value::Nil,
            Datum::Bool(flag) => flag.into(),
            Datum::Int(number) => number.into(),
            Datum::Float(number) if self.kind() == Kind::Single => (number as f32).into(),
            Datum::Float(number) => number.into(),
            Datum::Text(text) => text.into(),
            Datum::Huge(_) | Datum::Other(_) => Value::Other(format!("{:?}", self.show(field))),
        }
    }

    /// The value as `inspect` prints it.
    pub fn show<'a>(&self, field: &'a dyn Any) -> impl Debug + 'a {
        Shown { value: self.peel(field), as_time: self.role == Role::TextTimestamp }
    }
}

struct Shown<'a> {
    value: Option<&'a dyn Attribute>,
    as_time: bool,
}

impl Debug for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.value {
            Some(time) if self.as_time => write!(f, "{}", Civil::of(*cast(time.as_any()))),
            Some(value) => write!(f, "{value:?}"),
            None => f.write_str("nil"),
        }
    }
}
