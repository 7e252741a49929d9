// The first error says: such as `0.0` for a float
lazy_record::lazy_record! {
    struct Person {
        attrs { price: f64 }
        validates { price: [greater_than(0)] }
    }
}

fn main() {}
