//! Every section, with and without docs, mostly unused.

/// Has nothing but what an attribute needs: no serde, whatever features are on.
#[derive(Clone, Debug)]
pub struct Bare;

records::lazy_record! {
    /// Documented.
    #[cfg(all())]
    #[non_exhaustive]
    pub struct Author {
        /// Documented.
        attrs {
            /// Documented.
            name: String = "nobody",
            bare: Bare = Bare,
        }
        readonly {
            /// Documented.
            visits: u32,
        }
        private { token: String, pub(crate) notes: Vec<String>, pub shown: u8, }
        validates { name, token: [length(..=40),] if |a| a.visits == 0, name: [], }
        belongs_to { mentor: Author [optional,], }
        has_one { favourite: Book, }
        has_many {
            /// Documented.
            books: Book [inverse_of: author, dependent: destroy,],
            rivals: Author [through: books.author.mentor],
        }
        scopes {
            /// Documented.
            busy => where_(|a| a.visits > 3),
            called(name: &'a str, _unused: u8,) => where_by(Author::NAME.eq(name)).busy(),
            #[cfg(any())]
            missing => no_such_method(),
        }
        methods {
            /// Documented.
            #[must_use]
            pub fn greeting(&self) -> String { format!("Hello, {}", self.name) }
        }
        lazy {
            /// Documented.
            pub fn initial(&self) -> Option<char> { Some(self.name.chars().next()?.to_ascii_uppercase()) }
            pub fn words(&self) -> Vec<String> { self.name.split(' ').map(String::from).collect() }
        }
        hooks {
            /// Documented.
            before_save(a) { a.visits += Self::STEP; }
            before_destroy(unused) { if Self::count() > 99 { return Err(records::Error::abort("busy")); } }
            after_commit(_) {}
        }
        indexes { name, visits [sorted], }
        options { timestamps, }
    }

    pub struct Book { belongs_to { author: Author } }

    /// Documented.
    pub enum Subject {
        /// Documented.
        Author,
        self::Book,
    }

    /// Documented.
    pub enum Prize {
        attrs { name: String [key, parse], bare: Bare [required] }
        belongs_to { winner: Subject [polymorphic, optional], judge: Hall }
        scopes { named => where_not(This::NAME.eq("")) }
        hooks { before_update(prize, old) { prize.name.clone_from(&old.name); } }
        descendants {
            /// Documented.
            pub struct Medal { hooks { after_save(_, unused) {} after_commit(_, _) {} } }
            pub struct Cup {}
        }
    }

    pub struct Hall { has_many { prizes: Prize [polymorphic, inverse_of: judge] } }

    pub struct Empty {}

    pub struct Hollow {
        attrs {} readonly {} private {} validates {} belongs_to {} has_one {} has_many {}
        scopes {} methods {} lazy {} hooks {} indexes {} options {}
    }

    #[cfg(any())]
    pub struct Absent { attrs { field: NoSuchType } }
}

impl Author {
    const STEP: u32 = 1;
}
