//! One entry of the `json` section: what it declares, and what can be wrong with it.
//!
//! An entry is `{ name [values after =] [Key "key", or At "/pointer"] [option [argument] …] }`.

#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_json_entry {
    ($Model:ident { tag [$tag:literal] [] [] }) => { $crate::__private::JsonEntry::Tag($tag) };
    ($Model:ident { name [$($name:literal)+] [] [] }) => { $crate::__private::JsonEntry::Names(&[$($name),+]) };
    ($Model:ident { tag [$($value:literal)+] $($mistake:tt)* }) => {
        $crate::__lazy_record_mistake! {
            in $Model "the `tag` of `json` is one key, with no options: write `tag = \"kind\"`, and list what "
            "that key may hold as `name = \"Issue\" | \"issues\"`"
        }
    };
    ($Model:ident { name [$($value:literal)+] $($mistake:tt)* }) => {
        $crate::__lazy_record_mistake! {
            in $Model "the `name` of `json` takes no key or options: write `name = \"Issue\" | \"issues\"`"
        }
    };
    ($Model:ident { $name:ident [$($value:literal)+] $($mistake:tt)* }) => {
        $crate::__lazy_record_mistake! {
            in $Model "only `tag` and `name` take `=` in `json`: give an attribute its key with a colon, as in `"
            $name ": \"key\"`"
        }
    };
    ($Model:ident { $name:ident [] [] [] }) => {
        $crate::__lazy_record_mistake! {
            in $Model "`" $name "` alone says nothing in `json`, which has every attribute already: remove it, "
            "or give it a key, as in `" $name ": \"key\"`"
        }
    };
    ($Model:ident { $name:ident [] [$($Rename:ident $text:literal)?] [$($option:ident $argument:tt)*] }) => {
        $crate::__private::JsonEntry::Options(
            $crate::__private::JsonOptions::new(
                $crate::__lazy_record_json_entry!(@slot $name $name),
                $crate::__lazy_record_either!(
                    [$($Rename)?]
                    { $($crate::__private::Option::Some($crate::__private::Rename::$Rename($text)))? }
                    { $crate::__private::Option::None }
                ),
            )
            $(.$option())*
        )
    };
    ($Model:ident { $name:ident $($mistake:tt)* }) => {
        $crate::__lazy_record_mistake! {
            in $Model "`" $name "` takes a key or `at(…)` in `json`, not both: put the key into the pointer, "
            "as in `at(\"/commit/message\")`"
        }
    };

    (@slot tag $name:ident) => { $crate::__lazy_record_json_entry!(@slot_if_any $name) };
    (@slot name $name:ident) => { $crate::__lazy_record_json_entry!(@slot_if_any $name) };
    (@slot $other:ident $name:ident) => { __Attribute::$name as usize };
    (@slot_if_any $name:ident) => {{
        #[allow(unused_imports)]
        use $crate::__private::NoSuchAttribute as _;
        __Attribute::$name as usize
    }};
}

/// The assertions on an entry that need the whole model. They run while compiling.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_json_check {
    ($Model:ident { tag [$($value:tt)+] $($rest:tt)* }) => {
        $crate::__lazy_record_json_check! {
            @refuse $Model (__JSON.repeats_tag()) "`tag` stands twice in `json`: keep one"
        }
        $crate::__lazy_record_json_check! {
            @refuse $Model (__JSON.differs_from_family(<$Model as $crate::Model>::__DECLARATION))
            "a descendant has its family's `tag`: remove it here, and write `json { tag = \"…\" }` in the family"
        }
    };
    ($Model:ident { name [$($value:tt)+] $($rest:tt)* }) => {
        $crate::__lazy_record_json_check! {
            @refuse $Model (__JSON.repeats_name())
            "`name` stands twice in `json`: join the two, as in `name = \"Issue\" | \"issues\"`"
        }
    };
    ($Model:ident { $name:ident $values:tt $rename:tt [$($option:ident $argument:tt)*] }) => {
        $crate::__lazy_record_json_check! { @exists $Model $name $name }
        $($crate::__lazy_record_json_check! {
            @$option $Model $name
            (<$Model as $crate::Model>::__DECLARATION, $crate::__lazy_record_json_entry!(@slot $name $name))
        })*
    };

    (@exists $Model:ident tag $name:ident) => {
        $crate::__lazy_record_json_check! {
            @refuse $Model ($crate::__lazy_record_json_entry!(@slot_if_any $name) == usize::MAX)
            "no attribute is called `tag`: for the key that says which model an object is, write `tag = \"kind\"`, with `=`"
        }
    };
    (@exists $Model:ident name $name:ident) => {
        $crate::__lazy_record_json_check! {
            @refuse $Model ($crate::__lazy_record_json_entry!(@slot_if_any $name) == usize::MAX)
            "no attribute is called `name`: for what JSON calls this model, write `name = \"Issue\"`, with `=`"
        }
    };
    (@exists $($other:tt)*) => {};

    (@append $Model:ident $name:ident $member:tt) => {
        $crate::__lazy_record_json_check! {
            @refuse $Model (!$crate::__private::JsonSpec::is_has_many $member)
            "`append` is for a `has_many`, which `" $name "` is not: remove the option"
        }
    };
    (@if_known $Model:ident $name:ident $member:tt) => {
        $crate::__lazy_record_json_check! {
            @refuse $Model (!$crate::__private::JsonSpec::is_association $member)
            "`if_known` is for an association, which `" $name "` is not: remove the option, or for a foreign key "
            "put it on the `belongs_to`, as in `author [if_known]`"
        }
    };
    (@with $Model:ident $name:ident $member:tt) => {
        $crate::__lazy_record_json_check! {
            @refuse $Model ($crate::__private::JsonSpec::is_association $member)
            "`with` is for an attribute, and `" $name "` is an association: remove the option, and say how its "
            "records are read in their own model's `json` section"
        }
        $crate::__lazy_record_json_check! {
            @refuse $Model ($crate::__private::JsonSpec::is_id_or_foreign_key $member)
            "`with` is not for the id or a foreign key, such as `" $name "`: keep an id of another form in a "
            "`[key]` attribute, as in `json { uid: \"id\" [with: module] }`, and link by the association"
        }
        $crate::__lazy_record_json_check! {
            @refuse $Model (!__JSON.has_one_module($crate::__lazy_record_json_entry!(@slot $name $name)))
            "`" $name "` takes one `with`, under the name as it is declared: keep one, here or in the family"
        }
    };

    (@refuse $Model:ident ($is_wrong:expr) $($piece:tt)+) => {
        if $is_wrong {
            $crate::__private::panic!("{}", $crate::__private::concat!(
                "in `", $crate::__private::stringify!($Model), "`, ",
                $($crate::__lazy_record_mistake!(@text $piece)),+
            ));
        }
    };
}

/// Says why a section did not parse. It is silent on one that did.
#[doc(hidden)]
#[macro_export]
macro_rules! __lazy_record_explain_json {
    ($Model:ident {$(
        $name:ident $(= $($value:literal)|+)? $(: $($key:literal)? $(at($pointer:literal))?)? $([$($option:tt)*])?
    ),* $(,)?}) => {
        $($($crate::__lazy_record_explain_json! { @options $Model $name $($option)* })?)*
    };
    ($Model:ident $mistake:tt) => {
        $crate::__lazy_record_mistake! {
            in $Model "`json` is empty, or has entries like these, with commas between them and keys in quotes: "
            "`json { tag = \"kind\", name = \"Issue\" | \"issues\", link: \"self\", message: at(\"/commit/message\"), "
            "replies [append] }`"
        }
    };
    (@options $Model:ident $name:ident $($(with : $(::)? $($segment:ident)::+)? $(append)? $(if_known)?),+) => {};
    (@options $Model:ident $name:ident $(append,)? $(if_known,)? with $($mistake:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "`with` on `" $name "` takes the path of a module that has `serialize` and `deserialize`, "
            "after a colon and without quotes: `[with: chrono::serde::ts_seconds]`"
        }
    };
    (@options $Model:ident $name:ident $($option:tt)*) => {
        $crate::__lazy_record_mistake! {
            in $Model "unknown option in `[" [$($option)*] "]` on `" $name "`: in `json` an attribute takes "
            "`with: module`, an association `if_known`, and a `has_many` also `append`"
        }
    };
}
