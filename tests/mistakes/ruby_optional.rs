// The first error says: `[optional]`, with no value
lazy_record::lazy_record! {
    struct Person {
        belongs_to { mentor: Person [optional: true] }
    }
}

fn main() {}
