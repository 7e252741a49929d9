//! Random queries, each with the answer that it should give.

use super::super::plain::{Plain, PlainItem, code_for};
use super::{Group, Item, ItemRelation};
use fastrand::Rng;
use lazy_record::Condition;

type Check = Box<dyn Fn(&PlainItem) -> bool>;

/// A condition in three forms: typed, as text if it can be, and as a plain closure.
fn condition(
    random: &mut Rng,
    plain: &Plain,
    depth: u8,
) -> (Condition<Item>, Option<String>, Check) {
    let (colour, low, high) = (random.u8(..9), random.i32(-22..22), random.i32(-22..22));
    let id = random.u64(..=plain.highest_item);
    let group = random.u64(..=plain.highest_group);
    let leaf = |typed, text: String, check: Check| (typed, Some(text), check);
    match random.u8(..if depth == 0 { 16 } else { 21 }) {
        0 => leaf(
            Item::COLOUR.eq(colour),
            format!("colour = {colour}"),
            Box::new(move |i| i.colour == colour),
        ),
        1 => leaf(
            Item::COLOUR.one_of([colour, 1, 1]),
            format!("colour IN ({colour}, 1)"),
            Box::new(move |i| [colour, 1].contains(&i.colour)),
        ),
        2 => leaf(
            Item::SIZE.gt(low),
            format!("size > {low}"),
            Box::new(move |i| i.size.is_some_and(|s| s > low)),
        ),
        3 => leaf(
            Item::SIZE.le(low),
            format!("size <= {low}"),
            Box::new(move |i| i.size.is_some_and(|s| s <= low)),
        ),
        4 => leaf(
            Item::SIZE.in_range(low..=high),
            format!("size BETWEEN {low} AND {high}"),
            Box::new(move |i| i.size.is_some_and(|s| low <= s && s <= high)),
        ),
        5 => leaf(Item::SIZE.is_none(), "size IS NULL".into(), Box::new(|i| i.size.is_none())),
        6 => leaf(
            Item::ID.one_of((id..id + 12).rev()),
            format!("id >= {id} AND id < {}", id + 12),
            Box::new(move |i| (id..id + 12).contains(&i.id)),
        ),
        7 => leaf(
            Item::GROUP_ID.eq(group),
            format!("group_id = {group}"),
            Box::new(move |i| i.group == Some(group)),
        ),
        8 => {
            leaf(Item::GROUP_ID.is_none(), "group_id = nil".into(), Box::new(|i| i.group.is_none()))
        }
        9 => {
            let picks: Vec<u64> =
                plain.groups.iter().filter(|g| g.0 == group).flat_map(|g| g.1.clone()).collect();
            (
                Item::PICKERS.matches(Group::ID.eq(group)),
                None,
                Box::new(move |i| picks.contains(&i.id)),
            )
        }
        10 => {
            let code = random.u16(15..20);
            leaf(
                Item::CODE.eq(code),
                format!("code = {code}"),
                Box::new(move |i| code_for(i.size) == Some(code)),
            )
        }
        11 => {
            let groups: Vec<_> =
                plain.items.iter().filter(|i| i.colour == colour).filter_map(|i| i.group).collect();
            (
                Item::SIBLINGS.matches(Item::COLOUR.eq(colour)),
                None,
                Box::new(move |i| i.group.is_some_and(|g| groups.contains(&g))),
            )
        }
        12 => match random.choice(&plain.items).cloned() {
            Some(other) => (
                Item::SIBLINGS.is(&Item::fetch(other.id).unwrap()),
                None,
                Box::new(move |i| i.group.is_some() && i.group == other.group),
            ),
            None => (Item::SIBLINGS.exists(), None, Box::new(|i| i.group.is_some())),
        },
        13 => {
            let sources = plain.sources(group);
            (
                Item::GROUP.matches(Group::FANS.matches(Group::ID.eq(group))),
                None,
                Box::new(move |i| i.group.is_some_and(|g| sources.contains(&g))),
            )
        }
        // No index serves the inner conditions of these two, and they may be broad.
        14 => (
            Item::GROUP.matches(!Group::ID.lt(group)),
            None,
            Box::new(move |i| i.group.is_some_and(|g| g >= group)),
        ),
        15 => {
            let is_match = |i: &&PlainItem| i.id >= id && i.colour != colour;
            let groups: Vec<_> =
                plain.items.iter().filter(is_match).filter_map(|i| i.group).collect();
            (
                Item::SIBLINGS.matches(Item::ID.ge(id).and(Item::COLOUR.ne(colour))),
                None,
                Box::new(move |i| i.group.is_some_and(|g| groups.contains(&g))),
            )
        }
        choice => {
            let (a, b) = (condition(random, plain, depth - 1), condition(random, plain, depth - 1));
            let text = |word| Some(format!("({}) {word} ({})", a.1.as_ref()?, b.1.as_ref()?));
            match choice {
                16 => (!a.0, a.1.map(|text| format!("NOT ({text})")), Box::new(move |i| !a.2(i))),
                17 => (a.0.or(b.0), text("OR"), Box::new(move |i| a.2(i) || b.2(i))),
                _ => (a.0.and(b.0), text("AND"), Box::new(move |i| a.2(i) && b.2(i))),
            }
        }
    }
}

pub fn query(random: &mut Rng, plain: &Plain) -> (ItemRelation<'static>, Vec<PlainItem>) {
    let (mut ours, mut items) = (Item::all(), plain.items.clone());
    match (random.u8(..8), random.choice(&plain.groups)) {
        (0, Some((id, _))) => {
            ours = (*Group::fetch(*id).unwrap().items()).clone();
            items.retain(|item| item.group == Some(*id));
        }
        (1, Some((id, picks))) => {
            ours = (*Group::fetch(*id).unwrap().picks()).clone();
            items = picks
                .iter()
                .map(|id| items.iter().find(|item| item.id == *id).unwrap().clone())
                .collect();
        }
        (2, _) => {
            let (a, b) = (query(random, plain), query(random, plain));
            ours = a.0.or(&b.0);
            items.retain(|item| a.1.iter().chain(&b.1).any(|other| other.id == item.id));
        }
        (3, Some((id, _))) => {
            let (group, sources) = (Group::fetch(*id).unwrap(), plain.sources(*id));
            let expected = plain.groups.iter().map(|g| g.0).filter(|id| sources.contains(id));
            assert_eq!(group.sources().ids(), expected.collect::<Vec<_>>());
            ours = (*group.neighbours()).clone();
            items.retain(|item| item.group.is_some_and(|group| sources.contains(&group)));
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
    match random.u8(..11) {
        6 => {
            (ours = ours.order(Item::SIZE.desc()), items.sort_by_key(|i| std::cmp::Reverse(i.size)))
        }
        7 => (
            ours = ours.order_str("size DESC, id DESC").unwrap(),
            items.sort_by_key(|i| std::cmp::Reverse((i.size, i.id))),
        ),
        4 => (ours = ours.order(Item::ID.desc()), items.sort_by_key(|i| std::cmp::Reverse(i.id))),
        5 => (
            ours = ours.order_str("size, id, size DESC").unwrap(),
            items.sort_by_key(|i| (i.size, i.id)),
        ),
        0 => (ours = ours.order(Item::SIZE), items.sort_by_key(|i| i.size)),
        1 => (
            ours = ours.order(Item::SIZE.desc()).order(Item::COLOUR),
            items.sort_by_key(|i| (std::cmp::Reverse(i.size), i.colour)),
        ),
        2 => (
            ours = ours.order_str("colour, size").unwrap(),
            items.sort_by_key(|i| (i.colour, i.size)),
        ),
        3 => (
            ours = ours.order(Item::COLOUR.desc()),
            items.sort_by_key(|i| std::cmp::Reverse(i.colour)),
        ),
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

pub fn compare_a_query(random: &mut Rng, plain: &Plain) {
    let (ours, items) = query(random, plain);
    let rows: Vec<_> = items.iter().map(|i| (i.id, i.colour, i.size, i.group)).collect();
    assert_eq!(
        ours.pluck((Item::ID, Item::COLOUR, Item::SIZE, Item::GROUP_ID)),
        rows,
        "{}",
        ours.explain()
    );
    assert_eq!((ours.count(), ours.is_empty()), (items.len(), items.is_empty()));
    let ids = [ours.first(), ours.nth(2), ours.last()].map(|item| item.map(|item| item.id()));
    assert_eq!(
        ids,
        [items.first(), items.get(2), items.last()].map(|item| item.map(|item| item.id))
    );
    let id = random.u64(..=plain.highest_item);
    assert_eq!(ours.find(id).is_some(), items.iter().any(|item| item.id == id));
    assert_eq!(ours.maximum(Item::SIZE), items.iter().filter_map(|item| item.size).max());
}
