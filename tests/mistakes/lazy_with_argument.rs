// The first error says: takes `&self` alone
lazy_record::lazy_record! {
    struct Person {
        lazy { fn twice(&self, n: u8) -> u8 { n * 2 } }
    }
}

fn main() {}
