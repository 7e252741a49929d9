//! Emits the `validates` section, as one function.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_validates {
    (@declared) => { $crate::__private::Option::None };
    (@declared $($sections:tt)+) => { $crate::__private::Option::Some(Self::__rules) };
    (@explain $Model:ident) => {};
    (@explain $Model:ident $($name:ident),+ : [$($rules:tt)*] $(if $condition:expr)? $(, $($rest:tt)*)?) => {
        $crate::__lazy_record_validates! { @explain $Model $($($rest)*)? }
    };
    (@explain $Model:ident $entry:tt $($rest:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "at `" [$entry] "`: `validates` takes attributes, a colon and rules in square brackets, with commas "
            "between entries: `name, email: [presence(), length(2..=40)], card: [presence()] if |p| p.pays`"
        }
    };
    ($Model:ident $Builder:ident) => {};
    ($Model:ident $Builder:ident $({
        $($($name:ident),+ : [$($rules:tt)*] $(if $condition:expr)?),* $(,)?
    })+) => {
        #[inline]
        fn __rules(builder: &mut dyn $crate::__private::Any, context: &mut $crate::rules::Context) {
            #[allow(unused_imports)]
            use $crate::__private::names::*;
            let _builder: &$Builder = $crate::__private::cast_mut(builder);
            $(
                $($crate::__lazy_record_rules! {
                    $Model $Builder _builder context [$($name)+] [$($rules)*] $($condition)?
                })*
                $crate::__private::end_section(context);
            )+
        }
    };
    ($Model:ident $Builder:ident $({ $($entries:tt)* })+) => {
        $($crate::__lazy_record_validates! { @explain $Model $($entries)* })+
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_rules {
    ($Model:ident $Builder:ident $builder:ident $context:ident $names:tt $rules:tt $condition:expr) => {
        let applies: fn(&$Builder) -> bool = $condition;
        $crate::__private::note_condition($context);
        if applies($builder) {
            $crate::__lazy_record_rules! { $Model $Builder $builder $context $names $rules }
        }
    };
    ($Model:ident $Builder:ident $builder:ident $context:ident [$($name:ident)+] $rules:tt) => {
        $($crate::__lazy_record_rules! { @on $Model $builder $context $name $rules })+
    };
    (@on $Model:ident $builder:ident $context:ident $name:ident [$rule:ident : $($ruby:tt)*]) => {
        $crate::__lazy_record_mistake! {
            in $Model "at `" $name "`: a rule is a call, not `" $rule ": …`: write `[presence()]` or `[length(2..=40)]`"
        }
    };
    (@on $Model:ident $builder:ident $context:ident $name:ident [$($rule:expr),* $(,)?]) => {
        $($crate::__private::check(
            $crate::__private::Subject(&$builder.$name).__value(),
            __Attribute::$name as usize,
            $rule,
            $context,
        );)*
    };
    (@on $Model:ident $builder:ident $context:ident $name:ident $mistake:tt) => {
        $crate::__lazy_record_mistake! {
            in $Model "the rules of `" $name "` must be calls with commas between them, as in "
            "`[presence(), length(2..=40).message(\"is too odd\")]`"
        }
    };
}
