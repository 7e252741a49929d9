// The first error says: `has_many { pets: Pet }`
lazy_record::lazy_record! {
    struct Person {
        has_many :pets
    }
}

fn main() {}
