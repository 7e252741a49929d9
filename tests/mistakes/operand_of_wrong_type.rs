// The first error says: cannot stand for an attribute of type `u8`
lazy_record::lazy_record! {
    struct Person {
        attrs { age: u8 }
    }
}

fn main() {
    Person::where_by(Person::AGE.gt("ten"));
}
