// The first error says: every model has an `id: u64` already
lazy_record::lazy_record! {
    struct Person {
        attrs { id: u64 }
    }
}

fn main() {}
