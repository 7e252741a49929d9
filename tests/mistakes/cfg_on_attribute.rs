// The first error says: put it on the whole model
lazy_record::lazy_record! {
    struct Person {
        attrs { #[cfg(test)] name: String }
    }
}

fn main() {}
