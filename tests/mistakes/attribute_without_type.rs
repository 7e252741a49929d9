// The first error says: takes `name: Type`
lazy_record::lazy_record! {
    struct Person {
        attrs { name, age }
    }
}

fn main() {}
