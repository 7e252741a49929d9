// The first error says: names a model alone
lazy_record::lazy_record! {
    struct Person {
        has_many { friends: Vec<Person> }
    }
}

fn main() {}
