//! Ids, keys and unique values hold for what is written, whatever hooks did before.

use crate::refusal;
use lazy_record::{Error, Registry, Result, lazy_record, transaction};

lazy_record! {
    struct Page {
        attrs { slug: Option<String>, wanted: Option<String>, public: bool, path: String }
        readonly { stamp: u8 }
        validates { slug: [uniqueness()], path: [uniqueness()] if |p| p.public }
        belongs_to { parent: Page [optional] }
        hooks {
            before_save(p) {
                p.slug = p.wanted.clone();
                p.public = p.path.starts_with('/');
            }
            before_create(p) {
                if p.path == "moved" {
                    p.id(77);
                }
            }
        }
    }

    struct Plain { attrs { n: u128 } }
    struct Hashed { attrs { n: u128 } indexes { n } }
    struct Sorted { attrs { n: u128, set: Bits } indexes { n [sorted], set [sorted] } }
}

/// Ordered by inclusion, so two may have no order between them.
#[derive(Clone, Debug, Default, PartialEq)]
struct Bits(u8);

impl PartialOrd for Bits {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        [self.0, other.0].contains(&(self.0 & other.0)).then(|| self.0.cmp(&other.0))
    }
}

#[test]
fn a_value_that_a_hook_sets_is_unique() -> Result<()> {
    let page = || Page::new(|p| _ = p.wanted("a"));
    page()?;
    assert_eq!(refusal(page()), "Validation failed: slug has already been taken");
    assert!(Page::new(|_| {})?.update(|p| _ = p.wanted("a")).is_err());
    Ok(())
}

#[test]
fn the_condition_of_a_uniqueness_rule_is_asked_of_what_is_written() -> Result<()> {
    let page = |path| Page::new(|p| _ = p.path(path));
    page("/a").and(page("draft")).and(page("draft"))?;
    assert_eq!(refusal(page("/a")), "Validation failed: path has already been taken");
    Ok(())
}

#[test]
fn a_key_cannot_name_the_id_that_a_hook_takes_away() {
    let moved = Page::new(|p| _ = p.id(5).parent_id(5).path("moved"));
    assert_eq!(refusal(moved), "Validation failed: parent_id must exist");
}

#[cfg(feature = "json")]
#[test]
fn nor_can_a_key_in_a_load() {
    lazy_record! {
        struct Node { belongs_to { parent: Node [optional] } hooks { before_create(n) { n.id(10 + Node::count() as u64); } } json {} }
    }
    let loaded = lazy_record::json::load::<Node>(r#"[{"id":1,"parent_id":2},{"id":2}]"#);
    assert!(refusal(loaded).contains("parent_id must exist"));
    assert_eq!(Node::count(), 0);
}

#[test]
fn first_or_create_makes_what_it_will_find_or_nothing() -> Result<()> {
    let by_id = Page::where_by(Page::ID.eq(40));
    assert_eq!(by_id.first_or_create(|_| {})?, by_id.first_or_create(|_| {})?);
    assert_eq!(Page::all().where_str("id = 41")?.first_or_create(|_| {})?.id(), 41);

    let unset = Page::where_by(Page::PATH.eq("x").and(Page::STAMP.eq(3)));
    assert!(refusal(unset.first_or_create(|_| {})).contains("stamp does not meet"));
    assert!(refusal(Page::where_by(Page::SLUG.eq("s")).first_or_create(|_| {})).contains("slug"));
    assert!(
        refusal(Page::where_(|p| p.public).first_or_create(|_| {})).contains("not in the relation")
    );
    assert_eq!(Page::all().ids(), [40, 41]);
    assert_eq!(unset.first_or_create(|p| p.stamp = 3)?.id(), 42);
    Ok(())
}

#[test]
fn integers_and_floats_compare_exactly_with_or_without_an_index() -> Result<()> {
    for n in [u128::MAX, 1 << 127, (1 << 127) - 1, (1 << 53) + 1, 3] {
        Plain::new(|p| p.n = n).and(Hashed::new(|p| p.n = n)).and(Sorted::new(|p| p.n = n))?;
    }
    let cases: [(&str, &[u64]); 8] = [
        ("n = 3.402823669209385e38", &[]),
        ("n < 3.402823669209385e38", &[1, 2, 3, 4, 5]),
        ("n = 340282366920938463463374607431768211455", &[1]),
        ("n = 1.7014118346046923e38", &[2]),
        ("n IN (3e0, 3, 1.7014118346046923e38)", &[2, 5]),
        ("n = 9007199254740993.0", &[4]),
        ("n > 3.5", &[1, 2, 3, 4]),
        ("n > -1e300 AND n < 3.5", &[5]),
    ];
    for (text, ids) in cases {
        assert_eq!(Plain::all().where_str(text)?.ids(), ids, "{text}");
        assert_eq!(Hashed::all().where_str(text)?.ids(), ids, "{text}");
        assert_eq!(Sorted::all().where_str(text)?.ids(), ids, "{text}");
    }
    Ok(())
}

#[test]
fn a_sorted_index_serves_again_when_the_unordered_value_is_gone() -> Result<()> {
    Sorted::new(|s| s.set = Bits(1)).and(Sorted::new(|s| s.set = Bits(3)))?;
    let supersets = Sorted::where_by(Sorted::SET.ge(Bits(2)));
    let undone: Result<()> = transaction(|| {
        Sorted::new(|s| s.set = Bits(2))?;
        assert_eq!((supersets.ids(), &*supersets.explain()), (vec![2, 3], "scan of Sorted"));
        Err(Error::abort("undo"))
    });
    assert!(undone.is_err());
    assert_eq!((supersets.ids(), &*supersets.explain()), (vec![2], "index on Sorted.set"));
    Ok(())
}

#[test]
fn a_transaction_cannot_write_to_what_another_thread_has_made_meanwhile() -> Result<()> {
    transaction(|| {
        let foreign = std::thread::spawn(Registry::new).join().unwrap();
        assert!(matches!(foreign.enter(|| Plain::new(|_| {})), Err(Error::OtherRegistry { .. })));
        Ok(())
    })
}
