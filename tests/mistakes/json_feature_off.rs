// The first error says: needs the feature `json`
lazy_record::lazy_record! {
    struct Person {
        json {}
    }
}

fn main() {}
