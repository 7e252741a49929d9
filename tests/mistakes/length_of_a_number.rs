// The first error says: `length` checks text and collections, not `u8`
lazy_record::lazy_record! {
    struct Person {
        attrs { age: u8 }
        validates { age: [length(1..=3)] }
    }
}

fn main() {}
