// The first error says: unknown hook `before_delete`
lazy_record::lazy_record! {
    struct Person {
        hooks { before_delete(p) {} }
    }
}

fn main() {}
