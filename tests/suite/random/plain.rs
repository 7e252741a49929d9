//! What the registry should hold, kept by the plainest means.

use fastrand::Rng;

pub const VETOED_SIZE: i32 = 13;

/// What a hook puts in the unique attribute.
pub fn code_for(size: Option<i32>) -> Option<u16> {
    size.filter(|&size| size > 15).map(|size| size as u16)
}

pub fn size(random: &mut Rng) -> Option<i32> {
    (random.u8(..6) > 0).then(|| random.i32(-20..20))
}

#[derive(Clone, Debug)]
pub struct PlainItem {
    pub id: u64,
    pub colour: u8,
    pub size: Option<i32>,
    pub group: Option<u64>,
}

#[derive(Clone, Default)]
pub struct Plain {
    pub items: Vec<PlainItem>,
    /// An id, and its stored list.
    pub groups: Vec<(u64, Vec<u64>)>,
    pub highest_item: u64,
    pub highest_group: u64,
    pub saves: u32,
}

impl Plain {
    pub fn remove_items(&mut self, ids: &[u64]) {
        self.items.retain(|item| !ids.contains(&item.id));
        self.groups.iter_mut().for_each(|(_, picks)| picks.retain(|id| !ids.contains(id)));
    }

    /// Whether the rules and hooks let this version be saved.
    pub fn accepts(&self, item: &PlainItem) -> bool {
        let clashes = |other: &PlainItem| other.id != item.id && other.size == item.size;
        item.colour < 9
            && item.size != Some(VETOED_SIZE)
            && !(code_for(item.size).is_some() && self.items.iter().any(clashes))
    }

    /// The groups of the items that a group has picked.
    pub fn sources(&self, group: u64) -> Vec<u64> {
        let picks: Vec<_> =
            self.groups.iter().filter(|g| g.0 == group).flat_map(|g| &g.1).collect();
        self.items.iter().filter(|i| picks.contains(&&i.id)).filter_map(|i| i.group).collect()
    }
}
