// The first error says: one parameter, without a type
lazy_record::lazy_record! {
    struct Person {
        hooks { before_save(p: &mut PersonBuilder) {} }
    }
}

fn main() {}
