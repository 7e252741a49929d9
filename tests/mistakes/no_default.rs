// The first error says: declare a default
lazy_record::lazy_record! {
    struct Person {
        attrs { born: std::time::SystemTime }
    }
}

fn main() {}
