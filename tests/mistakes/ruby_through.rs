// The first error says: takes the whole path
lazy_record::lazy_record! {
    struct Person {
        has_many { friends: Person, others: Person [through: friends] }
    }
}

fn main() {}
