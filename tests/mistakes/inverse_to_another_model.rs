// The first error says: must lead back to `Person`
lazy_record::lazy_record! {
    struct Person {
        has_many { pets: Pet [inverse_of: rival] }
    }
    struct Pet { belongs_to { rival: Pet } }
}

fn main() {}
