// The first error says: this is an association to `Person`
lazy_record::lazy_record! {
    struct Person {
        belongs_to { mentor: Person }
        validates { mentor: [presence()] }
    }
}

fn main() {}
