//! Random writes, each made to the registry and to the plain model.

use super::super::plain::{Plain, PlainItem, size};
use super::queries::{compare_a_query, query};
use super::{Group, Item, Tally};
use crate::registry_kind::RegistryKind;
use fastrand::Rng;
use lazy_record::{Error, Event, Observer, Result, isolate, observe, transaction};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

fn create(random: &mut Rng, plain: &mut Plain, may_give_id: bool) {
    let given = (may_give_id && random.u8(..10) == 0).then(|| random.u64(..plain.highest_item + 3));
    let item = PlainItem {
        id: given.unwrap_or(plain.highest_item + 1),
        colour: random.u8(..10),
        size: size(random),
        group: random.choice(&plain.groups).map(|group| group.0).filter(|_| random.u8(..4) > 0),
    };
    let created = Item::new(|i| {
        i.colour(item.colour).size(item.size).group_id(item.group);
        given.into_iter().for_each(|id| _ = i.id(id));
    });
    let is_valid = plain.accepts(&item) && plain.items.iter().all(|other| other.id != item.id);
    assert_eq!(created.ok().map(|created| created.id()), is_valid.then_some(item.id));
    if is_valid {
        plain.highest_item = plain.highest_item.max(item.id);
        plain.items.push(item);
        plain.saves += 1;
    }
}

fn create_group(plain: &mut Plain) {
    plain.highest_group += 1;
    plain.groups.push((plain.highest_group, Vec::new()));
    assert_eq!(Group::new(|_| {}).unwrap().id(), plain.highest_group);
}

fn write(random: &mut Rng, plain: &mut Plain, depth: u8, may_give_id: bool) -> Result<()> {
    let item = random.choice(0..plain.items.len());
    let group = random.choice(0..plain.groups.len());
    match (random.u8(..40), item, group) {
        (0 | 1, ..) => create_group(plain),
        (2, _, Some(group)) => {
            let (id, _) = plain.groups.remove(group);
            Group::fetch(id)?.destroy()?;
            let doomed: Vec<u64> =
                plain.items.iter().filter(|i| i.group == Some(id)).map(|i| i.id).collect();
            plain.remove_items(&doomed);
        }
        (3..=5, Some(item), _) => {
            Item::fetch(plain.items[item].id)?.destroy()?;
            plain.remove_items(&[plain.items[item].id]);
        }
        (6..=9, Some(item), _) => {
            let changed = PlainItem { size: size(random), ..plain.items[item] };
            let outcome = Item::fetch(changed.id)?.update(|i| i.size = changed.size);
            assert_eq!(outcome.is_ok(), plain.accepts(&changed));
            if outcome.is_ok() {
                (plain.items[item], plain.saves) = (changed, plain.saves + 1);
            }
        }
        (10..=11, Some(item), Some(group)) => {
            let owner = plain.groups[group].0;
            Group::fetch(owner)?.items().push(&Item::fetch(plain.items[item].id)?)?;
            plain.saves += u32::from(plain.items[item].group.replace(owner) != Some(owner));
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
            for item in &mut plain.items {
                if is_valid && items.iter().any(|other| other.id == item.id) {
                    (item.colour, plain.saves) = (item.colour + 1, plain.saves + 1);
                }
            }
        }
        (23..=27, ..) if depth < 3 => {
            let mut inner = plain.clone();
            let outcome = transaction(|| {
                for _ in 0..random.u8(..6) {
                    write(random, &mut inner, depth + 1, may_give_id).unwrap();
                    compare_a_query(random, &inner);
                }
                if random.bool() { Ok(()) } else { Err(Error::abort("at random")) }
            });
            if outcome.is_ok() {
                *plain = inner;
            }
        }
        _ => create(random, plain, may_give_id),
    }
    Ok(())
}

/// The items, as an observer knows them from events alone.
struct Mirror(Arc<Mutex<BTreeMap<u64, Item>>>, #[expect(dead_code)] Observer);

impl Mirror {
    fn new() -> Self {
        let items = Arc::new(Mutex::new(
            Item::all().iter().map(|i| (i.id(), i)).collect::<BTreeMap<_, _>>(),
        ));
        let shared = items.clone();
        let observer = observe::<Item>(move |event, item| {
            let mut items = shared.lock().unwrap();
            let known = match event {
                Event::Destroyed => items.remove(&item.id()),
                _ => items.insert(item.id(), item.clone()),
            };
            assert_eq!(known.as_ref(), (event != Event::Created).then_some(item), "{event:?}");
        });
        Self(items, observer)
    }

    fn check(&self) {
        let fields = |i: &Item| (i.id(), i.colour, i.size, i.code, i.group_id);
        let ours: Vec<_> = Item::all().order(Item::ID).iter().map(|i| fields(&i)).collect();
        assert_eq!(self.0.lock().unwrap().values().map(fields).collect::<Vec<_>>(), ours);
    }
}

#[test]
fn agrees_with_plain_vectors() {
    for (seed, kind) in RegistryKind::share_out(0..12) {
        let (random, plain) = (&mut Rng::with_seed(seed), &mut Plain::default());
        let may_give_id = seed % 2 == 0;
        isolate(|| {
            let place = super::place::Place::new(kind);
            let mut mirror = Mirror::new();
            // Some runs start with several pages of rows, and with large groups.
            (0..seed % 4).for_each(|_| create_group(plain));
            (0..seed % 3 * 300).for_each(|_| create(random, plain, may_give_id));
            for _ in 0..200 {
                write(random, plain, 0, may_give_id).unwrap();
                if random.u8(..30) == 0 {
                    if place.reopen() {
                        plain.items.sort_by_key(|item| item.id);
                    }
                    mirror = Mirror::new();
                }
                compare_a_query(random, plain);
                mirror.check();
                let tally = Tally::first().map_or((0, 0), |tally| (tally.saves, tally.commits));
                assert_eq!(tally, (plain.saves, plain.saves));
            }
        });
    }
}
