//! A value in a text condition: either written in the text, or given for a `?`.

use super::lexer::Mistake;
use crate::schema::Constant;
use crate::value::Value;

pub struct Argument<'t> {
    /// Where it stands in the text, in bytes.
    pub offset: usize,
    pub value: Constant,
    /// A number as it was written. A type with the option `parse` reads these digits, since `value`
    /// may have rounded them.
    pub digits: Option<&'t str>,
}

impl Argument<'_> {
    /// The value that was given for the `?` at `offset`.
    #[inline]
    pub fn for_placeholder(offset: usize, value: &Value) -> Result<Self, Mistake> {
        let wrong_type = |advice| Mistake::new(offset, format!("wrong type of value: {advice}"));
        let value = match value {
            Value::Nil => Constant::Nil,
            Value::Bool(flag) => Constant::Bool(*flag),
            Value::Int(number) => Constant::Int(*number),
            Value::Float(number) => Constant::Float(*number),
            Value::Text(text) => Constant::Text(text.clone()),
            Value::List(_) => return Err(wrong_type("a list can stand only in `IN (?)`")),
            _ => return Err(wrong_type("bind a bool, a number or text")),
        };
        Ok(Self { offset, value, digits: None })
    }

    #[inline]
    pub fn is_nil(&self) -> bool {
        self.value == Constant::Nil
    }

    /// The text that a type's `FromStr` is given.
    #[inline]
    pub fn into_text(self) -> String {
        if let Some(digits) = self.digits {
            return digits.replace('_', "");
        }
        match self.value {
            Constant::Text(text) => text,
            Constant::Bool(flag) => flag.to_string(),
            Constant::Int(number) => number.to_string(),
            Constant::Float(number) => number.to_string(),
            _ => String::new(),
        }
    }
}
