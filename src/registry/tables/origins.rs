//! What a JSON load has noted of its records, so that a later load cannot take one for another.

use super::serials::Serial;
use crate::collections::FastMap;
use std::sync::Arc;

#[derive(Clone, Default, PartialEq)]
pub struct Origin {
    /// The input had `"id": null`, so its own ids may clash with this record's.
    pub is_id_made_up: bool,
    /// Its `type` in JSON:API.
    pub resource_type: Option<Arc<str>>,
    /// A hash of the object that the record was made from, if that had no id or key. Any other
    /// write clears it.
    pub fingerprint: Option<u64>,
}

/// The origins of one table's records.
///
/// Invariant: none is the default. Most records have nothing to note, and so take no room.
#[derive(Clone, Default)]
pub struct Origins(FastMap<Serial, Origin>);

impl Origins {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get(&self, serial: Serial) -> Origin {
        self.0.get(&serial).cloned().unwrap_or_default()
    }

    pub fn put(&mut self, serial: Serial, origin: Origin) {
        if origin == Origin::default() {
            self.0.remove(&serial);
        } else {
            self.0.insert(serial, origin);
        }
    }
}
