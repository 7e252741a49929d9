//! Emits a model's hooks.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_hooks {
    ($Builder:ident $({
        $($(#[doc $($text:tt)*])* $kind:ident $parameters:tt { $($body:tt)* } $(,)?)*
    })?) => {
        &[$($($crate::__lazy_record_hook!($kind $Builder $parameters { $($body)* }),)*)?]
    };
    ($($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            "a hook is its name, a parameter and a block, without `fn`: `before_save(p) { … }`"
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_hook {
    (after_initialize $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder AfterInitialize plain $($hook)*)
    };
    (before_validation $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder BeforeValidation may_fail $($hook)*)
    };
    (after_validation $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder AfterValidation may_fail $($hook)*)
    };
    (before_save $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder BeforeSave may_fail $($hook)*)
    };
    (before_create $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder BeforeCreate may_fail $($hook)*)
    };
    (before_update $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder BeforeUpdate may_fail $($hook)*)
    };
    (after_create $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterCreate may_fail [mut] $($hook)*)
    };
    (after_update $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterUpdate may_fail [mut] $($hook)*)
    };
    (after_save $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterSave may_fail [mut] $($hook)*)
    };
    (before_destroy $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record BeforeDestroy may_fail [mut] $($hook)*)
    };
    (after_destroy $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterDestroy may_fail [mut] $($hook)*)
    };
    (after_commit $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterCommit plain [] $($hook)*)
    };
    (after_rollback $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterRollback plain [] $($hook)*)
    };
    (validate $Builder:ident ($builder:tt, $errors:tt $(,)?) $body:tt) => {
        $crate::__lazy_record_hook!(@hook Validate plain subject extra $body {
            #[allow(unused_variables)]
            let ($builder, $errors): (&mut $Builder, &mut $crate::Errors) =
                ($crate::__private::cast_mut(subject), $crate::__private::cast_mut(extra));
        })
    };
    (validate $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            "`validate` takes two parameters, without types: `validate(p, errors) { … }`"
        }
    };
    ($unknown:ident $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            "unknown hook `" $unknown "`: the hooks are after_initialize, validate, after_commit, "
            "after_rollback, and before_ or after_ with validation, save, create, update or destroy"
        }
    };

    (@builder $Stage:ident $form:ident $Builder:ident ($builder:tt $(,)?) $body:tt) => {
        $crate::__lazy_record_hook!(@hook $Stage $form subject _extra $body {
            #[allow(unused_variables)]
            let $builder: &mut $Builder = $crate::__private::cast_mut(subject);
        })
    };
    (@record $Stage:ident $form:ident [$($mut:tt)?] $Builder:ident ($record:tt $(,)?) $body:tt) => {
        $crate::__lazy_record_hook!(@hook $Stage $form subject _extra $body {
            #[allow(unused_variables)]
            let $record: &$($mut)? Self = &$($mut)? $crate::__private::record_of(subject);
        })
    };
    (@hook $Stage:ident $form:ident $subject:ident $extra:ident $body:tt { $($bindings:tt)* }) => {
        $crate::__private::Hook {
            stage: $crate::__private::Stage::$Stage,
            run: |$subject, $extra| {
                $($bindings)*
                $crate::__lazy_record_hook!(@$form $body);
                $crate::__private::Result::Ok(())
            },
        }
    };
    // The `if` keeps a body that always returns from making the `Ok` above unreachable.
    (@may_fail $body:tt) => { if true { let _: () = $body; } };
    // In a closure of its own, a bare `return` works and `?` does not compile.
    (@plain $body:tt) => { $crate::__private::call(|| $body) };
    (@$($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            "this hook takes one parameter, without a type, as in `before_save(p) { … }`"
        }
    };
}
