// The first error says: remove `inverse_of` from one side
lazy_record::lazy_record! {
    struct Person {
        has_many { a: Person [inverse_of: b], b: Person [inverse_of: a] }
    }
}

fn main() {}
