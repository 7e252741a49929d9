// The first error says: named `nmae`
lazy_record::lazy_record! {
    struct Person {
        attrs { name: String }
        indexes { nmae }
    }
}

fn main() {}
