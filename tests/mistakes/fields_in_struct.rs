// The first error says: write `attrs { name: String }`
lazy_record::lazy_record! {
    struct Person {
        name: String,
    }
}

fn main() {}
