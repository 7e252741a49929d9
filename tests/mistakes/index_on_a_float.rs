// The first error says: `[sorted]`
lazy_record::lazy_record! {
    struct Person {
        attrs { price: f64 }
        indexes { price }
    }
}

fn main() {}
