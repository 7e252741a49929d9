// The first error says: unknown section `validate`
lazy_record::lazy_record! {
    struct Person {
        attrs { name: String }
        validate { name: [presence()] }
    }
}

fn main() {}
