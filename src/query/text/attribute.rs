//! Turns an attribute that the text names, and its arguments, into a condition or an order.

use super::argument::Argument;
use super::comparison::{Comparison, Rule, fit};
use super::lexer::Mistake;
use super::parsed::{Parsed, TextAccess};
use crate::query::condition::Filter;
use crate::schema::{ColumnInfo, CompareFn, Constant, Kind, cast, compare};
use std::ops::Bound;
use std::sync::Arc;
use std::time::SystemTime;

#[derive(Clone, Copy)]
pub struct Attribute {
    /// Where its name stands in the text, in bytes.
    pub offset: usize,
    pub slot: usize,
    pub column: &'static ColumnInfo,
}

impl Attribute {
    /// What the option `parse` gives. A scalar has no need of it.
    #[inline]
    fn access(self) -> Option<&'static TextAccess> {
        if self.column.kind() != Kind::Other {
            return None;
        }
        Some(cast(self.column.parser?))
    }

    #[inline]
    pub fn test(self, rule: Rule) -> Filter {
        let comparison = Comparison { column: self.column, rule };
        Filter::comparison(self.column, self.slot, Arc::new(comparison))
    }

    /// The argument as this scalar attribute would hold it.
    #[inline]
    pub fn fit(self, argument: Argument<'_>) -> Result<Constant, Mistake> {
        fit(argument.value, self.column).map_err(|needed| {
            let name = self.column.name;
            Mistake::new(argument.offset, format!("wrong type of value: `{name}` needs {needed}"))
        })
    }

    /// The argument as the attribute's own `FromStr` reads it.
    #[inline]
    fn parse(self, access: &TextAccess, argument: Argument<'_>) -> Result<Parsed, Mistake> {
        let offset = argument.offset;
        let text = argument.into_text();
        (access.parse)(&text).ok_or_else(|| {
            let shown: String = text.chars().take(40).collect();
            let name = self.column.name;
            let message = format!("wrong value: {shown:?} is not one that `{name}` can have");
            Mistake::new(offset, message)
        })
    }

    #[inline]
    fn lacks_trait(self, what: &str, needed: &str) -> Mistake {
        let name = self.column.name;
        let message = format!("{what} needs `{needed}`, which the type of `{name}` does not have");
        Mistake::new(self.offset, message)
    }

    /// The condition for `=` and for `IN`.
    #[inline]
    pub fn among(self, arguments: Vec<Argument<'_>>) -> Result<Filter, Mistake> {
        if let Some(access) = self.access() {
            return self.among_parsed(access, arguments);
        }
        let mut values = Vec::new();
        for argument in arguments {
            values.push(self.fit(argument)?);
        }
        let rule =
            if values.len() == 1 { Rule::Equal(values.remove(0)) } else { Rule::among(values) };
        Ok(self.test(rule))
    }

    /// `FromStr` cannot give a `None`, so a nil among the arguments becomes a condition of its own.
    #[inline]
    fn among_parsed(
        self,
        access: &TextAccess,
        mut arguments: Vec<Argument<'_>>,
    ) -> Result<Filter, Mistake> {
        let has_nil = arguments.iter().any(Argument::is_nil);
        arguments.retain(|argument| !argument.is_nil());
        let is_nil = self.test(Rule::Equal(Constant::Nil));
        if has_nil && arguments.is_empty() {
            return Ok(is_nil);
        }
        let among = access.among.ok_or_else(|| self.lacks_trait("`=` or `IN`", "PartialEq"))?;
        let mut values = Vec::new();
        for argument in arguments {
            values.push(self.parse(access, argument)?);
        }
        let filter = among(self.column, self.slot, values);
        Ok(if has_nil { filter.or(is_nil) } else { filter })
    }

    /// The condition for `BETWEEN`, and for `<` and its like.
    #[inline]
    pub fn between(
        self,
        low: Bound<Argument<'_>>,
        high: Bound<Argument<'_>>,
    ) -> Result<Filter, Mistake> {
        let Some(access) = self.access() else {
            let fit = |bound| try_map(bound, |argument| self.fit(argument));
            return Ok(self.test(Rule::Between(fit(low)?, fit(high)?)));
        };
        let (between, _) = access.order.ok_or_else(|| self.lacks_trait("a range", "PartialOrd"))?;
        if ends_at_nil(&low) || ends_at_nil(&high) {
            return Ok(Filter::nothing());
        }
        let parse = |bound| try_map(bound, |argument| self.parse(access, argument));
        Ok(between(self.column, self.slot, parse(low)?, parse(high)?))
    }

    /// How two values of the attribute are compared in an order.
    #[inline]
    pub fn order(self) -> Result<CompareFn, Mistake> {
        if let Some(access) = self.access() {
            let (_, compare) =
                access.order.ok_or_else(|| self.lacks_trait("an order", "PartialOrd"))?;
            return Ok(compare);
        }
        // Scalars are compared without this function, so only a time ever reaches it.
        if self.column.kind() != Kind::Other || self.column.is_time {
            return Ok(compare::<SystemTime>);
        }
        let name = self.column.name;
        let advice = "use `order`, or give it the option `[parse]`";
        Err(Mistake::new(
            self.offset,
            format!("text cannot order by the type of `{name}`: {advice}"),
        ))
    }
}

#[inline]
fn ends_at_nil(bound: &Bound<Argument<'_>>) -> bool {
    match bound {
        Bound::Included(end) | Bound::Excluded(end) => end.is_nil(),
        Bound::Unbounded => false,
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
