//! Walks the sorted sections, and gathers attributes and associations in two lists.
//!
//! An attribute is `{ [docs] Role (field's visibility) (column's) name NAME type [options] [default] }`.
//! An association is `{ [docs] kind (field's visibility) Field name NAME partner type [options] }`,
//! where the partner is the foreign key of a `belongs_to`, and `create_name` otherwise.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_members {
    ($head:tt $fields:tt $links:tt $other:tt $absent:ident [] $($rest:tt)*) => {
        $crate::__lazy_record_members! { $head $fields $links $other $($rest)* }
    };
    ({ { $docs:tt $vis:tt $Model:ident } $derives:tt $order:tt } $fields:tt $links:tt $other:tt) => {
        $crate::__private::paste! {
            $crate::__lazy_record_model! {
                $docs $vis $Model [<$Model Attrs>] [<$Model Builder>] [<$Model Relation>]
                $derives $order $fields $links $other
            }
        }
    };
    ($head:tt $fields:tt $links:tt $other:tt $section:ident [{ $($first:tt)* } $($again:tt)+] $($rest:tt)*) => {
        $crate::__lazy_record_mistake! {
            "the section `" $section "` stands twice in this model: merge the two into one"
        }
    };

    ($head:tt [] $links:tt $other:tt attrs [{
        $($(#[$($doc:tt)*])* $name:ident : $type:ty $([$($option:tt)*])? $(= $default:expr)?),* $(,)?
    }] $($rest:tt)*) => {
        $($crate::__lazy_record_builder_name! { $name })*
        $crate::__lazy_record_members! {
            $head
            [$({ [$([$($doc)*])*] Public (pub) (pub) $name [<$name:upper>] $type [$($($option)*)?] [$($default)?] })*]
            $links $other $($rest)*
        }
    };
    ($head:tt [$($field:tt)*] $links:tt [$($other:tt)*] readonly [{
        $($(#[$($doc:tt)*])* $name:ident : $type:ty $([$($option:tt)*])? $(= $default:expr)?),* $(,)?
    }] $($rest:tt)*) => {
        $($crate::__lazy_record_builder_name! { $name })*
        $crate::__lazy_record_members! {
            $head
            [$($field)* $({
                [$([$($doc)*])*] ReadOnly () (pub) $name [<$name:upper>] $type [$($($option)*)?] [$($default)?]
            })*]
            $links [$($other)* $(getter { [$([$($doc)*])*] $name $type })*] $($rest)*
        }
    };
    ($head:tt [$($field:tt)*] $links:tt [$($other:tt)*] options [@ $Role:ident] $($rest:tt)*) => {
        $crate::__lazy_record_members! {
            $head
            [
                $($field)*
                {
                    [] $Role () (pub) created_at CREATED_AT $crate::__private::SystemTime [] [$crate::__private::UNIX_EPOCH]
                }
                {
                    [] $Role () (pub) updated_at UPDATED_AT $crate::__private::SystemTime [] [$crate::__private::UNIX_EPOCH]
                }
            ]
            $links
            [
                $($other)*
                getter {
                    [[doc = "When the record was created."]] created_at $crate::__private::SystemTime
                }
                getter {
                    [[doc = "When the record was last saved."]] updated_at $crate::__private::SystemTime
                }
            ]
            $($rest)*
        }
    };
    ($head:tt $fields:tt $links:tt $other:tt options [{ timestamps $(,)? }] $($rest:tt)*) => {
        $crate::__lazy_record_members! { $head $fields $links $other options [@Timestamp] $($rest)* }
    };
    ($head:tt $fields:tt $links:tt $other:tt options [{ timestamps [rfc3339] $(,)? }] $($rest:tt)*) => {
        $crate::__lazy_record_members! { $head $fields $links $other options [@TextTimestamp] $($rest)* }
    };
    ($head:tt $fields:tt $links:tt $other:tt options [{}] $($rest:tt)*) => {
        $crate::__lazy_record_members! { $head $fields $links $other $($rest)* }
    };
    ($head:tt [$($field:tt)*] [] $other:tt belongs_to [{
        $($(#[$($doc:tt)*])* $name:ident : $Target:ty $([$($option:tt)*])?),* $(,)?
    }] $($rest:tt)*) => {
        $($crate::__lazy_record_builder_name! { $name })*
        $crate::__lazy_record_members! {
            $head
            [$($field)* $({
                [[doc = "The foreign key of a `belongs_to`."]] ForeignKey (pub) (pub)
                [<$name _id>] [<$name:upper _ID>] $crate::__private::Option<u64> [] []
            })*]
            [$({
                [$([$($doc)*])*] belongs_to () PendingOne $name [<$name:upper>] [<$name _id>]
                $Target [$($($option)*)?]
            })*]
            $other $($rest)*
        }
    };
    ($head:tt [$($field:tt)*] $links:tt $other:tt private [{
        $($(#[$($doc:tt)*])* $vis:vis $name:ident : $type:ty $([$($option:tt)*])? $(= $default:expr)?),* $(,)?
    }] $($rest:tt)*) => {
        $($crate::__lazy_record_builder_name! { $name })*
        $crate::__lazy_record_members! {
            $head
            [$($field)* $({
                [$([$($doc)*])*] Private ($vis) ($vis) $name [<$name:upper>] $type [$($($option)*)?] [$($default)?]
            })*]
            $links $other $($rest)*
        }
    };
    ($head:tt $fields:tt [$($link:tt)*] $other:tt has_one [{
        $($(#[$($doc:tt)*])* $name:ident : $Target:ty $([$($option:tt)*])?),* $(,)?
    }] $($rest:tt)*) => {
        $($crate::__lazy_record_builder_name! { $name })*
        $crate::__lazy_record_members! {
            $head $fields
            [$($link)* $({
                [$([$($doc)*])*] has_one (pub) PendingOne $name [<$name:upper>] [<create_ $name>]
                $Target [$($($option)*)?]
            })*]
            $other $($rest)*
        }
    };
    ($head:tt $fields:tt [$($link:tt)*] $other:tt has_many [{
        $($(#[$($doc:tt)*])* $name:ident : $Target:ty $([$($option:tt)*])?),* $(,)?
    }] $($rest:tt)*) => {
        $($crate::__lazy_record_builder_name! { $name })*
        $crate::__lazy_record_members! {
            $head $fields
            [$($link)* $({
                [$([$($doc)*])*] has_many (pub) PendingMany $name [<$name:upper>] $name
                $Target [$($($option)*)?]
            })*]
            $other $($rest)*
        }
    };

    ($head:tt $fields:tt $links:tt [$($other:tt)*] $section:ident [$entries:tt] $($rest:tt)*) => {
        $crate::__lazy_record_left_over! {
            $section $entries
            {
                $crate::__lazy_record_members! {
                    $head $fields $links [$($other)* $section $entries] $($rest)*
                }
            }
        }
    };
}

/// Explains why a section above did not parse. Any other section goes on, to its own emitter.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_left_over {
    (attrs $entries:tt $go_on:tt) => {
        $crate::__lazy_record_left_over! { @attributes attrs $entries }
    };
    (readonly $entries:tt $go_on:tt) => {
        $crate::__lazy_record_left_over! { @attributes readonly $entries }
    };
    (private $entries:tt $go_on:tt) => {
        $crate::__lazy_record_left_over! { @attributes private $entries }
    };
    (belongs_to $entries:tt $go_on:tt) => {
        $crate::__lazy_record_left_over! { @associations belongs_to }
    };
    (has_one $entries:tt $go_on:tt) => {
        $crate::__lazy_record_left_over! { @associations has_one }
    };
    (has_many $entries:tt $go_on:tt) => {
        $crate::__lazy_record_left_over! { @associations has_many }
    };
    (options { $($option:tt)* } $go_on:tt) => {
        $crate::__lazy_record_mistake! {
            "unknown option `" [$($option)*] "`: the only one is `timestamps`, or `timestamps [rfc3339]`"
        }
    };
    ($section:ident $entries:tt { $($go_on:tt)* }) => { $($go_on)* };

    (@attributes $section:ident {
        $($(#[$($doc:tt)*])* $vis:vis $name:ident : $type:ty $([$($option:tt)*])? $(= $default:expr)?),* $(,)?
    }) => {
        $crate::__lazy_record_mistake! {
            "remove `pub` in `" $section "`: the section decides who sees an attribute; only those in "
            "`private { … }` take a visibility"
        }
    };
    (@attributes $section:ident $entries:tt) => {
        $crate::__lazy_record_mistake! {
            "`" $section "` takes `name: Type` or `name: Type = default`, with commas between them"
        }
    };
    (@associations $section:ident) => {
        $crate::__lazy_record_mistake! {
            "`" $section "` takes `name: Model` or `name: Model [option, option: value]`, with commas "
            "between them"
        }
    };
}
