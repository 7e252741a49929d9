//! Random writes, transactions and queries, against a model made of plain `Vec`s.
#![allow(clippy::duplicate_mod, reason = "the same steps run on each variant of the models")]

mod builders;
#[cfg(feature = "json")]
mod json;
mod kinds;
mod plain;

macro_rules! models {
    ({ $($indexes:tt)* } $($table:tt)*) => {
        lazy_record::lazy_record! {
            struct Group {
                has_many {
                    items: Item [inverse_of: group, dependent: destroy],
                    picks: Item,
                    fans: Group [through: items.pickers],
                    sources: Group [through: picks.group],
                    neighbours: Item [through: picks.group.items],
                }
                $($table)*
            }

            struct Item {
                attrs { colour: u8, size: Option<i32>, code: Option<u16> }
                validates { colour: [less_than(9)], code: [uniqueness()] }
                belongs_to { group: Group [optional] }
                has_many {
                    pickers: Group [inverse_of: picks],
                    siblings: Item [through: group.items],
                }
                hooks {
                    before_save(i) { i.code = super::plain::code_for(i.size); }
                    after_save(i) {
                        Tally::all().first_or_create(|_| {})?.update(|t| t.saves += 1)?;
                        if i.size == Some(super::plain::VETOED_SIZE) {
                            return Err(lazy_record::Error::abort("vetoed"));
                        }
                    }
                    after_commit(_) {
                        Tally::all().update_all(|t| t.commits = t.saves).unwrap();
                    }
                }
                indexes { $($indexes)* }
                $($table)*
            }

            struct Tally { attrs { saves: u32, commits: u32 } $($table)* }
        }
    };
}

#[path = "."]
mod unindexed {
    models!({});
    use super::in_memory as place;
    mod queries;
    mod writes;
}

#[path = "."]
mod indexed {
    models!({ colour, size[sorted] });
    use super::in_memory as place;
    mod queries;
    mod writes;
}

mod in_memory {
    use crate::registry_kind::RegistryKind;

    pub struct Place(RegistryKind);

    impl Place {
        pub fn new(kind: RegistryKind) -> Self {
            kind.empty().make_current();
            Self(kind)
        }

        /// Forks in place of reopening, and says whether the records are now in the order of their ids.
        pub fn reopen(&self) -> bool {
            // A fork is ordinary, so it would end the test of a concurrent registry.
            if self.0 == RegistryKind::Ordinary {
                lazy_record::Registry::current().fork().make_current();
            }
            false
        }
    }
}

#[cfg(feature = "sqlite")]
#[path = "."]
mod stored {
    models!({ colour } table {});
    mod queries;
    mod writes;

    mod place {
        use crate::registry_kind::RegistryKind;
        use crate::scratch::Scratch;

        pub struct Place {
            file: Scratch,
            kind: RegistryKind,
        }

        impl Place {
            pub fn new(kind: RegistryKind) -> Self {
                let place = Self { file: Scratch::new(), kind };
                place.reopen();
                place
            }

            pub fn reopen(&self) -> bool {
                let db = self.kind.options().open::<(super::Item, super::Tally)>(&self.file);
                db.unwrap().registry().make_current();
                true
            }
        }
    }
}
