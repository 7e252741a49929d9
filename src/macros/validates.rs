//! Emits the `validates` section, as one function.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_validates {
    (@declared) => { $crate::__private::Option::None };
    (@declared $section:tt) => { $crate::__private::Option::Some(Self::__rules) };
    ($Builder:ident { $($($name:ident),+ : [$($rules:tt)*] $(if $condition:expr)?),* $(,)? }) => {
        #[inline]
        fn __rules(builder: &mut dyn $crate::__private::Any, _context: &mut $crate::rules::Context) {
            #[allow(unused_imports)]
            use $crate::__private::names::*;
            let _builder: &$Builder = $crate::__private::cast_mut(builder);
            $($crate::__lazy_record_rules! {
                $Builder _builder _context [$($name)+] [$($rules)*] $($condition)?
            })*
        }
    };
    ($($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            "`validates` takes attributes, a colon and rules in square brackets, with commas between "
            "entries: `name, email: [presence(), length(2..=40)], card: [presence()] if |p| p.pays`"
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_rules {
    ($Builder:ident $builder:ident $context:ident $names:tt $rules:tt $condition:expr) => {
        let applies: fn(&$Builder) -> bool = $condition;
        $crate::__private::note_condition($context);
        if applies($builder) {
            $crate::__lazy_record_rules! { $Builder $builder $context $names $rules }
        }
    };
    ($Builder:ident $builder:ident $context:ident [$($name:ident)+] $rules:tt) => {
        $($crate::__lazy_record_rules! { @on $builder $context $name $rules })+
    };
    (@on $builder:ident $context:ident $name:ident [$rule:ident : $($ruby:tt)*]) => {
        $crate::__lazy_record_mistake! {
            "a rule is a call, not `" $rule ": …`: write `[presence()]` or `[length(2..=40)]`"
        }
    };
    (@on $builder:ident $context:ident $name:ident [$($rule:expr),* $(,)?]) => {
        $($crate::__private::check(
            $crate::__private::Subject(&$builder.$name).__value(),
            __Attribute::$name as usize,
            $rule,
            $context,
        );)*
    };
    (@on $builder:ident $context:ident $name:ident $mistake:tt) => {
        $crate::__lazy_record_mistake! {
            "the rules of `" $name "` must be calls with commas between them, as in "
            "`[presence(), length(2..=40).message(\"is too odd\")]`"
        }
    };
}
