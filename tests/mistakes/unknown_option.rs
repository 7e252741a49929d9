// The first error says: unknown option `timestamp`
lazy_record::lazy_record! {
    struct Person {
        options { timestamp }
    }
}

fn main() {}
