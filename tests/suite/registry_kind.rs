//! The two kinds of registry, for tests that must hold on each.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RegistryKind {
    Ordinary,
    Concurrent,
}

impl RegistryKind {
    /// Gives each seed a kind. A test that fails shows the last pair in its output.
    ///
    /// The pattern repeats after five, since tests make choices of their own by smaller remainders.
    pub fn share_out(seeds: std::ops::Range<u64>) -> impl Iterator<Item = (u64, Self)> {
        seeds.map(|seed| {
            let kind = if seed % 5 < 2 { Self::Concurrent } else { Self::Ordinary };
            println!("seed {seed}, {kind:?}");
            (seed, kind)
        })
    }

    #[allow(dead_code, reason = "the tests of storage only open files")]
    pub fn empty(self) -> lazy_record::Registry {
        match self {
            Self::Ordinary => lazy_record::Registry::new(),
            Self::Concurrent => lazy_record::Registry::concurrent(),
        }
    }

    #[cfg(feature = "sqlite")]
    pub fn options(self) -> lazy_record::sqlite::Options {
        let options = lazy_record::sqlite::Database::options().fast();
        match self {
            Self::Ordinary => options,
            Self::Concurrent => options.concurrent(),
        }
    }
}
