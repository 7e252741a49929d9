// The first error says: cannot be `polymorphic`
lazy_record::lazy_record! {
    enum Vehicle { belongs_to { owner: Person } descendants { struct Car {} } }
    struct Person { has_one { vehicle: Vehicle [polymorphic, inverse_of: owner] } }
}

fn main() {}
