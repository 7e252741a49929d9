// The first error says: without `fn`
lazy_record::lazy_record! {
    struct Person {
        hooks { fn before_save(p) {} }
    }
}

fn main() {}
