// The first error says: no field `nmae`
lazy_record::lazy_record! {
    struct Person {
        attrs { name: String }
        validates { nmae: [presence()] }
    }
}

fn main() {}
