// The first error says: semicolon
lazy_record::lazy_record! {
    struct Person {
        attrs { name: String }
    }
}

fn main() {
    _ = Person::new(|p| p.name("Jo"));
}
