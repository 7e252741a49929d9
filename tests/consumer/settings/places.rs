//! Models that are private, inside a function, or made by another macro.

records::lazy_record! {
    struct Unused {
        attrs { a: u8 }
        readonly { b: u8 }
        private { c: u8 }
        has_one { other: Unused }
        scopes { few => limit(1) }
    }

    pub(crate) struct Internal { attrs { a: u8 } options { timestamps } }
}

macro_rules! named {
    ($(#[$attribute:meta])* $vis:vis $Model:ident, $field_vis:vis $name:ident: $type:ty = $default:expr, $rule:expr) => {
        records::lazy_record! {
            $(#[$attribute])*
            $vis struct $Model {
                private { $field_vis $name: $type = $default * 2 }
                validates { $name: [$rule] }
                lazy { fn doubled(&self) -> Option<u8> { self.$name.map(|n| n * 2) } }
                hooks { after_create(m) { assert!(m.doubled().is_some()); } }
            }
        }
    };
}

named!(
    /// Documented.
    pub Emitted, pub size: Option<u8> = 1 + 2, even()
);
named!(Quiet, size: Option<u8> = 1, odd());

#[test]
fn they_work() -> records::Result<()> {
    #[derive(Clone, Debug, Default, PartialEq)]
    struct Local(u8);

    records::lazy_record! { struct Inner { attrs { local: Local } } }

    let inner = Inner::new(|i| i.local = Local(3))?;
    assert_eq!(Inner::find_by(Inner::LOCAL.eq(Local(3))), Some(inner));
    assert_eq!(Emitted::new(|_| {})?.size, Some(6));
    assert!(Quiet::new(|_| {}).is_err());
    Ok(())
}
