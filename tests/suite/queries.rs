use crate::refusal;
use lazy_record::lazy_record;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[derive(Clone, Debug, Default, PartialEq)]
struct Opaque(u8);

/// Sets, ordered by inclusion: most pairs have no order.
#[derive(Clone, Debug, Default, PartialEq)]
struct Flags(u8);

impl PartialOrd for Flags {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        let common = self.0 & other.0;
        (common == self.0 || common == other.0).then(|| self.0.cmp(&other.0))
    }
}

lazy_record! {
    struct Item {
        attrs { title: String, note: Option<String>, size: u64, weight: Option<f64>, kind: Opaque, flags: Flags }
        scopes {
            small => where_(|i| i.size < 2),
            over(size: u64) => where_by(Item::SIZE.gt(size)).order(Item::SIZE),
            titled(title: &'a str) => where_(|i| i.title == title),
            at_most(size: u64) => where_(move |i| i.size <= size),
        }
    }

    struct Indexed {
        attrs { title: String, size: u64, weight: Option<f64>, flags: Flags }
        indexes { title, size [sorted], weight [sorted], flags [sorted] }
    }
}

/// The same values, without and with an index.
fn sizes(values: impl IntoIterator<Item = u64>) {
    for size in values {
        Item::new(|i| _ = i.size(size).title(format!("t{size}"))).unwrap();
        Indexed::new(|i| _ = i.size(size).title(format!("t{size}"))).unwrap();
    }
}

#[test]
fn chaining_leaves_a_relation_as_it_was() {
    sizes([1, 5]);
    let both = Item::all();
    assert_eq!((both.small().ids(), both.find_by(Item::SIZE.eq(5)).unwrap().id()), (vec![1], 2));
    assert_eq!(both.count(), 2);
    sizes([0]);
    assert_eq!(both.count(), 3, "a relation is lazy");
}

#[test]
fn scopes_take_arguments_and_chain() {
    sizes([9, 3, 7, 1]);
    let title = String::from("t7");
    assert_eq!(Item::over(2).ids(), [2, 3, 1]);
    assert_eq!(Item::over(2).at_most(7).titled(&title).ids(), [3]);
}

#[test]
fn conditions_on_one_column_add_up() {
    sizes([2, 1]);
    assert!(Item::where_by(Item::ID.eq(1)).where_by(Item::ID.eq(2)).is_empty());
    assert_eq!(Item::all().order(Item::TITLE).find(1).unwrap().size, 2);
}

#[test]
fn a_union_has_each_record_once_in_the_order_of_creation() {
    sizes([5, 0, 9, 1, 3]);
    let union = Item::over(3).reverse().or(&Item::where_by(Item::SIZE.one_of([1, 9])));
    assert_eq!((union.ids(), union.count()), (vec![1, 3, 4], 3));
    assert_eq!((union.first().unwrap().id(), union.last().unwrap().id()), (1, 4));
    assert_eq!(union.iter().map(|item| item.id()).collect::<Vec<_>>(), [1, 3, 4]);
    assert_eq!(Item::over(0).limit(1).or(&Item::all().none()).ids(), [4]);
}

#[test]
fn very_long_chains_neither_overflow_nor_hang() {
    sizes([1, 2]);
    let mut condition = Item::SIZE.eq(1);
    let (mut union, mut doubled) = (Item::small(), Item::small());
    for size in 3..20_000 {
        condition = !Item::SIZE.ne(size).and(!condition);
        union = union.where_by(Item::SIZE.lt(9)).or(&Item::where_by(Item::SIZE.eq(size)));
        doubled = doubled.or(&doubled);
    }
    assert_eq!([Item::where_by(condition).ids(), union.ids(), doubled.ids()], [[1], [1], [1]]);
}

#[test]
fn none_sorts_first_and_nan_last() {
    let weights = [Some(10.0), Some(30.0), None, None, Some(20.0), Some(f64::NAN), Some(40.0)];
    for weight in weights {
        Item::new(|i| i.weight = weight).unwrap();
        Indexed::new(|i| i.weight = weight).unwrap();
    }
    assert_eq!(Item::all().order(Item::WEIGHT).ids(), [3, 4, 1, 5, 2, 7, 6]);
    assert_eq!(Indexed::all().order(Indexed::WEIGHT).ids(), [3, 4, 1, 5, 2, 7, 6]);
    assert_eq!(Item::all().order(Item::WEIGHT.desc()).ids(), [6, 7, 2, 5, 1, 3, 4]);
    assert_eq!(Item::all().order(Item::WEIGHT).reverse().ids(), [6, 7, 2, 5, 1, 4, 3]);
    assert_eq!(
        Item::all().order(Item::WEIGHT).reverse().reorder(Item::SIZE).ids(),
        [1, 2, 3, 4, 5, 6, 7]
    );
    assert_eq!(Indexed::where_by(Indexed::WEIGHT.lt(25.0)).ids(), [1, 5]);
    assert_eq!(Item::where_by(!Item::WEIGHT.lt(25.0)).ids(), [2, 3, 4, 6, 7]);
    assert!(Item::where_by(Item::WEIGHT.gt(None).or(Item::WEIGHT.eq(f64::NAN))).is_empty());
    assert_eq!(Item::all().minimum(Item::WEIGHT), Some(10.0));
    assert!(Item::all().maximum(Item::WEIGHT).unwrap().is_nan());
    assert_eq!(Item::all().distinct(Item::WEIGHT).len(), 6);
}

#[test]
fn a_partial_order_neither_panics_nor_misleads_an_index() {
    for bits in (0..=255).map(|n: u8| n.wrapping_mul(37)) {
        Item::new(|i| i.flags = Flags(bits)).unwrap();
        Indexed::new(|i| i.flags = Flags(bits)).unwrap();
    }
    assert_eq!(Item::all().order(Item::FLAGS).ids(), Indexed::all().order(Indexed::FLAGS).ids());
    let supersets = Indexed::where_by(Indexed::FLAGS.ge(Flags(0b1010))).ids();
    assert_eq!(
        (supersets.len(), Item::where_by(Item::FLAGS.ge(Flags(0b1010))).ids()),
        (64, supersets)
    );
}

#[test]
fn every_result_honours_limit_and_offset() {
    sizes(1..=40);
    let window = Item::all().limit(3).offset(4).where_(|i| i.size > 0);
    assert_eq!((window.ids(), window.count(), window.sum(Item::SIZE)), (vec![5, 6, 7], 3, 18));
    assert_eq!(
        (window.last().unwrap().id(), window.nth(1).unwrap().id(), window.nth(3)),
        (7, 6, None)
    );
    assert_eq!((window.find(8), window.find_by(Item::SIZE.lt(5))), (None, None));
    assert_eq!(refusal(window.fetch_many([7, 8])), "Item 8 was not found");
    assert_eq!(refusal(window.fetch_by(Item::SIZE.eq(1))), "Item was not found");
    assert!(Item::all().limit(0).is_empty() && Item::all().offset(usize::MAX).limit(5).is_empty());

    assert_eq!(Item::all().offset(30).update_all(|i| _ = i.note("late")).unwrap(), 10);
    assert_eq!(Item::where_by(Item::NOTE.is_some()).ids(), (31..=40).collect::<Vec<_>>());
    assert_eq!((window.destroy_all().unwrap(), Item::count()), (3, 37));
    let fetched = Item::all().fetch_many([9, 2, 9]).unwrap();
    assert_eq!(fetched.iter().map(|item| item.size).collect::<Vec<_>>(), [9, 2, 9]);
}

#[test]
fn an_index_changes_neither_a_result_nor_its_order() {
    sizes([3, 0, 2]);
    assert_eq!(Item::where_by(Item::SIZE.ge(1)).pluck(Item::SIZE), [3, 2]);
    assert_eq!(Indexed::where_by(Indexed::SIZE.ge(1)).pluck(Indexed::SIZE), [3, 2]);
    Indexed::fetch(2).unwrap().update(|i| i.size = 9).unwrap();
    assert_eq!(Indexed::all().order(Indexed::SIZE).pluck(Indexed::SIZE), [2, 3, 9]);
    assert_eq!(Indexed::where_by(Indexed::SIZE.in_range(3..=3)).ids(), [1]);
    assert!(Indexed::where_by(Indexed::SIZE.gt(3).and(Indexed::SIZE.lt(3))).is_empty());
}

#[test]
fn explain_names_the_index() {
    sizes(0..10);
    assert_eq!(Item::over(1).explain(), "scan of Item, then sort");
    assert_eq!(Item::where_by(Item::ID.eq(1)).explain(), "index on Item.id");
    assert_eq!(
        Indexed::where_by(Indexed::TITLE.one_of(["t1", "t2"])).explain(),
        "index on Indexed.title"
    );
    assert_eq!(Indexed::all().where_str("size > 7").unwrap().explain(), "index on Indexed.size");
    assert_eq!(
        Indexed::all().order(Indexed::SIZE).explain(),
        "index on Indexed.size, read in order"
    );
}

#[test]
fn queries_look_at_no_more_rows_than_they_need() {
    sizes(0..1000);
    let calls = AtomicUsize::new(0);
    let counted = Indexed::where_(|i| calls.fetch_add(1, Relaxed) < usize::MAX && i.size >= 2);
    let cost = |_| calls.swap(0, Relaxed);
    assert_eq!(cost(counted.first().is_some()), 3);
    assert_eq!(cost(counted.is_empty()), 3);
    assert_eq!(cost(counted.last().is_some()), 1);
    assert_eq!(cost(counted.or(&counted).first().is_some()), 6);
    assert_eq!(cost(counted.order(Indexed::SIZE.desc()).limit(10).ids().is_empty()), 10);
}

#[test]
fn first_and_last_are_living_records() {
    sizes(0..200);
    for item in Item::all() {
        if !(70..=130).contains(&item.size) {
            item.destroy().unwrap();
        }
    }
    assert_eq!((Item::first().unwrap().size, Item::last().unwrap().size), (70, 130));
    assert_eq!((Item::destroy_all().unwrap(), Item::first(), Item::last()), (61, None, None));
}

#[test]
fn aggregates_skip_none_and_do_not_overflow() {
    let all = Item::all();
    assert_eq!(
        (all.sum(Item::SIZE), all.average(Item::SIZE), all.mode(Item::SIZE)),
        (0, None, None)
    );
    for (note, weight, kind) in
        [(None, Some(1.0), 2), (None, None, 1), (Some("b"), Some(2.0), 2), (Some("a"), None, 1)]
    {
        Item::new(|i| {
            _ = i.size(u64::MAX).note(note.map(String::from)).weight(weight).kind(Opaque(kind))
        })
        .unwrap();
    }
    assert_eq!(all.sum(Item::SIZE), 4 * i128::from(u64::MAX));
    assert_eq!((all.sum(Item::WEIGHT), all.average(Item::WEIGHT)), (3.0, Some(1.5)));
    assert_eq!(
        (all.mode(Item::NOTE), all.minimum(Item::NOTE)),
        (Some("b".into()), Some("a".into()))
    );
    assert_eq!(all.distinct(Item::NOTE), [None, Some("b".into()), Some("a".into())]);
    assert_eq!(all.where_by(Item::NOTE.ne("a")).ids(), [1, 2, 3]);
    assert!(all.where_by(Item::NOTE.eq("")).is_empty());
    let groups: Vec<_> =
        all.group_by(Item::KIND).into_iter().map(|(kind, group)| (kind, group.ids())).collect();
    assert_eq!(groups, [(Opaque(2), vec![1, 3]), (Opaque(1), vec![2, 4])]);
    assert_eq!(all.limit(1).pluck((Item::ID, Item::WEIGHT)), [(1, Some(1.0))]);
}

#[test]
fn like_is_that_of_sql() {
    for title in ["Robert", "rob", "50%", "a_b", "été", &"a".repeat(5000)] {
        Item::new(|i| _ = i.title(title)).unwrap();
    }
    let like = |pattern: &str| Item::where_by(Item::TITLE.like(pattern)).ids();
    assert_eq!(like("ROB%"), [1, 2]);
    assert_eq!([like("%\\%"), like("a\\_b"), like("_t_"), like("%b%t")], [[3], [4], [5], [1]]);
    assert!(
        like("ÉTÉ").is_empty()
            && like("").is_empty()
            && like(&("%a".repeat(100) + "%b")).is_empty()
    );
}

#[test]
fn create_starts_from_the_eq_conditions() {
    let query =
        Item::where_by(Item::TITLE.eq("x").and(Item::SIZE.gt(3))).where_str("note = 'n'").unwrap();
    let created = query.first_or_create(|i| i.size = 4).unwrap();
    assert_eq!((&*created.title, created.note.as_deref()), ("x", Some("n")));
    assert_eq!(query.first_or_create(|_| unreachable!()).unwrap(), created);
}
