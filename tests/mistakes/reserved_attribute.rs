// The first error says: `save` is reserved
lazy_record::lazy_record! {
    struct Person {
        attrs { save: bool }
    }
}

fn main() {}
