// The first error says: it is `destroy`, `nullify` or `restrict`
lazy_record::lazy_record! {
    struct Person {
        has_many { friends: Person [dependent: delete_all] }
    }
}

fn main() {}
