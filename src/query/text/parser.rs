//! The grammar of text conditions and orders.

use super::comparison::Rule;
use super::lexer::{Mistake, Token, tokenize};
use super::operand::{Attribute, Operand};
use crate::error::{Error, Result};
use crate::query::{Filter, Like, SortKey};
use crate::schema::{Constant, Kind, Schema};
use crate::value::Value;
use std::ops::Bound::{Excluded, Included, Unbounded};

const MAX_BYTES: usize = 64 * 1024;
const MAX_DEPTH: usize = 64;
const MAX_GAPPED_RUN: usize = 1024;
const COMPARISONS: [&str; 8] = ["=", "==", "!=", "<>", "<", "<=", ">", ">="];

#[inline]
pub fn parse_condition(schema: &'static Schema, text: &str, values: &[Value]) -> Result<Filter> {
    parse(schema, text, values, |parser| {
        let filter = parser.disjunction(0)?;
        parser.finish("AND, OR or the end").map(|()| filter)
    })
}

#[inline]
pub fn parse_order(schema: &'static Schema, text: &str) -> Result<Vec<SortKey>> {
    parse(schema, text, &[], |parser| {
        let mut keys = vec![parser.sort_key()?];
        while parser.accept(&[","]) {
            keys.push(parser.sort_key()?);
        }
        parser.finish("ASC, DESC, a comma or the end").map(|()| keys)
    })
}

fn parse<T>(
    schema: &'static Schema,
    text: &str,
    values: &[Value],
    grammar: fn(&mut Parser<'_>) -> Result<T, Mistake>,
) -> Result<T> {
    let tokens = if text.len() > MAX_BYTES {
        Err((MAX_BYTES, "the text is longer than 64 KiB".to_owned()))
    } else {
        tokenize(text)
    };
    tokens
        .and_then(|tokens| grammar(&mut Parser { schema, tokens, next: 0, values, values_used: 0 }))
        .map_err(|(offset, message)| {
            let before = text.char_indices().take_while(|&(at, _)| at < offset).count();
            Error::Query { model: schema.name, position: before + 1, message }
        })
}

struct Parser<'t> {
    schema: &'static Schema,
    tokens: Vec<Token<'t>>,
    next: usize,
    values: &'t [Value],
    values_used: usize,
}

impl<'t> Parser<'t> {
    #[inline]
    fn peek(&self, ahead: usize) -> &Token<'t> {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    #[inline]
    fn accept(&mut self, spellings: &[&str]) -> bool {
        let found = spellings.iter().any(|spelling| self.peek(0).is(spelling));
        self.next += usize::from(found);
        found
    }

    #[inline]
    fn require(&mut self, spellings: &[&str], what: &str) -> Result<(), Mistake> {
        if self.accept(spellings) { Ok(()) } else { Err(self.peek(0).expected(what)) }
    }

    #[inline]
    fn finish(&mut self, what: &str) -> Result<(), Mistake> {
        self.require(&[""], what)?;
        let (given, used) = (self.values.len(), self.values_used);
        if given > used {
            return Err((
                self.peek(0).offset,
                format!("too many values: {given} given for {used} `?`"),
            ));
        }
        Ok(())
    }

    #[inline]
    fn disjunction(&mut self, depth: usize) -> Result<Filter, Mistake> {
        let mut filter = self.conjunction(depth)?;
        while self.accept(&["or", "||"]) {
            filter = filter.or(self.conjunction(depth)?);
        }
        Ok(filter)
    }

    #[inline]
    fn conjunction(&mut self, depth: usize) -> Result<Filter, Mistake> {
        let mut filter = self.operand(depth)?;
        while self.accept(&["and", "&&"]) {
            filter = filter.and(self.operand(depth)?);
        }
        Ok(filter)
    }

    #[inline]
    fn operand(&mut self, depth: usize) -> Result<Filter, Mistake> {
        if depth > MAX_DEPTH {
            return Err((self.peek(0).offset, format!("nested more than {MAX_DEPTH} levels deep")));
        }
        // An attribute may be called `not`.
        let is_compared = self.peek(0).is_word() && COMPARISONS.contains(&self.peek(1).text);
        if !is_compared && self.accept(&["not", "!"]) {
            Ok(self.operand(depth + 1)?.negated())
        } else if self.accept(&["("]) {
            let filter = self.disjunction(depth + 1)?;
            self.require(&[")"], "AND, OR or `)`").map(|()| filter)
        } else {
            self.comparison()
        }
    }

    #[inline]
    fn comparison(&mut self) -> Result<Filter, Mistake> {
        let (attribute, operator) = (self.attribute()?, self.peek(0).text);
        let (filter, negated) = if self.accept(&COMPARISONS) {
            let value = self.value()?;
            let filter = match operator {
                "<" => attribute.between(Unbounded, Excluded(value)),
                "<=" => attribute.between(Unbounded, Included(value)),
                ">" => attribute.between(Excluded(value), Unbounded),
                ">=" => attribute.between(Included(value), Unbounded),
                _ => attribute.among(vec![value]),
            };
            (filter?, matches!(operator, "!=" | "<>"))
        } else if self.accept(&["is"]) {
            let negated = self.accept(&["not"]);
            self.require(&["null", "nil"], "NULL")?;
            (attribute.test(Rule::Equal(Constant::Nil)), negated)
        } else {
            let negated = self.accept(&["not"]);
            (self.worded_rule(attribute, negated)?, negated)
        };
        Ok(if negated { filter.negated() } else { filter })
    }

    #[inline]
    fn worded_rule(&mut self, attribute: Attribute, negated: bool) -> Result<Filter, Mistake> {
        let (offset, column) = (self.peek(0).offset, attribute.column);
        if self.accept(&["in"]) {
            attribute.among(self.list()?)
        } else if self.accept(&["between"]) {
            let low = self.value()?;
            self.require(&["and"], "AND")?;
            attribute.between(Included(low), Included(self.value()?))
        } else if self.accept(&["like"]) {
            match (column.kind() == Kind::Text).then(|| attribute.fit(self.value()?)).transpose()? {
                Some(Constant::Text(pattern)) => match Like::new(&pattern) {
                    like if like.longest_gapped_run() <= MAX_GAPPED_RUN => {
                        Ok(attribute.test(Rule::Like(like)))
                    }
                    _ => Err((
                        offset,
                        format!(
                            "between two `%`, a stretch with `_` in it may have at most {MAX_GAPPED_RUN} characters"
                        ),
                    )),
                },
                _ => Err((
                    offset,
                    format!("LIKE needs both `{}` and the pattern to be text", column.name),
                )),
            }
        } else if column.kind() == Kind::Bool && !negated {
            Ok(attribute.test(Rule::Equal(Constant::Bool(true))))
        } else {
            Err(self.peek(0).expected("a comparison, IN, BETWEEN, LIKE or IS"))
        }
    }

    #[inline]
    fn list(&mut self) -> Result<Vec<Operand<'t>>, Mistake> {
        self.require(&["("], "`(`")?;
        let (mut values, mut is_first) = (Vec::new(), true);
        while !self.accept(&[")"]) {
            if !std::mem::take(&mut is_first) {
                self.require(&[","], "a comma or `)`")?;
            }
            let offset = self.peek(0).offset;
            match self.values.get(self.values_used) {
                Some(Value::List(list)) if self.accept(&["?"]) => {
                    self.values_used += 1;
                    for value in list {
                        values.push(Operand::bound(offset, value)?);
                    }
                }
                _ => values.push(self.value()?),
            }
        }
        Ok(values)
    }

    #[inline]
    fn attribute(&mut self) -> Result<Attribute, Mistake> {
        let token @ &Token { offset, text, .. } = self.peek(0);
        if !token.is_word() {
            return Err(token.expected("an attribute"));
        }
        self.next += 1;
        let Some((slot, column)) = self.schema.visible().find(|(_, column)| column.name == text)
        else {
            let known: Vec<&str> = self.schema.visible().map(|(_, column)| column.name).collect();
            return Err((
                offset,
                format!("unknown attribute `{text}`; the known ones are {}", known.join(", ")),
            ));
        };
        Ok(Attribute { offset, slot, column })
    }

    #[inline]
    fn value(&mut self) -> Result<Operand<'t>, Mistake> {
        let token = self.peek(0).clone();
        let offset = token.offset;
        self.next += 1;
        let (value, digits) = match token.literal {
            Some(text @ Constant::Text(_)) => (text, None),
            Some(number) => (number, Some(token.text)),
            None if token.is("true") || token.is("false") => {
                (Constant::Bool(token.is("true")), None)
            }
            None if token.is("nil") || token.is("null") => (Constant::Nil, None),
            None if token.is("?") => {
                self.values_used += 1;
                let missing = || (offset, "no value was given for this `?`".to_owned());
                return Operand::bound(
                    offset,
                    self.values.get(self.values_used - 1).ok_or_else(missing)?,
                );
            }
            None => return Err(token.expected("a value (text goes in quotes)")),
        };
        Ok(Operand { offset, value, digits })
    }

    #[inline]
    fn sort_key(&mut self) -> Result<SortKey, Mistake> {
        let attribute = self.attribute()?;
        let descending = !self.accept(&["asc"]) && self.accept(&["desc"]);
        Ok(SortKey { slot: attribute.slot, compare: attribute.order()?, descending })
    }
}
