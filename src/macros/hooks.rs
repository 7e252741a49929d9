//! Emits a model's hooks.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_hooks {
    ($Model:ident $Builder:ident $({
        $($(#[doc $($text:tt)*])* $kind:ident $parameters:tt { $($body:tt)* } $(,)?)*
    })*) => {
        &[$($($crate::__lazy_record_hook!($kind ($Model $kind) $Builder $parameters { $($body)* }),)*)*]
    };
    ($Model:ident $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "a hook is its name, a parameter and a block, without `fn`: `before_save(p) { … }`"
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_hook {
    // With a second parameter, which is bound here. The hook itself is then made as without one.
    (before_update $at:tt $Builder:ident ($first:tt, $old:tt $(,)?) $body:tt) => {
        $crate::__lazy_record_hook!(@builder BeforeUpdate may_fail $at $Builder ($first) $body extra {
            #[allow(unused_variables)]
            let $old: &Self = &$crate::__private::required::as_set($crate::__private::old_record(extra));
        })
    };
    (after_update $at:tt $Builder:ident ($first:tt, $old:tt $(,)?) $body:tt) => {
        $crate::__lazy_record_hook!(@record AfterUpdate may_fail [mut] $at $Builder ($first) $body extra {
            #[allow(unused_variables)]
            let $old: &Self = &$crate::__private::required::as_set($crate::__private::old_record(extra));
        })
    };
    (before_save $at:tt $Builder:ident ($first:tt, $old:tt $(,)?) $body:tt) => {
        $crate::__lazy_record_hook!(@builder BeforeSave may_fail $at $Builder ($first) $body extra {
            let held = $crate::__private::old_record::<Self>(extra);
            #[allow(unused_variables)]
            let $old = held.as_ref();
        })
    };
    (after_save $at:tt $Builder:ident ($first:tt, $old:tt $(,)?) $body:tt) => {
        $crate::__lazy_record_hook!(@record AfterSave may_fail [mut] $at $Builder ($first) $body extra {
            let held = $crate::__private::old_record::<Self>(extra);
            #[allow(unused_variables)]
            let $old = held.as_ref();
        })
    };
    (after_commit $at:tt $Builder:ident ($first:tt, $event:tt $(,)?) $body:tt) => {
        $crate::__lazy_record_hook!(@record AfterCommit plain [] $at $Builder ($first) $body extra {
            #[allow(unused_variables)]
            let $event: $crate::Event = *$crate::__private::cast(extra);
        })
    };

    (after_initialize $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder AfterInitialize plain $($hook)* _extra {})
    };
    (before_validation $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder BeforeValidation may_fail $($hook)* _extra {})
    };
    (after_validation $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder AfterValidation may_fail $($hook)* _extra {})
    };
    (before_save $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder BeforeSave may_fail $($hook)* _extra {})
    };
    (before_create $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder BeforeCreate may_fail $($hook)* _extra {})
    };
    (before_update $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@builder BeforeUpdate may_fail $($hook)* _extra {})
    };
    (after_create $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterCreate may_fail [mut] $($hook)* _extra {})
    };
    (after_update $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterUpdate may_fail [mut] $($hook)* _extra {})
    };
    (after_save $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterSave may_fail [mut] $($hook)* _extra {})
    };
    (before_destroy $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record BeforeDestroy may_fail [mut] $($hook)* _extra {})
    };
    (after_destroy $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterDestroy may_fail [mut] $($hook)* _extra {})
    };
    (after_commit $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterCommit plain [] $($hook)* _extra {})
    };
    (after_rollback $($hook:tt)*) => {
        $crate::__lazy_record_hook!(@record AfterRollback plain [] $($hook)* _extra {})
    };
    (validate $at:tt $Builder:ident ($builder:tt, $errors:tt $(,)?) $body:tt) => {
        $crate::__lazy_record_hook!(@hook Validate plain subject extra $body {
            #[allow(unused_variables)]
            let ($builder, $errors): (&mut $Builder, &mut $crate::Errors) =
                ($crate::__private::cast_mut(subject), $crate::__private::cast_mut(extra));
        })
    };
    (validate ($Model:ident $kind:ident) $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "`validate` takes two parameters, without types: `validate(p, errors) { … }`"
        }
    };
    ($unknown:ident ($Model:ident $kind:ident) $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "unknown hook `" $unknown "`: the hooks are after_initialize, validate, after_commit, "
            "after_rollback, and before_ or after_ with validation, save, create, update or destroy"
        }
    };

    (@builder $Stage:ident $form:ident $at:tt $Builder:ident ($builder:tt $(,)?) $body:tt $extra:ident { $($second:tt)* }) => {
        $crate::__lazy_record_hook!(@hook $Stage $form subject $extra $body {
            #[allow(unused_variables)]
            let $builder: &mut $Builder = $crate::__private::cast_mut(subject);
            $($second)*
        })
    };
    (@record $Stage:ident $form:ident [$($mut:tt)?] $at:tt $Builder:ident ($record:tt $(,)?) $body:tt $extra:ident { $($second:tt)* }) => {
        $crate::__lazy_record_hook!(@hook $Stage $form subject $extra $body {
            #[allow(unused_variables)]
            let $record: &$($mut)? Self = &$($mut)? $crate::__private::record_of(subject);
            $($second)*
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
    (@$subject:ident $Stage:ident $form:ident $([$($mut:tt)?])? ($Model:ident $kind:ident) $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "at `" $kind "`: this hook takes one parameter, without a type, as in `before_save(p) { … }`; "
            "those around a save or update may take the old version too, and `after_commit` the event"
        }
    };
}
