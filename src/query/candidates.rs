//! The rows that a run looks at.

use super::Listed;
use super::lookup::Rows;
use crate::registry::{Block, Links, Serial, SerialSet, Table, Visit, each};
use std::borrow::Cow;
use std::ops::ControlFlow;

/// In the order of the source.
pub enum Candidates<'s> {
    Table,
    Set(&'s SerialSet),
    Serials(Cow<'s, [Serial]>),
    Listed(&'s Listed),
    List { links: &'s Links, from: Serial, backward: bool },
}

impl Candidates<'_> {
    pub fn each_block(
        &self,
        table: &Table,
        reversed: bool,
        visit: Visit<'_, Block>,
    ) -> ControlFlow<()> {
        let one_by_one = |serial: Serial| visit(Block::of(serial));
        match self {
            Self::Table => table.each_block(reversed, visit),
            Self::Set(set) => set.each_block(reversed, visit),
            Self::Serials(serials) => each(serials.iter().copied(), reversed, one_by_one),
            Self::Listed(listed) => each(listed.serials.iter().copied(), reversed, one_by_one),
            Self::List { links, from, backward: true } => {
                each(links.owners(*from), reversed, one_by_one)
            }
            Self::List { links, from, .. } => each(links.members(*from), reversed, one_by_one),
        }
    }

    /// Those of `rows` that are among these, in the order of these.
    pub fn narrowed_to(&self, rows: Rows<'_>) -> Candidates<'static> {
        let position = |serial: Serial| match self {
            Self::Table => Some(serial),
            Self::Set(set) => set.contains(serial).then_some(serial),
            Self::Serials(serials) => serials.contains(&serial).then_some(serial),
            Self::Listed(listed) => listed.position(serial),
            Self::List { links, from, backward: true } => {
                links.position(serial, *from).and(Some(serial))
            }
            Self::List { links, from, .. } => links.position(*from, serial),
        };
        let mut placed: Vec<(u64, Serial)> = rows
            .into_vec()
            .into_iter()
            .filter_map(|serial| Some((position(serial)?, serial)))
            .collect();
        placed.sort_unstable();
        Candidates::Serials(placed.into_iter().map(|(_, serial)| serial).collect())
    }
}
