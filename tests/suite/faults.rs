//! Makes each step of an operation fail in turn, and checks that nothing at all has changed.

use crate::{boom, booms};
use lazy_record::{Error, Result, isolate, lazy_record};
use std::cell::Cell;
use std::hash::{Hash, Hasher};

thread_local! {
    static STEPS_LEFT: Cell<Option<usize>> = const { Cell::new(None) };
    static PANICS: Cell<bool> = const { Cell::new(false) };
}

fn step() -> Result<()> {
    match STEPS_LEFT.replace(STEPS_LEFT.get().and_then(|left| left.checked_sub(1))) {
        Some(0) if PANICS.get() => boom(),
        Some(0) => Err(Error::abort("injected")),
        _ => Ok(()),
    }
}

/// A step in user code that has no way to return an error.
fn infallible_step() {
    if PANICS.get() {
        step().unwrap();
    }
}

#[derive(Debug, Default, PartialEq, Eq)]
struct Code(u8);

impl Hash for Code {
    fn hash<H: Hasher>(&self, state: &mut H) {
        infallible_step();
        self.0.hash(state);
    }
}

impl Clone for Code {
    fn clone(&self) -> Self {
        infallible_step();
        Self(self.0)
    }
}

macro_rules! fragile {
    ($Model:ident { $($sections:tt)* }) => {
        lazy_record! {
            struct $Model {
                attrs { code: Code, rank: u8 }
                validates { code: [uniqueness()], rank: [satisfies(|_| step().is_ok())] }
                indexes { code, rank [sorted] }
                hooks {
                    after_initialize(_) { infallible_step() }
                    before_validation(_) { audit()? }
                    validate(_, errors) { step().unwrap_or_else(|_| errors.add_to_base("injected")) }
                    after_validation(_) { audit()? }
                    before_save(_) { audit()? }
                    before_create(_) { audit()? }
                    before_update(_) { audit()? }
                    after_create(_) { audit()? }
                    after_update(_) { audit()? }
                    after_save(_) { audit()? }
                    before_destroy(_) { audit()? }
                    after_destroy(_) { audit()? }
                }
                $($sections)*
            }
        }
    };
}

fragile!(Order { has_many { lines: Line [inverse_of: order, dependent: destroy], favourites: Line } });
fragile!(Line { belongs_to { order: Order, replaces: Line [optional] } });
lazy_record! { struct Audit {} }

/// Hooks write too, and that must be undone as well.
fn audit() -> Result<()> {
    Audit::new(|_| {})?;
    step()
}

fn order(code: u8) -> Result<Order> {
    let earlier = Line::first();
    Order::new(|o| {
        o.code(Code(code)).rank(9 - code).favourites(Line::all().reverse());
        o.lines.build(|l| _ = l.code(Code(code * 2)).replaces(earlier.as_ref()));
        o.lines.build(|l| _ = l.code(Code(code * 2 + 1)).rank(code));
    })
}

/// Records, lists, every index, every unique value, and the next ids.
fn whole_state() -> String {
    let mut state = format!("{:?} {:?} {:?}", Order::all(), Line::all(), Audit::all().ids());
    for order in Order::all().order(Order::RANK) {
        state += &format!("{:?}", (order.id(), order.lines().ids(), order.favourites().ids()));
    }
    state += &format!(
        "{:?}",
        (Line::all().order(Line::RANK).ids(), Line::where_by(Line::REPLACES_ID.is_none()).ids())
    );
    for code in 0..12 {
        let by_index = (
            Order::where_by(Order::CODE.eq(Code(code))).ids(),
            Line::where_by(Line::CODE.eq(Code(code))).ids(),
        );
        let tried: Result<()> = lazy_record::transaction(|| {
            let order = Order::new(|o| _ = o.code(Code(code)).lines.build(|l| l.code = Code(code)));
            Err(Error::abort(format!(
                "{:?}",
                order.map(|o| (o.id(), o.lines().ids(), Audit::last()))
            )))
        });
        state += &format!("{by_index:?} {tried:?}");
    }
    state
}

fn fail_at_each_step(operation: fn() -> Result<()>) {
    for panics in [false, true] {
        let mut steps = 0;
        while isolate(|| {
            order(1).and(order(2)).unwrap();
            let before = whole_state();
            PANICS.set(panics);
            STEPS_LEFT.set(Some(steps));
            let mut outcome = Ok(());
            let failed = booms(|| outcome = operation()) || outcome.is_err();
            assert_eq!(failed, STEPS_LEFT.take().is_none(), "step {steps}");
            assert_eq!(failed, whole_state() == before, "step {steps}");
            assert!(!failed || operation().is_ok(), "step {steps}");
            failed
        }) {
            steps += 1;
        }
        assert!(steps >= 6, "only {steps} steps were tried");
    }
}

#[test]
fn a_nested_create() {
    fail_at_each_step(|| order(3).map(drop));
}

#[test]
fn an_update_that_changes_associations() {
    fail_at_each_step(|| {
        let moved = Line::fetch(3)?;
        Order::fetch(1)?.update(|o| {
            o.code(Code(7)).rank(0).favourites([&moved]).lines([&moved]);
            o.lines.build(|l| l.code = Code(2));
        })
    });
}

#[test]
fn a_cascading_destroy() {
    fail_at_each_step(|| Order::fetch(1)?.destroy());
}

#[test]
fn bulk_writes() {
    fail_at_each_step(|| Line::all().update_all(|l| l.code.0 += 6).map(drop));
    fail_at_each_step(|| Order::destroy_all().map(drop));
}
