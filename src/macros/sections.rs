//! From the body of one model to its sections, in a fixed order.

/// Puts each `#[cfg]` of a model in front of all that it generates.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_configured {
    ([$([doc $($text:tt)*])*] $model:tt $body:tt) => {
        $crate::__lazy_record_sections! { $model $body }
    };
    ([[cfg $condition:tt] $($rest:tt)*] $model:tt $body:tt) => {
        #[cfg $condition]
        $crate::__lazy_record_configured! { [$($rest)*] $model $body }
    };
    // Eight at a time: lines of docs, or attributes that another macro has made opaque.
    (
        [[doc $($a:tt)*] [doc $($b:tt)*] [doc $($c:tt)*] [doc $($d:tt)*]
         [doc $($e:tt)*] [doc $($f:tt)*] [doc $($g:tt)*] [doc $($h:tt)*] $($rest:tt)*]
        $model:tt $body:tt
    ) => {
        $crate::__lazy_record_configured! { [$($rest)*] $model $body }
    };
    (
        [[$a:tt] [$b:tt] [$c:tt] [$d:tt] [$e:tt] [$f:tt] [$g:tt] [$h:tt] $($rest:tt)*]
        $model:tt $body:tt
    ) => {
        $crate::__lazy_record_configured! { [$($rest)*] $model $body }
    };
    ([$other:tt $($rest:tt)*] $model:tt $body:tt) => {
        $crate::__lazy_record_configured! { [$($rest)*] $model $body }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_sections {
    ($model:tt { $($(#[$($attribute:tt)*])* $section:ident { $($entries:tt)* } $(,)?)* }) => {
        $($crate::__lazy_record_check! { section $section $([$($attribute)*])* })*
        $crate::__lazy_record_sort! {
            $model [$($section)*] $({ $section [$(#[$($attribute)*])*] { $($entries)* } })*
        }
    };
    ($model:tt { $($mistake:tt)* }) => {
        $crate::__lazy_record_mistake! {
            "a model's body holds sections of the form `name { … }`, and no fields or functions of "
            "its own: write `attrs { name: String }`, `has_many { pets: Pet }`, `methods { fn … }`"
        }
    };
}

/// Each section is in a group of its own, so that one pattern can pick them out in any order.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_sort {
    ($model:tt $order:tt $({
        $(attrs [$($attrs_attribute:tt)*] $attrs:tt)?
        $(readonly $_1:tt $readonly:tt)?
        $(options $_2:tt $options:tt)?
        $(belongs_to $_3:tt $belongs_to:tt)?
        $(private $_4:tt $private:tt)?
        $(has_one $_5:tt $has_one:tt)?
        $(has_many $_6:tt $has_many:tt)?
        $(validates $_7:tt $validates:tt)?
        $(hooks $_8:tt $hooks:tt)?
        $(indexes $_9:tt $indexes:tt)?
        $(scopes $_10:tt $scopes:tt)?
        $(methods $_11:tt $methods:tt)?
        $(lazy $_12:tt $lazy:tt)?
        $(json $_13:tt $json:tt)?
    })*) => {
        $crate::__lazy_record_members! {
            $model derives [$($($($attrs_attribute)*)?)*] order $order
            attrs [$($($attrs)?)*]
            readonly [$($($readonly)?)*]
            options [$($($options)?)*]
            belongs_to [$($($belongs_to)?)*]
            private [$($($private)?)*]
            has_one [$($($has_one)?)*]
            has_many [$($($has_many)?)*]
            validates [$($($validates)?)*]
            hooks [$($($hooks)?)*]
            indexes [$($($indexes)?)*]
            scopes [$($($scopes)?)*]
            methods [$($($methods)?)*]
            lazy [$($($lazy)?)*]
            json [$($($json)?)*]
        }
    };
    // An unknown section, which has been reported.
    ($($mistake:tt)*) => {};
}
