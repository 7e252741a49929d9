// The first error says: a model has one `key`
lazy_record::lazy_record! {
    struct Person {
        attrs { slug: String [key], uid: String [key] }
    }
}

fn main() {}
