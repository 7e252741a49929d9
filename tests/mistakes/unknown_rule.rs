// The first error says: cannot find function `required`
lazy_record::lazy_record! {
    struct Person {
        attrs { name: String }
        validates { name: [required()] }
    }
}

fn main() {}
