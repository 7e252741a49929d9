use crate::refusal;
use lazy_record::rules::{Context, Rule};
use lazy_record::{Error, Result, lazy_record};
use std::cell::Cell;
use std::collections::HashMap;
use std::path::PathBuf;

/// The messages that the rules give for each value, or `ok`.
macro_rules! verdicts {
    ($type:ty, [$($rule:expr),+], $($value:expr => $verdict:expr),+ $(,)?) => {{
        lazy_record! { struct Subject { attrs { x: $type } validates { x: [$($rule),+] } } }
        $(
            let outcome = Subject::new(|s| _ = s.x($value));
            let found = outcome.map_or_else(|error| error.errors().unwrap().on("x").join("; "), |_| "ok".into());
            assert_eq!(found, $verdict, "{}", stringify!($value));
        )+
    }};
}

#[derive(Clone, Debug)]
enum Colour {
    Red,
}

#[test]
fn presence_and_its_kin() {
    const BLANK: &str = "must be given";
    verdicts!(Option<String>, [presence()], None => BLANK, "" => BLANK, " \t\u{a0}" => BLANK, "x" => "ok");
    verdicts!(Option<bool>, [presence()], false => "ok", None => BLANK);
    verdicts!(u8, [presence()], 0 => "ok");
    verdicts!(Option<Colour>, [presence()], Colour::Red => "ok", None => BLANK);
    verdicts!(Vec<Colour>, [presence()], vec![] => BLANK, vec![Colour::Red] => "ok");
    verdicts!(HashMap<u8, u8>, [presence()], HashMap::new() => BLANK, HashMap::from([(0, 0)]) => "ok");
    verdicts!(&'static str, [presence()], "\n\u{a0} " => BLANK, "\\n" => "ok", "[]" => "ok");
    verdicts!(PathBuf, [presence()], PathBuf::new() => BLANK);
    verdicts!(Option<String>, [absence()], None => "ok", " " => "ok", "x" => "must be blank");
    verdicts!(Option<bool>, [acceptance()], true => "ok", false => "must be accepted", None => "must be accepted");
}

#[test]
fn length_counts_characters_or_items() {
    verdicts!(Option<String>, [length(..=3)], "été" => "ok", None => "ok", "étés" => "is too long (maximum is 3 characters)");
    verdicts!(String, [length(2..)], "a" => "is too short (minimum is 2 characters)");
    verdicts!(String, [length(5..=5)], "a" => "is the wrong length (should be 5 characters)");
    verdicts!(Vec<u8>, [length(1..3)], vec![] => "is too short (minimum is 1 item)", vec![0; 3] => "is too long (maximum is 2 items)");
}

#[test]
fn lists_and_ranges() {
    const OUT: &str = "is not included in the list";
    const SIZES: &[&str] = &["s", "m"];
    verdicts!(String, [inclusion(["s", "m"]), inclusion(SIZES)], "s" => "ok", "l" => format!("{OUT}; {OUT}"));
    verdicts!(Option<u8>, [exclusion([0, 7])], 7 => "is reserved", 1 => "ok", None => "ok");
    verdicts!(f64, [within(-90.0..=90.0)], 90.0 => "ok", -90.5 => OUT, f64::NAN => OUT);
    verdicts!(u8, [within(1..5)], 1 => "ok", 5 => OUT);
}

#[test]
fn comparisons() {
    verdicts!(u8, [greater_than(1), less_than(100)], 1 => "must be greater than 1", 2 => "ok", 100 => "must be less than 100");
    verdicts!(i64, [greater_than_or_equal_to(1), less_than_or_equal_to(2)],
        0 => "must be greater than or equal to 1", 1 => "ok", 2 => "ok", 3 => "must be less than or equal to 2");
    verdicts!(String, [equal_to("a"), other_than("b")], "a" => "ok", "b" => r#"must be equal to "a"; must be other than "b""#);
    verdicts!(i8, [odd()], -3 => "ok", 0 => "must be odd");
    verdicts!(f32, [other_than(1.0), less_than(9.0), even()],
        2.0 => "ok", f32::NAN => "must be other than 1.0; must be less than 9.0; must be even");
}

#[test]
fn numbers_in_text() {
    const BOTH: &str = "is not a number; must be an integer";
    verdicts!(String, [numericality(), only_integer()],
        "-12" => "ok", "1.5e3" => "must be an integer", "" => BOTH, "NaN" => BOTH, "-inf" => BOTH, "1,5" => BOTH);
    verdicts!(String, [satisfies(|s: &String| s.contains('@'))], "a@b" => "ok", "ab" => "is invalid");
}

#[cfg(feature = "regex")]
#[test]
fn formats() {
    verdicts!(Option<String>, [format(r"^\d+$"), format_without("0").message("has a zero")],
        "12" => "ok", None => "ok", "a0" => "is invalid; has a zero");
    lazy_record! { struct Broken { attrs { x: Option<String> } validates { x: [format("(oops")] } } }
    assert!(
        refusal(Broken::new(|_| {}))
            .starts_with("Broken.x is declared wrongly: the pattern `(oops`")
    );
}

thread_local!(static LIMIT: Cell<u32> = const { Cell::new(10) });

struct NoSpaces;

impl<V: AsRef<str>> Rule<V> for NoSpaces {
    fn check(&self, value: &V, context: &mut Context) {
        if value.as_ref().contains(' ') {
            context.add_with_code("spaces", "has a space");
        }
    }
}

lazy_record! {
    struct Account {
        attrs { login: Option<String>, team: Option<u8>, pays: bool, card: String, credit: u32, pin: String }
        private { pin_again: Option<String> }
        validates {
            login: [NoSpaces.on_create(), uniqueness().message("is in use").scope(Account::TEAM).ignore_case()],
            card, pin: [presence()] if |a| a.pays,
            credit: [less_than(LIMIT.get()).on_update()],
            pin: [confirmation(Account::PIN_AGAIN)],
        }
        hooks {
            validate(a, errors) {
                if a.team == Some(13) {
                    errors.add("team", "is unlucky");
                    errors.add_to_base("Try again");
                }
            }
            before_save(a) { a.login = a.login.as_ref().map(|login| login.replace('_', "")); }
        }
    }

    struct Confused { attrs { x: u8 } validates { x: [uniqueness().scope(Account::TEAM)] } }
}

#[test]
fn errors_come_in_declared_order_with_codes() {
    let error =
        Account::new(|a| _ = a.login("a b").team(13).pays(true).pin_again("1")).unwrap_err();
    let errors = error.errors().unwrap();
    assert_eq!(
        errors.full_messages(),
        [
            "login has a space",
            "card must be given",
            "pin must be given",
            "pin doesn't match pin_again",
            "team is unlucky",
            "Try again"
        ]
    );
    let codes: Vec<_> = errors.iter().map(|failure| failure.code()).collect();
    assert_eq!(codes, ["spaces", "blank", "blank", "confirmation", "invalid", "invalid"]);
    assert_eq!((errors.len(), errors.on("base")), (6, vec!["Try again"]));
}

#[test]
fn occasions_and_arguments_are_decided_at_each_validation() -> Result<()> {
    let mut account = Account::new(|a| a.credit = 50)?;
    assert_eq!(refusal(account.update(|_| {})), "Validation failed: credit must be less than 10");
    LIMIT.set(60);
    account.update(|a| _ = a.login("a b"))
}

#[test]
fn uniqueness_follows_every_write() -> Result<()> {
    let create = |login: &str, team: u8| Account::new(|a| _ = a.login(login).team(team));
    let taken = "Validation failed: login is in use";
    let mut first = create("Åse", 1)?;
    first.update(|a| a.credit = 1)?;
    assert_eq!(refusal(create("åSE", 1)), taken);
    assert_eq!(refusal(create("Å_se", 1)), taken, "a hook cannot slip a duplicate past the rule");
    let mut second = create("Åse", 2)?;
    assert_eq!(refusal(second.update(|a| _ = a.team(1))), taken);
    first.update(|a| _ = a.login(None))?;
    Account::new(|a| _ = a.team(1))?;
    second.update(|a| _ = a.team(1))?;
    second.destroy()?;
    create("Åse", 1)?;
    assert!(matches!(Confused::new(|_| {}), Err(Error::Declaration { .. })));
    Ok(())
}

#[test]
fn a_missing_owner_is_reported_where_belongs_to_stands() {
    lazy_record! {
        struct Early { attrs { x: String } belongs_to { account: Account } validates { x: [presence()] } }
        struct Late { attrs { x: String } validates { x: [presence()] } belongs_to { account: Account } }
    }
    assert_eq!(
        refusal(Early::new(|_| {})),
        "Validation failed: account_id must exist, x must be given"
    );
    assert_eq!(
        refusal(Late::new(|_| {})),
        "Validation failed: x must be given, account_id must exist"
    );
}
