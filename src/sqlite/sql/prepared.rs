//! Statements as the log sees them: timed, and without their values.

use super::tokens::tokens;
use crate::trace::{self, Timer};
use rusqlite::CachedStatement;
use std::ops::{Deref, DerefMut};

/// What is in double quotes.
#[derive(Clone, Copy, PartialEq)]
pub enum Quoted {
    Names,
    /// In SQL that a user may have written, since SQLite takes an unknown name for text.
    NamesOrText,
}

/// A statement that the library has made. It is logged when it is dropped.
pub struct Prepared<'c> {
    pub(super) statement: CachedStatement<'c>,
    pub(super) sql: &'c str,
    pub(super) timer: Timer,
}

impl<'c> Deref for Prepared<'c> {
    type Target = CachedStatement<'c>;

    fn deref(&self) -> &Self::Target {
        &self.statement
    }
}

impl DerefMut for Prepared<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.statement
    }
}

impl Drop for Prepared<'_> {
    fn drop(&mut self) {
        trace::statement(self.timer, || masked(self.sql, Quoted::Names));
    }
}

/// The SQL without its comments, and with `?` for all that may be a value.
#[inline]
pub fn masked(sql: &str, quoted: Quoted) -> String {
    let mut text = String::new();
    let mut end_of_last = None;
    // A bare word is text there.
    let mut follows_default = false;
    for token in tokens(sql) {
        let is_value = match token.text.as_bytes() {
            [b'\'' | b'0'..=b'9', ..] | [b'x' | b'X', b'\'', ..] | [b'.', _, ..] => true,
            [b'"', ..] if quoted == Quoted::NamesOrText => true,
            [b'('] => false,
            _ => follows_default || token.is("TRUE") || token.is("FALSE"),
        };
        if end_of_last.is_some_and(|end| end < token.start) {
            text.push(' ');
        }
        // The number in `?1` is a place.
        let is_place = sql[..token.start].ends_with('?') && token.text.parse::<u16>().is_ok();
        text += if is_value && !is_place { "?" } else { token.text };
        end_of_last = Some(token.end());
        follows_default = token.is("DEFAULT");
    }
    text
}
