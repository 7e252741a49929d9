//! Attribute values whose type is known only at run time.

use std::fmt;

/// A value in [`attributes`](crate::Record::attributes), or bound to a `?` in
/// [`where_args`](crate::Relation::where_args). It displays as it does in `inspect`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `None`.
    Nil,
    /// A `bool`.
    Bool(bool),
    /// An integer.
    Int(i128),
    /// An `f32` or `f64`.
    Float(f64),
    /// Text.
    Text(String),
    /// The `Debug` text of a value of any other type.
    Other(String),
    /// The values of an `IN (?)`.
    List(Vec<Value>),
    /// A blob, to or from SQL.
    Bytes(Vec<u8>),
}

impl Value {
    /// A list to bind to `IN (?)`. An empty one matches nothing.
    pub fn list(values: impl IntoIterator<Item: Into<Value>>) -> Self {
        Self::List(values.into_iter().map(Into::into).collect())
    }
}

macro_rules! value_from {
    ($($source:ty),+ => |$value:ident| $conversion:expr) => {$(
        impl From<$source> for Value {
            #[inline]
            fn from($value: $source) -> Self {
                $conversion
            }
        }
    )+};
}

value_from!(bool => |flag| Self::Bool(flag));
value_from!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, usize => |n| Self::Int(n as i128));
value_from!(f64 => |number| Self::Float(number));
// By way of its digits, so that 0.1 stays 0.1.
value_from!(f32 => |number| Self::Float(number.to_string().parse().unwrap_or(number.into())));
value_from!(String => |text| Self::Text(text));
value_from!(Vec<u8> => |bytes| Self::Bytes(bytes));
value_from!(&[u8] => |bytes| Self::Bytes(bytes.to_vec()));
value_from!(&String, &str => |text| Self::Text(text.into()));

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Nil, Into::into)
    }
}

impl fmt::Display for Value {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => f.write_str("nil"),
            Self::Bool(flag) => write!(f, "{flag}"),
            Self::Int(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::Other(debug_text) => f.write_str(debug_text),
            Self::Bytes(bytes) => write!(f, "{bytes:?}"),
            Self::List(values) => {
                f.write_str("[")?;
                for (place, value) in values.iter().enumerate() {
                    if place > 0 {
                        f.write_str(", ")?;
                    }
                    write!(f, "{value}")?;
                }
                f.write_str("]")
            }
        }
    }
}
