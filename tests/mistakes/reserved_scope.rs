// The first error says: `first` is reserved
lazy_record::lazy_record! {
    struct Person {
        scopes { first => limit(1) }
    }
}

fn main() {}
