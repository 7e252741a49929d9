// The first error says: `String` is not a model
lazy_record::lazy_record! {
    struct Person {
        has_many { tags: String }
    }
}

fn main() {}
