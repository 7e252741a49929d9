//! Random writes, transactions and queries, against a model made of plain `Vec`s.

use fastrand::Rng;
use lazy_record::{Error, Result, isolate, transaction};

#[derive(Clone, Debug)]
struct PlainItem {
    id: u64,
    colour: u8,
    size: Option<i32>,
    group: Option<u64>,
}

#[derive(Clone, Default)]
struct Plain {
    items: Vec<PlainItem>,
    /// An id, and its stored list.
    groups: Vec<(u64, Vec<u64>)>,
    highest_item: u64,
    highest_group: u64,
}

impl Plain {
    fn remove_items(&mut self, ids: &[u64]) {
        self.items.retain(|item| !ids.contains(&item.id));
        self.groups.iter_mut().for_each(|(_, picks)| picks.retain(|id| !ids.contains(id)));
    }
}

type Check = Box<dyn Fn(&PlainItem) -> bool>;

fn size(random: &mut Rng) -> Option<i32> {
    (random.u8(..6) > 0).then(|| random.i32(-20..20))
}

macro_rules! with_indexes {
    ($module:ident { $($indexes:tt)* }) => {
        mod $module {
            use super::*;
            use lazy_record::Condition;

            lazy_record::lazy_record! {
                struct Group { has_many { items: Item [inverse_of: group, dependent: destroy], picks: Item } }
                struct Item {
                    attrs { colour: u8, size: Option<i32> }
                    validates { colour: [less_than(9)] }
                    belongs_to { group: Group [optional] }
                    has_many { pickers: Group [inverse_of: picks] }
                    indexes { $($indexes)* }
                }
            }

            /// A condition in three forms: typed, as text if it can be, and as a plain closure.
            fn condition(random: &mut Rng, plain: &Plain, depth: u8) -> (Condition<Item>, Option<String>, Check) {
                let (colour, low, high) = (random.u8(..9), random.i32(-22..22), random.i32(-22..22));
                let id = random.u64(..=plain.highest_item);
                let group = random.u64(..=plain.highest_group);
                let leaf = |typed, text: String, check: Check| (typed, Some(text), check);
                match random.u8(..if depth == 0 { 10 } else { 14 }) {
                    0 => leaf(Item::COLOUR.eq(colour), format!("colour = {colour}"), Box::new(move |i| i.colour == colour)),
                    1 => leaf(Item::COLOUR.one_of([colour, 1, 1]), format!("colour IN ({colour}, 1)"), Box::new(move |i| [colour, 1].contains(&i.colour))),
                    2 => leaf(Item::SIZE.gt(low), format!("size > {low}"), Box::new(move |i| i.size.is_some_and(|s| s > low))),
                    3 => leaf(Item::SIZE.le(low), format!("size <= {low}"), Box::new(move |i| i.size.is_some_and(|s| s <= low))),
                    4 => leaf(Item::SIZE.in_range(low..=high), format!("size BETWEEN {low} AND {high}"), Box::new(move |i| i.size.is_some_and(|s| low <= s && s <= high))),
                    5 => leaf(Item::SIZE.is_none(), "size IS NULL".into(), Box::new(|i| i.size.is_none())),
                    6 => leaf(Item::ID.one_of((id..id + 12).rev()), format!("id >= {id} AND id < {}", id + 12), Box::new(move |i| (id..id + 12).contains(&i.id))),
                    7 => leaf(Item::GROUP_ID.eq(group), format!("group_id = {group}"), Box::new(move |i| i.group == Some(group))),
                    8 => leaf(Item::GROUP_ID.is_none(), "group_id = nil".into(), Box::new(|i| i.group.is_none())),
                    9 => {
                        let picks: Vec<u64> = plain.groups.iter().filter(|g| g.0 == group).flat_map(|g| g.1.clone()).collect();
                        (Item::PICKERS.matches(Group::ID.eq(group)), None, Box::new(move |i| picks.contains(&i.id)))
                    }
                    choice => {
                        let (a, b) = (condition(random, plain, depth - 1), condition(random, plain, depth - 1));
                        let text = |word| Some(format!("({}) {word} ({})", a.1.as_ref()?, b.1.as_ref()?));
                        match choice {
                            10 => (!a.0, a.1.map(|text| format!("NOT ({text})")), Box::new(move |i| !a.2(i))),
                            11 => (a.0.or(b.0), text("OR"), Box::new(move |i| a.2(i) || b.2(i))),
                            _ => (a.0.and(b.0), text("AND"), Box::new(move |i| a.2(i) && b.2(i))),
                        }
                    }
                }
            }

            fn query(random: &mut Rng, plain: &Plain) -> (ItemRelation<'static>, Vec<PlainItem>) {
                let (mut ours, mut items) = (Item::all(), plain.items.clone());
                match (random.u8(..8), random.choice(&plain.groups)) {
                    (0, Some((id, _))) => {
                        ours = (*Group::fetch(*id).unwrap().items()).clone();
                        items.retain(|item| item.group == Some(*id));
                    }
                    (1, Some((id, picks))) => {
                        ours = (*Group::fetch(*id).unwrap().picks()).clone();
                        items = picks.iter().map(|id| items.iter().find(|item| item.id == *id).unwrap().clone()).collect();
                    }
                    (2, _) => {
                        let (a, b) = (query(random, plain), query(random, plain));
                        ours = a.0.or(&b.0);
                        items.retain(|item| a.1.iter().chain(&b.1).any(|other| other.id == item.id));
                    }
                    _ => {}
                }
                for _ in 0..random.u8(..3) {
                    let (typed, text, check) = condition(random, plain, 2);
                    ours = match text.filter(|_| random.bool()) {
                        Some(text) => ours.where_str(&text).unwrap(),
                        None => ours.where_by(typed),
                    };
                    items.retain(|item| check(item));
                }
                if random.u8(..4) == 0 {
                    ours = ours.where_(|item| item.id() % 3 > 0);
                    items.retain(|item| item.id % 3 > 0);
                }
                match random.u8(..7) {
                    0 => (ours = ours.order(Item::SIZE), items.sort_by_key(|i| i.size)),
                    1 => (ours = ours.order(Item::SIZE.desc()).order(Item::COLOUR), items.sort_by_key(|i| (std::cmp::Reverse(i.size), i.colour))),
                    2 => (ours = ours.order_str("colour, size").unwrap(), items.sort_by_key(|i| (i.colour, i.size))),
                    3 => (ours = ours.order(Item::COLOUR.desc()), items.sort_by_key(|i| std::cmp::Reverse(i.colour))),
                    _ => ((), ()),
                };
                if random.u8(..4) == 0 {
                    ours = ours.reverse();
                    items.reverse();
                }
                if random.bool() {
                    let (limit, offset) = (random.usize(..12), random.usize(..4));
                    ours = ours.limit(limit).offset(offset);
                    items = items.into_iter().skip(offset).take(limit).collect();
                }
                (ours, items)
            }

            fn compare_a_query(random: &mut Rng, plain: &Plain) {
                let (ours, items) = query(random, plain);
                let rows: Vec<_> = items.iter().map(|i| (i.id, i.colour, i.size, i.group)).collect();
                assert_eq!(ours.pluck((Item::ID, Item::COLOUR, Item::SIZE, Item::GROUP_ID)), rows, "{}", ours.explain());
                assert_eq!((ours.count(), ours.is_empty()), (items.len(), items.is_empty()));
                let ids = [ours.first(), ours.nth(2), ours.last()].map(|item| item.map(|item| item.id()));
                assert_eq!(ids, [items.first(), items.get(2), items.last()].map(|item| item.map(|item| item.id)));
                let id = random.u64(..=plain.highest_item);
                assert_eq!(ours.find(id).is_some(), items.iter().any(|item| item.id == id));
                assert_eq!(ours.maximum(Item::SIZE), items.iter().filter_map(|item| item.size).max());
            }

            fn create(random: &mut Rng, plain: &mut Plain) {
                let given = (random.u8(..10) == 0).then(|| random.u64(..plain.highest_item + 3));
                let item = PlainItem {
                    id: given.unwrap_or(plain.highest_item + 1),
                    colour: random.u8(..10),
                    size: size(random),
                    group: random.choice(&plain.groups).map(|group| group.0).filter(|_| random.bool()),
                };
                let created = Item::new(|i| {
                    i.colour(item.colour).size(item.size).group_id(item.group);
                    given.into_iter().for_each(|id| _ = i.id(id));
                });
                let is_valid = item.colour < 9 && plain.items.iter().all(|other| other.id != item.id);
                assert_eq!(created.ok().map(|created| created.id()), is_valid.then_some(item.id));
                if is_valid {
                    plain.highest_item = plain.highest_item.max(item.id);
                    plain.items.push(item);
                }
            }

            fn write(random: &mut Rng, plain: &mut Plain, depth: u8) -> Result<()> {
                let item = random.choice(0..plain.items.len());
                let group = random.choice(0..plain.groups.len());
                match (random.u8(..40), item, group) {
                    (0 | 1, ..) => {
                        plain.highest_group += 1;
                        plain.groups.push((Group::new(|_| {})?.id(), Vec::new()));
                        assert_eq!(Group::last().unwrap().id(), plain.highest_group);
                    }
                    (2, _, Some(group)) => {
                        let (id, _) = plain.groups.remove(group);
                        Group::fetch(id)?.destroy()?;
                        let doomed: Vec<u64> = plain.items.iter().filter(|i| i.group == Some(id)).map(|i| i.id).collect();
                        plain.remove_items(&doomed);
                    }
                    (3..=5, Some(item), _) => {
                        Item::fetch(plain.items[item].id)?.destroy()?;
                        plain.remove_items(&[plain.items[item].id]);
                    }
                    (6..=9, Some(item), _) => {
                        plain.items[item].size = size(random);
                        Item::fetch(plain.items[item].id)?.update(|i| i.size = plain.items[item].size)?;
                    }
                    (10..=11, Some(item), Some(group)) => {
                        Group::fetch(plain.groups[group].0)?.items().push(&Item::fetch(plain.items[item].id)?)?;
                        plain.items[item].group = Some(plain.groups[group].0);
                    }
                    (12..=19, Some(item), Some(group)) => {
                        let (id, (owner, picks)) = (plain.items[item].id, &mut plain.groups[group]);
                        if picks.contains(&id) {
                            Item::fetch(id)?.pickers().remove(&Group::fetch(*owner)?)?;
                            picks.retain(|pick| *pick != id);
                        } else {
                            Group::fetch(*owner)?.picks().push(&Item::fetch(id)?)?;
                            picks.push(id);
                        }
                    }
                    (20, _, Some(group)) => {
                        let (ours, items) = query(random, plain);
                        Group::fetch(plain.groups[group].0)?.picks().replace(ours)?;
                        plain.groups[group].1 = items.iter().map(|item| item.id).collect();
                    }
                    (21..=22, ..) => {
                        let (ours, items) = query(random, plain);
                        let is_valid = items.iter().all(|item| item.colour < 8);
                        assert_eq!(ours.update_all(|i| i.colour += 1).ok(), is_valid.then_some(items.len()));
                        let changed = plain.items.iter_mut().filter(|i| is_valid && items.iter().any(|other| other.id == i.id));
                        changed.for_each(|item| item.colour += 1);
                    }
                    (23..=27, ..) if depth < 3 => {
                        let mut inner = plain.clone();
                        let outcome = transaction(|| {
                            for _ in 0..random.u8(..6) {
                                write(random, &mut inner, depth + 1).unwrap();
                                compare_a_query(random, &inner);
                            }
                            if random.bool() { Ok(()) } else { Err(Error::abort("at random")) }
                        });
                        if outcome.is_ok() {
                            *plain = inner;
                        }
                    }
                    _ => create(random, plain),
                }
                Ok(())
            }

            #[test]
            fn agrees_with_plain_vectors() {
                for seed in 0..12 {
                    let (random, plain) = (&mut Rng::with_seed(seed), &mut Plain::default());
                    isolate(|| {
                        // Some runs start with several pages of rows.
                        (0..seed % 3 * 170).for_each(|_| create(random, plain));
                        for _ in 0..300 {
                            write(random, plain, 0).unwrap();
                            compare_a_query(random, plain);
                        }
                    });
                }
            }
        }
    };
}

with_indexes!(unindexed {});
with_indexes!(indexed { colour, size [sorted] });
