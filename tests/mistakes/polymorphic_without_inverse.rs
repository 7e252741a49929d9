// The first error says: inverse_of
lazy_record::lazy_record! {
    enum Vehicle { belongs_to { owner: Person } descendants { struct Car {} } }
    struct Person { has_many { vehicles: Vehicle [polymorphic] } }
}

fn main() {}
