// The first error says: named `teacher`
lazy_record::lazy_record! {
    struct Person {
        belongs_to { mentor: Person }
        has_many { pupils: Person [inverse_of: teacher] }
    }
}

fn main() {}
