// The first error says: expected `()`, found `Result
lazy_record::lazy_record! {
    struct Person {
        hooks { before_save(p) { Ok(()) } }
    }
}

fn main() {}
