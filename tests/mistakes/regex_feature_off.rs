// The first error says: need the feature `regex`
lazy_record::lazy_record! {
    struct Person {
        attrs { name: String }
        validates { name: [format("^a")] }
    }
}

fn main() {}
