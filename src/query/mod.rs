//! Untyped queries: what one is made of, and how it runs.
//!
//! The path of a query such as `Pet::where_by(Pet::AGE.eq(3)).order(Pet::NAME).first()`:
//!
//! 1. `definition`: the typed relation builds a `Query`. It has a `source` of records, a filter of
//!    `condition`s, the user's closures, an order and a `window`. `text` makes conditions and
//!    orders from strings. Nothing has been read so far.
//! 2. `results` and `aggregate`: a method such as `nth` or `count` borrows the store, and starts an
//!    `evaluation`. If the source is a `union`, its operands run first.
//! 3. `run`: a `Run` asks `plan` for the `candidates`, which are the rows to look at. The planner
//!    asks the indexes by way of `finder`, and has special cases in `through`, `trial` and `front`.
//!    `explain` puts its choice into words.
//! 4. `matcher` applies the filter to the candidates, a block of up to 64 rows at a time. It runs a
//!    `subquery` when it first meets it. The run then calls the closures on the rows that are left.
//! 5. `sort` orders the matches, unless an index gave them in order. The run cuts them to the
//!    window, and returns their serials, which `results` turns into records.
//!
//! A query can hold other queries, in a union or in a condition. So `source` and `subquery` lead
//! back to step 1 for their data, and `subquery` to step 2 for its result.

mod aggregate;
mod candidates;
mod condition;
mod definition;
mod evaluation;
mod explain;
mod finder;
mod front;
mod like;
mod matcher;
mod plan;
mod results;
mod run;
mod side;
mod sort;
mod source;
mod subquery;
mod test;
mod text;
mod through;
mod trial;
mod union;
mod window;

pub use aggregate::{Grouping, Totals};
pub use condition::{Filter, Leaf, Target};
pub use definition::Query;
pub use like::Like;
pub use side::Side;
pub use sort::SortKey;
pub use source::Source;
pub use test::{Lookup, Predicate, Test, ValueList};
pub use text::{AmongFn, BetweenFn, Parsed, TextAccess};
