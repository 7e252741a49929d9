//! Gathers the attributes and the associations of the sorted sections in two lists.
//!
//! An attribute is `{ [docs] Role (field's visibility) (column's) name NAME type, [default] options }`. A foreign
//! key has `key_of association` in place of the options.
//! An association is `{ [docs] kind (field's visibility) Field name NAME (partners) type [options] }`,
//! where the partners are the key and type of a `belongs_to`, or the `create_name` of a `has_one`.
//!
//! One arm takes all the sections, since each further step would copy the whole model again.
//!
//! A repetition in a macro's output needs a variable from the same repetition of its pattern, and an
//! option that is a plain word binds none. So in the pattern each such word is followed by an
//! optional lifetime. Nobody writes one, but its variable lets the output tell that the word was there.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_members {
    (
        $Model:ident { then $then:ident $($head:tt)* } derives $derives:tt
        attrs [$({$(
            $(#[$($public_doc:tt)*])* $public:ident : $public_type:ty
            $([$($(required $($public_required:lifetime)?)? $(key $($public_key:lifetime)?)?
                $(parse $($public_parse:lifetime)?)?),*])?
            $(= $public_default:expr)?
        ),* $(,)?})*]
        readonly [$({$(
            $(#[$($read_doc:tt)*])* $read:ident : $read_type:ty
            $([$($(required $($read_required:lifetime)?)? $(key $($read_key:lifetime)?)?
                $(parse $($read_parse:lifetime)?)?),*])?
            $(= $read_default:expr)?
        ),* $(,)?})*]
        options [$({ $(($Time:ident $time:ident $time_doc:literal))* })*]
        belongs_to [$({$(
            $(#[$($owner_doc:tt)*])* $owner:ident : $owner_target:ty
            $([$(
                $(polymorphic $($polymorphic:lifetime)?)? $(optional $($optional:lifetime)?)?
                $(dependent : $dependent:ident)?
            ),*])?
        ),* $(,)?})*]
        private [$({$(
            $(#[$($own_doc:tt)*])* $own_vis:vis $own:ident : $own_type:ty
            $([$($(required $($own_required:lifetime)?)? $(key $($own_key:lifetime)?)?
                $(parse $($own_parse:lifetime)?)?),*])?
            $(= $own_default:expr)?
        ),* $(,)?})*]
        has_one [$({
            $($(#[$($one_doc:tt)*])* $one:ident : $one_target:ty $([$($one_option:tt)*])?),* $(,)?
        })*]
        has_many [$({
            $($(#[$($many_doc:tt)*])* $many:ident : $many_target:ty $([$($many_option:tt)*])?),* $(,)?
        })*]
        $($other:ident $sections:tt)*
    ) => {
        $($($crate::__lazy_record_builder_name! { $Model $public })*)*
        $($($crate::__lazy_record_builder_name! { $Model $read })*)*
        $($($crate::__lazy_record_builder_name! { $Model $own })*)*
        $($($crate::__lazy_record_builder_name! { $Model $owner })*)*
        $($($crate::__lazy_record_builder_name! { $Model $one })*)*
        $($($crate::__lazy_record_builder_name! { $Model $many })*)*
        $crate::__private::paste! { $crate::$then! {
            $Model [<$Model Attrs>] [<$Model Builder>] [<$Model Relation>] $($head)* derives $derives
            attributes [
                $($({
                    [$([$($public_doc)*])*] Public (pub) (pub) $public [<$public:upper>] $public_type, [$($public_default)?]
                    $(options {
                        required [$($($($public_required)? Option > required)?)*]
                        [$($(required $($public_required)?)? $(key $($public_key)?)? $(parse $($public_parse)?)?)*]
                    })?
                })*)*
                $($({
                    [$([$($read_doc)*])*] ReadOnly () (pub) $read [<$read:upper>] $read_type, [$($read_default)?]
                    $(options {
                        required [$($($($read_required)? Option > required)?)*]
                        [$($(required $($read_required)?)? $(key $($read_key)?)? $(parse $($read_parse)?)?)*]
                    })?
                })*)*
                $($({
                    [] $Time () (pub) $time [<$time:upper>] $crate::__private::SystemTime,
                    [$crate::__private::UNIX_EPOCH]
                })*)*
                $($(
                    {
                        [[doc = "The foreign key of a `belongs_to`."]] ForeignKey (pub) (pub)
                        [<$owner _id>] [<$owner:upper _ID>] $crate::__private::Option<u64>, []
                        key_of $owner
                    }
                    $($($({
                        [[doc = "The model of a polymorphic `belongs_to`." $($polymorphic)?]] ForeignType (pub) (pub)
                        [<$owner _type>] [<$owner:upper _TYPE>]
                        $crate::__private::Option<$crate::__private::String>, []
                    })?)*)?
                )*)*
                $($({
                    [$([$($own_doc)*])*] Private ($own_vis) ($own_vis) $own [<$own:upper>] $own_type, [$($own_default)?]
                    $(options {
                        required [$($($($own_required)? Option > required)?)*]
                        [$($(required $($own_required)?)? $(key $($own_key)?)? $(parse $($own_parse)?)?)*]
                    })?
                })*)*
            ]
            associations [
                $($({
                    [$([$($owner_doc)*])*] belongs_to () PendingOne $owner [<$owner:upper>]
                    ([<$owner _id>] [<$owner _type>]) $owner_target
                    [$($(
                        $(polymorphic $($polymorphic)?,)? $(optional $($optional)?,)? $(dependent: $dependent,)?
                    )*)?]
                })*)*
                $($({
                    [$([$($one_doc)*])*] has_one (pub) PendingOne $one [<$one:upper>] ([<create_ $one>])
                    $one_target [$($($one_option)*)?]
                })*)*
                $($({
                    [$([$($many_doc)*])*] has_many (pub) PendingMany $many [<$many:upper>] ()
                    $many_target [$($($many_option)*)?]
                })*)*
            ]
            getters [
                $($({ [$([$($read_doc)*])*] $read $read_type })*)*
                $($({ [[doc = $time_doc]] $time $crate::__private::SystemTime })*)*
            ]
            $($other $sections)*
        } }
    };
    (
        $Model:ident $head:tt derives $derives:tt attrs $attrs:tt readonly $readonly:tt
        options [$({ $(timestamps $([$form:ident])? $(,)?)? })*] $($rest:tt)*
    ) => {
        $crate::__lazy_record_timestamps! {
            [$($([$($form)?])?)*] [$Model $head derives $derives attrs $attrs readonly $readonly] $($rest)*
        }
    };
    ($Model:ident $head:tt $($sections:tt)*) => { $crate::__lazy_record_members! { @explain $Model $($sections)* } };
    (@explain $Model:ident derives $derives:tt $($section:ident [$($entries:tt)*])*) => {
        $($($crate::__lazy_record_explain! { $Model $section $entries })*)*
    };
}

/// Turns `options { timestamps }` into its two attributes, and starts again.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_timestamps {
    ([] [$Model:ident $head:tt $($name:ident $section:tt)*] $($after:ident [$($entries:tt)*])*) => {
        $crate::__lazy_record_members! { @explain $Model $($name $section)* $($after [$($entries)*])* }
    };
    ([$([])+] $($rest:tt)*) => { $crate::__lazy_record_timestamps! { Timestamp $($rest)* } };
    ([$([$(rfc3339)?])+] $($rest:tt)*) => { $crate::__lazy_record_timestamps! { TextTimestamp $($rest)* } };
    ([$($forms:tt)+] [$Model:ident $($before:tt)*] $($after:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "unknown form `" [$($forms)+] "` of the timestamps: the only one is `[rfc3339]`"
        }
    };
    ($Role:ident [$($before:tt)*] $($after:tt)*) => {
        $crate::__lazy_record_members! {
            $($before)*
            options [{
                ($Role created_at "When the record was created.")
                ($Role updated_at "When the record was last saved.")
            }]
            $($after)*
        }
    };
}
