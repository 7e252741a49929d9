// The first error says: rules in square brackets
lazy_record::lazy_record! {
    struct Person {
        attrs { name: String }
        validates { name: presence() }
    }
}

fn main() {}
