// The first error says: expected `Condition<Person>`, found `Condition<Pet>`
lazy_record::lazy_record! {
    struct Person {
    }
    struct Pet {}
}

fn main() {
    Person::where_by(Pet::ID.eq(1));
}
