//! The grammar of text conditions and orders.
//!
//! ```text
//! disjunction = conjunction { OR conjunction }
//! conjunction = factor { AND factor }
//! factor      = NOT factor | "(" disjunction ")" | comparison
//! comparison  = attribute ( operator value | IS [NOT] NULL | [NOT] worded_rule ) | bool_attribute
//! worded_rule = IN list | BETWEEN value AND value | LIKE value
//! order       = attribute [ASC | DESC] { "," attribute [ASC | DESC] }
//! ```

use super::argument::Argument;
use super::attribute::Attribute;
use super::comparison::Rule;
use super::lexer::{Mistake, Token, tokenize};
use crate::error::{Error, Result};
use crate::query::condition::Filter;
use crate::query::like::Like;
use crate::query::sort::SortKey;
use crate::schema::{Constant, Kind, Schema};
use crate::value::Value;
use std::ops::Bound::{Excluded, Included, Unbounded};

const MAX_BYTES: usize = 64 * 1024;
const MAX_DEPTH: usize = 64;
const MAX_GAPPED_STRETCH: usize = 1024;
const COMPARISONS: [&str; 8] = ["=", "==", "!=", "<>", "<", "<=", ">", ">="];

#[inline]
pub fn parse_condition(schema: &'static Schema, text: &str, values: &[Value]) -> Result<Filter> {
    parse(schema, text, values, |parser| {
        let filter = parser.disjunction(0)?;
        parser.finish("AND, OR or the end")?;
        Ok(filter)
    })
}

#[inline]
pub fn parse_order(schema: &'static Schema, text: &str) -> Result<Vec<SortKey>> {
    parse(schema, text, &[], |parser| {
        let mut keys = vec![parser.sort_key()?];
        while parser.accept(&[","]) {
            keys.push(parser.sort_key()?);
        }
        parser.finish("ASC, DESC, a comma or the end")?;
        Ok(keys)
    })
}

fn parse<T>(
    schema: &'static Schema,
    text: &str,
    values: &[Value],
    grammar: fn(&mut Parser<'_>) -> Result<T, Mistake>,
) -> Result<T> {
    let to_error = |Mistake { offset, message }| {
        let characters_before = text.char_indices().take_while(|&(at, _)| at < offset).count();
        Error::Query { model: schema.name, position: characters_before + 1, message }
    };
    if text.len() > MAX_BYTES {
        return Err(to_error(Mistake::new(MAX_BYTES, "the text is longer than 64 KiB")));
    }
    let tokens = tokenize(text).map_err(to_error)?;
    let mut parser = Parser { schema, tokens, next: 0, values, values_used: 0 };
    grammar(&mut parser).map_err(to_error)
}

struct Parser<'t> {
    schema: &'static Schema,
    /// Never empty: the last one stands for the end of the text.
    tokens: Vec<Token<'t>>,
    /// The place of the first token that has not been read.
    next: usize,
    /// One for each `?`.
    values: &'t [Value],
    values_used: usize,
}

impl<'t> Parser<'t> {
    #[inline]
    fn peek(&self, ahead: usize) -> &Token<'t> {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    /// Reads the next token if it is one of these.
    #[inline]
    fn accept(&mut self, spellings: &[&str]) -> bool {
        let found = spellings.iter().any(|spelling| self.peek(0).is(spelling));
        if found {
            self.next += 1;
        }
        found
    }

    #[inline]
    fn require(&mut self, spellings: &[&str], what: &str) -> Result<(), Mistake> {
        if self.accept(spellings) { Ok(()) } else { Err(self.peek(0).expected(what)) }
    }

    #[inline]
    fn finish(&mut self, what: &str) -> Result<(), Mistake> {
        self.require(&[""], what)?;
        let given = self.values.len();
        let used = self.values_used;
        if given > used {
            let message = format!("too many values: {given} given for {used} `?`");
            return Err(Mistake::new(self.peek(0).offset, message));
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
        let mut filter = self.factor(depth)?;
        while self.accept(&["and", "&&"]) {
            filter = filter.and(self.factor(depth)?);
        }
        Ok(filter)
    }

    #[inline]
    fn factor(&mut self, depth: usize) -> Result<Filter, Mistake> {
        if depth > MAX_DEPTH {
            let message = format!("nested more than {MAX_DEPTH} levels deep");
            return Err(Mistake::new(self.peek(0).offset, message));
        }
        // An attribute may be called `not`.
        let is_compared = self.peek(0).is_word() && COMPARISONS.contains(&self.peek(1).text);
        if !is_compared && self.accept(&["not", "!"]) {
            Ok(self.factor(depth + 1)?.negated())
        } else if self.accept(&["("]) {
            let filter = self.disjunction(depth + 1)?;
            self.require(&[")"], "AND, OR or `)`")?;
            Ok(filter)
        } else {
            self.comparison()
        }
    }

    #[inline]
    fn comparison(&mut self) -> Result<Filter, Mistake> {
        let attribute = self.attribute()?;
        let operator = self.peek(0).text;
        if self.accept(&COMPARISONS) {
            let value = self.value()?;
            return match operator {
                "<" => attribute.between(Unbounded, Excluded(value)),
                "<=" => attribute.between(Unbounded, Included(value)),
                ">" => attribute.between(Excluded(value), Unbounded),
                ">=" => attribute.between(Included(value), Unbounded),
                "!=" | "<>" => Ok(attribute.among(vec![value])?.negated()),
                _ => attribute.among(vec![value]),
            };
        }
        if self.accept(&["is"]) {
            let is_negated = self.accept(&["not"]);
            self.require(&["null", "nil"], "NULL")?;
            let is_nil = attribute.test(Rule::Equal(Constant::Nil));
            return Ok(if is_negated { is_nil.negated() } else { is_nil });
        }
        let is_negated = self.accept(&["not"]);
        match self.worded_rule(attribute)? {
            Some(filter) if is_negated => Ok(filter.negated()),
            Some(filter) => Ok(filter),
            None if attribute.column.kind() == Kind::Bool && !is_negated => {
                Ok(attribute.test(Rule::Equal(Constant::Bool(true))))
            }
            None => Err(self.peek(0).expected("a comparison, IN, BETWEEN, LIKE or IS")),
        }
    }

    /// `None` if the next token is not `IN`, `BETWEEN` or `LIKE`.
    #[inline]
    fn worded_rule(&mut self, attribute: Attribute) -> Result<Option<Filter>, Mistake> {
        let offset = self.peek(0).offset;
        let filter = if self.accept(&["in"]) {
            attribute.among(self.list()?)?
        } else if self.accept(&["between"]) {
            let low = self.value()?;
            self.require(&["and"], "AND")?;
            let high = self.value()?;
            attribute.between(Included(low), Included(high))?
        } else if self.accept(&["like"]) {
            attribute.test(Rule::Like(self.pattern(attribute, offset)?))
        } else {
            return Ok(None);
        };
        Ok(Some(filter))
    }

    /// What follows the `LIKE` at `offset`.
    #[inline]
    fn pattern(&mut self, attribute: Attribute, offset: usize) -> Result<Like, Mistake> {
        let needs_text = || {
            let name = attribute.column.name;
            Mistake::new(offset, format!("LIKE needs both `{name}` and the pattern to be text"))
        };
        if attribute.column.kind() != Kind::Text {
            return Err(needs_text());
        }
        let Constant::Text(pattern) = attribute.fit(self.value()?)? else {
            return Err(needs_text());
        };
        let like = Like::new(&pattern);
        if like.longest_gapped_stretch() > MAX_GAPPED_STRETCH {
            let message = format!(
                "between two `%`, a stretch with `_` in it may have at most {MAX_GAPPED_STRETCH} characters"
            );
            return Err(Mistake::new(offset, message));
        }
        Ok(like)
    }

    #[inline]
    fn list(&mut self) -> Result<Vec<Argument<'t>>, Mistake> {
        self.require(&["("], "`(`")?;
        let mut arguments = Vec::new();
        if self.accept(&[")"]) {
            return Ok(arguments);
        }
        loop {
            self.list_item(&mut arguments)?;
            if self.accept(&[")"]) {
                return Ok(arguments);
            }
            self.require(&[","], "a comma or `)`")?;
        }
    }

    /// Adds one value, or all of a list that was given for a `?`.
    #[inline]
    fn list_item(&mut self, arguments: &mut Vec<Argument<'t>>) -> Result<(), Mistake> {
        let offset = self.peek(0).offset;
        if let Some(Value::List(list)) = self.values.get(self.values_used) {
            if self.accept(&["?"]) {
                self.values_used += 1;
                for value in list {
                    arguments.push(Argument::for_placeholder(offset, value)?);
                }
                return Ok(());
            }
        }
        arguments.push(self.value()?);
        Ok(())
    }

    #[inline]
    fn attribute(&mut self) -> Result<Attribute, Mistake> {
        let token = self.peek(0);
        if !token.is_word() {
            return Err(token.expected("an attribute"));
        }
        let offset = token.offset;
        let name = token.text;
        self.next += 1;
        let Some((slot, column)) = self.schema.visible().find(|(_, column)| column.name == name)
        else {
            let known: Vec<&str> = self.schema.visible().map(|(_, column)| column.name).collect();
            let known = known.join(", ");
            let message = format!("unknown attribute `{name}`; the known ones are {known}");
            return Err(Mistake::new(offset, message));
        };
        Ok(Attribute { offset, slot, column })
    }

    #[inline]
    fn value(&mut self) -> Result<Argument<'t>, Mistake> {
        let token = self.peek(0).clone();
        let offset = token.offset;
        self.next += 1;
        let value = match token.literal {
            Some(text @ Constant::Text(_)) => text,
            Some(number) => {
                return Ok(Argument { offset, value: number, digits: Some(token.text) });
            }
            None if token.is("true") => Constant::Bool(true),
            None if token.is("false") => Constant::Bool(false),
            None if token.is("nil") || token.is("null") => Constant::Nil,
            None if token.is("?") => return self.placeholder(offset),
            None => return Err(token.expected("a value (text goes in quotes)")),
        };
        Ok(Argument { offset, value, digits: None })
    }

    #[inline]
    fn placeholder(&mut self, offset: usize) -> Result<Argument<'t>, Mistake> {
        let Some(value) = self.values.get(self.values_used) else {
            return Err(Mistake::new(offset, "no value was given for this `?`"));
        };
        self.values_used += 1;
        Argument::for_placeholder(offset, value)
    }

    #[inline]
    fn sort_key(&mut self) -> Result<SortKey, Mistake> {
        let attribute = self.attribute()?;
        let descending = if self.accept(&["asc"]) { false } else { self.accept(&["desc"]) };
        Ok(SortKey { slot: attribute.slot, compare: attribute.order()?, descending })
    }
}
