// The first error says: `presence()` with its brackets
lazy_record::lazy_record! {
    struct Person {
        attrs { name: String }
        validates { name: [presence] }
    }
}

fn main() {}
