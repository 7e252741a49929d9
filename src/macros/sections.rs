//! From the body of one model to its sections, in a fixed order.

/// Puts each `#[cfg]` of a model in front of all that it generates.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_configured {
    ([$([doc $($text:tt)*])*] struct $Model:ident $item:tt) => {
        $crate::__lazy_record_struct! { $Model $item }
    };
    ([$([doc $($text:tt)*])*] enum $Enum:ident $item:tt) => {
        $crate::__lazy_record_enum! { $Enum $item }
    };
    ([[cfg $condition:tt] $($rest:tt)*] $($item:tt)*) => {
        #[cfg $condition]
        $crate::__lazy_record_configured! { [$($rest)*] $($item)* }
    };
    // Eight at a time: lines of docs, or attributes that another macro has made opaque.
    (
        [[doc $($a:tt)*] [doc $($b:tt)*] [doc $($c:tt)*] [doc $($d:tt)*]
         [doc $($e:tt)*] [doc $($f:tt)*] [doc $($g:tt)*] [doc $($h:tt)*] $($rest:tt)*]
        $($item:tt)*
    ) => {
        $crate::__lazy_record_configured! { [$($rest)*] $($item)* }
    };
    (
        [[$a:tt] [$b:tt] [$c:tt] [$d:tt] [$e:tt] [$f:tt] [$g:tt] [$h:tt] $($rest:tt)*]
        $($item:tt)*
    ) => {
        $crate::__lazy_record_configured! { [$($rest)*] $($item)* }
    };
    ([$other:tt $($rest:tt)*] $($item:tt)*) => {
        $crate::__lazy_record_configured! { [$($rest)*] $($item)* }
    };
    ([] $($mistake:tt)*) => { $crate::lazy_record! { mistake } };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_struct {
    ($Model:ident {
        attributes [$(#[$($above:tt)*])*] visibility $vis:tt
        body { $($(#[$($attribute:tt)*])* $section:ident { $($entries:tt)* } $(,)?)* }
        $(family $Family:ident order [$($first:tt)*] sections [$($inherited:tt)*])?
    }) => {
        $($crate::__lazy_record_check! { derive_on_model $($above)* })*
        $($crate::__lazy_record_check! { section $Model $section $([$($attribute)*])* })*
        $crate::__lazy_record_sort! { __lazy_record_once $Model {} $({ $section [] {} })* }
        $crate::__lazy_record_sort! {
            __lazy_record_members $Model {
                then __lazy_record_model docs [$(#[$($above)*])*] visibility $vis
                family [$($Family)?] order [$($($first)*)? $($section)*]
            }
            $($($inherited)*)? $({ $section [$(#[$($attribute)*])*] { $($entries)* } })*
        }
    };
    ($Model:ident $mistake:tt) => {
        $crate::__lazy_record_mistake! {
            in $Model "a model's body holds sections of the form `name { … }`, and no fields or functions "
            "of its own: write `attrs { name: String }`, `has_many { pets: Pet }`, `methods { fn … }`"
        }
    };
}

/// Each section is in a group of its own, so that one pattern can pick them out in any order.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_sort {
    ($next:ident $Model:ident $head:tt $({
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
        $(table $_14:tt $table:tt)?
    })*) => {
        $crate::$next! {
            $Model $head derives [$($($($attrs_attribute)*)?)*]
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
            table [$($($table)?)*]
        }
    };
    // An unknown section, which has been reported.
    ($($mistake:tt)*) => {};
}

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_once {
    ($Model:ident {} $($section:ident [$($only:tt)?])*) => {};
    ($Model:ident {} $($section:ident [$($_first:tt $($again:tt)*)?])*) => {
        $($($($crate::__lazy_record_once! { @again $Model $section $again })*)?)*
    };
    (@again $Model:ident $section:ident $again:tt) => {
        $crate::__lazy_record_mistake! {
            in $Model "the section `" $section "` stands twice in this model: merge the two into one"
        }
    };
}
