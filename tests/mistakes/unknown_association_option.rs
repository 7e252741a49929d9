// The first error says: option `class_name`
lazy_record::lazy_record! {
    struct Person {
        has_many { friends: Person [class_name: Person] }
    }
}

fn main() {}
