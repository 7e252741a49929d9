//! The objects of the JSON benchmarks, as a model and as a plain struct.

use lazy_record::lazy_record;
use serde::{Deserialize, Serialize};

pub const COUNT: usize = 100_000;

lazy_record! {
    pub struct Item {
        attrs { title: String, city: String, note: Option<String>, price: f64, stock: u32, active: bool, rank: i64 }
        json {}
    }
}

#[derive(Deserialize, Serialize)]
pub struct PlainItem {
    id: u64,
    title: String,
    city: String,
    note: Option<String>,
    price: f64,
    stock: u32,
    active: bool,
    rank: i64,
}

/// An array of [`COUNT`] objects.
pub fn input() -> serde_json::Result<String> {
    let item = |id: u64| PlainItem {
        id,
        title: format!("Item {id}"),
        city: "Oslo".to_owned(),
        note: (id % 2 == 1).then(|| "new".to_owned()),
        price: id as f64 / 4.0,
        stock: id as u32 % 90,
        active: id % 3 == 1,
        rank: -(id as i64),
    };
    let items: Vec<PlainItem> = (1..=COUNT as u64).map(item).collect();
    serde_json::to_string(&items)
}
