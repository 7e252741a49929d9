// The first error says: unknown option
lazy_record::lazy_record! {
    struct Person {
        attrs { slug: String [unique] }
    }
}

fn main() {}
