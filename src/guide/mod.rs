//! The manual. Start with the [`tutorial`]; the reference of the DSL is at [`lazy_record!`](crate::lazy_record).

#[cfg(any(all(feature = "json", feature = "sqlite"), not(doctest)))]
#[doc = include_str!("tutorial.md")]
pub mod tutorial {}

#[doc = include_str!("records.md")]
pub mod records {}

#[doc = include_str!("queries.md")]
pub mod queries {}

#[doc = include_str!("values.md")]
pub mod values {}

#[doc = include_str!("associations.md")]
pub mod associations {}

#[doc = include_str!("inheritance.md")]
pub mod inheritance {}

#[doc = include_str!("validations.md")]
pub mod validations {}

#[doc = include_str!("hooks.md")]
pub mod hooks {}

#[doc = include_str!("threads.md")]
pub mod threads {}

#[cfg(any(feature = "json", not(doctest)))]
#[doc = include_str!("json.md")]
pub mod json {}

#[doc = include_str!("loading.md")]
pub mod loading {}

#[cfg(any(feature = "json", not(doctest)))]
#[doc = include_str!("drafts.md")]
pub mod drafts {}

#[cfg(any(feature = "json", not(doctest)))]
#[doc = include_str!("testing.md")]
pub mod testing {}

#[cfg(any(feature = "sqlite", not(doctest)))]
#[doc = include_str!("storage.md")]
pub mod storage {}

#[cfg(any(feature = "sqlite", not(doctest)))]
#[doc = include_str!("migrations.md")]
pub mod migrations {}

#[doc = include_str!("logging.md")]
pub mod logging {}

#[doc = include_str!("errors.md")]
pub mod errors {}

#[doc = include_str!("ruby.md")]
pub mod ruby {}

#[doc = include_str!("limits.md")]
pub mod limits {}

#[doc = include_str!("performance.md")]
pub mod performance {}

#[doc = include_str!("compatibility.md")]
pub mod compatibility {}

#[doc = include_str!("contributing.md")]
pub mod contributing {}

/// One model as the macro generates it, to click through.
///
/// It exists only in these docs. "Source" shows its declaration.
pub mod example {
    crate::lazy_record! {
        /// A saved record.
        pub struct Person {
            attrs {
                /// What the person is called.
                name: String,
                /// In years, if known.
                age: Option<u8>,
            }
            readonly {
                /// How often the person has been here.
                visits: u32,
            }
            validates { name: [presence()] }
            belongs_to {
                /// Who teaches this person.
                mentor: Person [optional],
            }
            has_many {
                /// Whom this person teaches.
                pupils: Person [inverse_of: mentor],
            }
            scopes {
                /// Those older than `age`.
                over(age: u8) => where_by(Person::AGE.gt(age)),
            }
            lazy {
                /// The name in lower case.
                pub fn slug(&self) -> String { self.name.to_lowercase() }
            }
        }
    }
}
