//! The grammar of text conditions and orders.

use super::comparison::{Comparison, Rule, fit};
use super::lexer::{Mistake, Token, tokenize};
use crate::error::{Error, Result};
use crate::query::{Filter, Like, SortKey};
use crate::schema::{ColumnInfo, Constant, Kind, Schema, compare};
use crate::value::Value;
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::sync::Arc;
use std::time::SystemTime;

const MAX_BYTES: usize = 64 * 1024;
const MAX_DEPTH: usize = 64;
const MAX_GAPPED_RUN: usize = 1024;
const COMPARISONS: [&str; 8] = ["=", "==", "!=", "<>", "<", "<=", ">", ">="];

pub fn parse_condition(schema: &'static Schema, text: &str, values: &[Value]) -> Result<Filter> {
    parse(schema, text, values, |parser| {
        let filter = parser.disjunction(0)?;
        parser.finish("AND, OR or the end").map(|()| filter)
    })
}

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
    fn peek(&self, ahead: usize) -> &Token<'t> {
        &self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn accept(&mut self, spellings: &[&str]) -> bool {
        let found = spellings.iter().any(|spelling| self.peek(0).is(spelling));
        self.next += usize::from(found);
        found
    }

    fn require(&mut self, spellings: &[&str], what: &str) -> Result<(), Mistake> {
        if self.accept(spellings) { Ok(()) } else { Err(self.peek(0).expected(what)) }
    }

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

    fn disjunction(&mut self, depth: usize) -> Result<Filter, Mistake> {
        let mut filter = self.conjunction(depth)?;
        while self.accept(&["or", "||"]) {
            filter = filter.or(self.conjunction(depth)?);
        }
        Ok(filter)
    }

    fn conjunction(&mut self, depth: usize) -> Result<Filter, Mistake> {
        let mut filter = self.operand(depth)?;
        while self.accept(&["and", "&&"]) {
            filter = filter.and(self.operand(depth)?);
        }
        Ok(filter)
    }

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

    fn comparison(&mut self) -> Result<Filter, Mistake> {
        let (slot, column) = self.attribute()?;
        let operator = self.peek(0).text;
        let (rule, negated) = if self.accept(&COMPARISONS) {
            let value = self.value(column)?;
            let rule = match operator {
                "<" => Rule::Between(Unbounded, Excluded(value)),
                "<=" => Rule::Between(Unbounded, Included(value)),
                ">" => Rule::Between(Excluded(value), Unbounded),
                ">=" => Rule::Between(Included(value), Unbounded),
                _ => Rule::Equal(value),
            };
            (rule, matches!(operator, "!=" | "<>"))
        } else if self.accept(&["is"]) {
            let negated = self.accept(&["not"]);
            self.require(&["null", "nil"], "NULL")?;
            (Rule::Equal(Constant::Nil), negated)
        } else {
            let negated = self.accept(&["not"]);
            (self.worded_rule(column, negated)?, negated)
        };
        let filter = Filter::comparison(column, slot, Arc::new(Comparison { column, rule }));
        Ok(if negated { filter.negated() } else { filter })
    }

    fn worded_rule(&mut self, column: &ColumnInfo, negated: bool) -> Result<Rule, Mistake> {
        let offset = self.peek(0).offset;
        if self.accept(&["in"]) {
            self.list(column).map(Rule::among)
        } else if self.accept(&["between"]) {
            let low = self.value(column)?;
            self.require(&["and"], "AND")?;
            Ok(Rule::Between(Included(low), Included(self.value(column)?)))
        } else if self.accept(&["like"]) {
            match (column.kind() == Kind::Text).then(|| self.value(column)).transpose()? {
                Some(Constant::Text(pattern)) => match Like::new(&pattern) {
                    like if like.longest_gapped_run() <= MAX_GAPPED_RUN => Ok(Rule::Like(like)),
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
            Ok(Rule::Equal(Constant::Bool(true)))
        } else {
            Err(self.peek(0).expected("a comparison, IN, BETWEEN, LIKE or IS"))
        }
    }

    fn list(&mut self, column: &ColumnInfo) -> Result<Vec<Constant>, Mistake> {
        self.require(&["("], "`(`")?;
        let mut values = Vec::new();
        while !self.accept(&[")"]) {
            if !values.is_empty() {
                self.require(&[","], "a comma or `)`")?;
            }
            values.push(self.value(column)?);
        }
        Ok(values)
    }

    fn attribute(&mut self) -> Result<(usize, &'static ColumnInfo), Mistake> {
        let token = self.peek(0).clone();
        if !token.is_word() {
            return Err(token.expected("an attribute"));
        }
        self.next += 1;
        self.schema.visible().find(|(_, column)| column.name == token.text).ok_or_else(|| {
            let known: Vec<&str> = self.schema.visible().map(|(_, column)| column.name).collect();
            let known = known.join(", ");
            (
                token.offset,
                format!("unknown attribute `{}`; the known ones are {known}", token.text),
            )
        })
    }

    fn value(&mut self, column: &ColumnInfo) -> Result<Constant, Mistake> {
        let token = self.peek(0).clone();
        let value = match &token.literal {
            Some(literal) => literal.clone(),
            None if token.is("true") || token.is("false") => Constant::Bool(token.is("true")),
            None if token.is("nil") || token.is("null") => Constant::Nil,
            None if token.is("?") => {
                self.values_used += 1;
                let missing = || (token.offset, "no value was given for this `?`".to_owned());
                match self.values.get(self.values_used - 1).ok_or_else(missing)? {
                    Value::Nil => Constant::Nil,
                    Value::Bool(flag) => Constant::Bool(*flag),
                    Value::Int(number) => Constant::Int(*number),
                    Value::Float(number) => Constant::Float(*number),
                    Value::Text(text) => Constant::Text(text.clone()),
                    Value::Other(_) => {
                        return Err((
                            token.offset,
                            "wrong type of value: this one has only its `Debug` text".to_owned(),
                        ));
                    }
                }
            }
            None => return Err(token.expected("a value (text goes in quotes)")),
        };
        self.next += 1;
        fit(value, column).map_err(|needed| {
            (token.offset, format!("wrong type of value: `{}` needs {needed}", column.name))
        })
    }

    fn sort_key(&mut self) -> Result<SortKey, Mistake> {
        let offset = self.peek(0).offset;
        let (slot, column) = self.attribute()?;
        if column.kind() == Kind::Other && !column.is_time {
            let name = column.name;
            return Err((
                offset,
                format!("text cannot order by the type of `{name}`: use `order`"),
            ));
        }
        let descending = !self.accept(&["asc"]) && self.accept(&["desc"]);
        // `compare` serves only types that are not scalars, which leaves the times.
        Ok(SortKey { slot, compare: compare::<SystemTime>, descending })
    }
}
