//! Gathers the attributes and the associations of the sorted sections in two lists.
//!
//! An attribute is `{ [docs] Role (field's visibility) (column's) name NAME type [options] [default] }`.
//! An association is `{ [docs] kind (field's visibility) Field name NAME partner type [options] }`,
//! where the partner is the foreign key of a `belongs_to`, and `create_name` otherwise.
//!
//! One arm takes all the sections, since each further step would copy the whole model again.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_members {
    (
        { $docs:tt $vis:tt $Model:ident } derives $derives:tt order $order:tt
        attrs [$({
            $($(#[$($public_doc:tt)*])* $public:ident : $public_type:ty $([$($public_option:tt)*])? $(= $public_default:expr)?),* $(,)?
        })?]
        readonly [$({
            $($(#[$($read_doc:tt)*])* $read:ident : $read_type:ty $([$($read_option:tt)*])? $(= $read_default:expr)?),* $(,)?
        })?]
        options [$({ $(($Time:ident $time:ident $time_doc:literal))* })?]
        belongs_to [$({
            $($(#[$($owner_doc:tt)*])* $owner:ident : $owner_target:ty $([$($owner_option:tt)*])?),* $(,)?
        })?]
        private [$({
            $($(#[$($own_doc:tt)*])* $own_vis:vis $own:ident : $own_type:ty $([$($own_option:tt)*])? $(= $own_default:expr)?),* $(,)?
        })?]
        has_one [$({
            $($(#[$($one_doc:tt)*])* $one:ident : $one_target:ty $([$($one_option:tt)*])?),* $(,)?
        })?]
        has_many [$({
            $($(#[$($many_doc:tt)*])* $many:ident : $many_target:ty $([$($many_option:tt)*])?),* $(,)?
        })?]
        validates [$($validates:tt)?] hooks [$($hooks:tt)?] indexes [$($indexes:tt)?] scopes [$($scopes:tt)?]
        methods [$($methods:tt)?] lazy [$($lazy:tt)?] json [$($json:tt)?]
    ) => {
        $crate::__lazy_record_builder_names! {
            $($($public)*)? $($($read)*)? $($($owner)*)? $($($own)*)? $($($one)*)? $($($many)*)?
        }
        $crate::__private::paste! { $crate::__lazy_record_model! {
            $docs $vis $Model [<$Model Attrs>] [<$Model Builder>] [<$Model Relation>]
            derives $derives order $order
            attributes [
                $($({
                    [$([$($public_doc)*])*] Public (pub) (pub) $public [<$public:upper>] $public_type
                    [$($($public_option)*)?] [$($public_default)?]
                })*)?
                $($({
                    [$([$($read_doc)*])*] ReadOnly () (pub) $read [<$read:upper>] $read_type
                    [$($($read_option)*)?] [$($read_default)?]
                })*)?
                $($({
                    [] $Time () (pub) $time [<$time:upper>] $crate::__private::SystemTime
                    [] [$crate::__private::UNIX_EPOCH]
                })*)?
                $($({
                    [[doc = "The foreign key of a `belongs_to`."]] ForeignKey (pub) (pub)
                    [<$owner _id>] [<$owner:upper _ID>] $crate::__private::Option<u64> [] []
                })*)?
                $($({
                    [$([$($own_doc)*])*] Private ($own_vis) ($own_vis) $own [<$own:upper>] $own_type
                    [$($($own_option)*)?] [$($own_default)?]
                })*)?
            ]
            associations [
                $($({
                    [$([$($owner_doc)*])*] belongs_to () PendingOne $owner [<$owner:upper>] [<$owner _id>]
                    $owner_target [$($($owner_option)*)?]
                })*)?
                $($({
                    [$([$($one_doc)*])*] has_one (pub) PendingOne $one [<$one:upper>] [<create_ $one>]
                    $one_target [$($($one_option)*)?]
                })*)?
                $($({
                    [$([$($many_doc)*])*] has_many (pub) PendingMany $many [<$many:upper>] $many
                    $many_target [$($($many_option)*)?]
                })*)?
            ]
            getters [
                $($({ [$([$($read_doc)*])*] $read $read_type })*)?
                $($({ [[doc = $time_doc]] $time $crate::__private::SystemTime })*)?
            ]
            $(validates $validates)? $(hooks $hooks)? $(indexes $indexes)? $(scopes $scopes)?
            $(methods $methods)? $(lazy $lazy)? $(json $json)?
        } }
    };
    ($head:tt derives $derives:tt order $order:tt attrs $attrs:tt readonly $readonly:tt
        options [{ timestamps $(,)? }] $($rest:tt)*
    ) => {
        $crate::__lazy_record_members! { @times Timestamp [$head derives $derives order $order attrs $attrs readonly $readonly] $($rest)* }
    };
    ($head:tt derives $derives:tt order $order:tt attrs $attrs:tt readonly $readonly:tt
        options [{ timestamps [rfc3339] $(,)? }] $($rest:tt)*
    ) => {
        $crate::__lazy_record_members! { @times TextTimestamp [$head derives $derives order $order attrs $attrs readonly $readonly] $($rest)* }
    };
    (@times $Role:ident [$($before:tt)*] $($after:tt)*) => {
        $crate::__lazy_record_members! {
            $($before)*
            options [{
                ($Role created_at "When the record was created.") ($Role updated_at "When the record was last saved.")
            }]
            $($after)*
        }
    };
    ($head:tt derives $derives:tt order $order:tt $($section:ident [$($entries:tt)*])*) => {
        $($crate::__lazy_record_explain! { $section $($entries)* })*
    };
}
