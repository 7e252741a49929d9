//! From the values in a text condition to a test of one attribute.

use super::comparison::{Comparison, Rule, fit};
use super::lexer::Mistake;
use super::parsed::{Parsed, TextAccess};
use crate::query::Filter;
use crate::schema::{ColumnInfo, CompareFn, Constant, Kind, cast, compare};
use crate::value::Value;
use std::ops::Bound;
use std::sync::Arc;
use std::time::SystemTime;

/// A value, where it stands, and how it was typed.
pub struct Operand<'t> {
    pub offset: usize,
    pub value: Constant,
    pub digits: Option<&'t str>,
}

#[derive(Clone, Copy)]
pub struct Attribute {
    pub offset: usize,
    pub slot: usize,
    pub column: &'static ColumnInfo,
}

impl Operand<'_> {
    #[inline]
    pub fn bound(offset: usize, value: &Value) -> Result<Self, Mistake> {
        let value = match value {
            Value::Nil => Constant::Nil,
            Value::Bool(flag) => Constant::Bool(*flag),
            Value::Int(number) => Constant::Int(*number),
            Value::Float(number) => Constant::Float(*number),
            Value::Text(text) => Constant::Text(text.clone()),
            Value::List(_) => {
                return Err((
                    offset,
                    "wrong type of value: a list can stand only in `IN (?)`".to_owned(),
                ));
            }
            _ => {
                return Err((
                    offset,
                    "wrong type of value: bind a bool, a number or text".to_owned(),
                ));
            }
        };
        Ok(Self { offset, value, digits: None })
    }
}

impl Attribute {
    #[inline]
    fn access(self) -> Option<&'static TextAccess> {
        self.column.parser.filter(|_| self.column.kind() == Kind::Other).map(|access| cast(access))
    }

    #[inline]
    pub fn test(self, rule: Rule) -> Filter {
        Filter::comparison(
            self.column,
            self.slot,
            Arc::new(Comparison { column: self.column, rule }),
        )
    }

    #[inline]
    pub fn fit(self, Operand { offset, value, .. }: Operand<'_>) -> Result<Constant, Mistake> {
        fit(value, self.column).map_err(|needed| {
            (offset, format!("wrong type of value: `{}` needs {needed}", self.column.name))
        })
    }

    #[inline]
    fn parse(self, access: &TextAccess, operand: Operand<'_>) -> Result<Parsed, Mistake> {
        let text = match (operand.digits, operand.value) {
            (Some(digits), _) => digits.replace('_', ""),
            (_, Constant::Text(text)) => text,
            (_, Constant::Bool(flag)) => flag.to_string(),
            (_, Constant::Int(number)) => number.to_string(),
            (_, Constant::Float(number)) => number.to_string(),
            _ => String::new(),
        };
        (access.parse)(&text).ok_or_else(|| {
            let shown: String = text.chars().take(40).collect();
            (
                operand.offset,
                format!("wrong value: {shown:?} is not one that `{}` can have", self.column.name),
            )
        })
    }

    #[inline]
    fn lacks(self, what: &str, needed: &str) -> Mistake {
        (
            self.offset,
            format!(
                "{what} needs `{needed}`, which the type of `{}` does not have",
                self.column.name
            ),
        )
    }

    #[inline]
    pub fn among(self, operands: Vec<Operand<'_>>) -> Result<Filter, Mistake> {
        let Some(access) = self.access() else {
            let mut values: Vec<Constant> =
                operands.into_iter().map(|operand| self.fit(operand)).collect::<Result<_, _>>()?;
            return Ok(self.test(if values.len() == 1 {
                Rule::Equal(values.remove(0))
            } else {
                Rule::among(values)
            }));
        };
        let (nils, others): (Vec<_>, Vec<_>) =
            operands.into_iter().partition(|operand| operand.value == Constant::Nil);
        let is_nil = self.test(Rule::Equal(Constant::Nil));
        if others.is_empty() && !nils.is_empty() {
            return Ok(is_nil);
        }
        let among = access.among.ok_or_else(|| self.lacks("`=` or `IN`", "PartialEq"))?;
        let values = others
            .into_iter()
            .map(|operand| self.parse(access, operand))
            .collect::<Result<_, _>>()?;
        let filter = among(self.column, self.slot, values);
        Ok(if nils.is_empty() { filter } else { filter.or(is_nil) })
    }

    #[inline]
    pub fn between(
        self,
        low: Bound<Operand<'_>>,
        high: Bound<Operand<'_>>,
    ) -> Result<Filter, Mistake> {
        let Some(access) = self.access() else {
            let fit = |bound| try_map(bound, |operand| self.fit(operand));
            return Ok(self.test(Rule::Between(fit(low)?, fit(high)?)));
        };
        let (between, _) = access.order.ok_or_else(|| self.lacks("a range", "PartialOrd"))?;
        if [&low, &high].iter().any(|bound| matches!(bound, Bound::Included(end) | Bound::Excluded(end) if end.value == Constant::Nil)) {
            return Ok(Filter::nothing());
        }
        let parse = |bound| try_map(bound, |operand| self.parse(access, operand));
        Ok(between(self.column, self.slot, parse(low)?, parse(high)?))
    }

    #[inline]
    pub fn order(self) -> Result<CompareFn, Mistake> {
        match self.access() {
            Some(access) => Ok(access.order.ok_or_else(|| self.lacks("an order", "PartialOrd"))?.1),
            // A scalar compares itself, which leaves the times.
            None if self.column.kind() != Kind::Other || self.column.is_time => {
                Ok(compare::<SystemTime>)
            }
            None => {
                let name = self.column.name;
                Err((
                    self.offset,
                    format!(
                        "text cannot order by the type of `{name}`: use `order`, or give it the option `[parse]`"
                    ),
                ))
            }
        }
    }
}

fn try_map<A, B>(
    bound: Bound<A>,
    convert: impl FnOnce(A) -> Result<B, Mistake>,
) -> Result<Bound<B>, Mistake> {
    Ok(match bound {
        Bound::Included(end) => Bound::Included(convert(end)?),
        Bound::Excluded(end) => Bound::Excluded(convert(end)?),
        Bound::Unbounded => Bound::Unbounded,
    })
}
