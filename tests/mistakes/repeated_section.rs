// The first error says: the section `attrs` stands twice
lazy_record::lazy_record! {
    struct Person {
        attrs { name: String }
        attrs { age: u8 }
    }
}

fn main() {}
