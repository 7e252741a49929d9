// The first error says: a `key` needs `Hash` and `Eq`
lazy_record::lazy_record! {
    struct Person {
        attrs { size: f64 [key] }
    }
}

fn main() {}
