// The first error says: remove `Debug` from the derive
lazy_record::lazy_record! {
    #[derive(Debug, Clone)]
    struct Person {
        attrs { name: String }
    }
}

fn main() {}
