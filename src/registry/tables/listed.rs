//! Given rows in a given order: those of a load, of a group, or at the end of a route.

use super::serials::Serial;
use crate::collections::FastMap;
use once_cell::race::OnceBox;
use std::sync::Arc;

pub struct Listed {
    pub serials: Vec<Serial>,
    /// The inverse of `serials`, made when it is first asked for.
    positions: OnceBox<FastMap<Serial, u64>>,
}

impl Listed {
    pub fn new(serials: Vec<Serial>) -> Arc<Self> {
        Arc::new(Self { serials, positions: OnceBox::new() })
    }

    pub fn position(&self, serial: Serial) -> Option<u64> {
        let positions = self.positions.get_or_init(|| {
            let mut positions = FastMap::default();
            for (position, &serial) in self.serials.iter().enumerate() {
                positions.insert(serial, position as u64);
            }
            Box::new(positions)
        });
        positions.get(&serial).copied()
    }
}
