// The first error says: is declared by its family
lazy_record::lazy_record! {
    enum Vehicle {
        attrs { plate: String }
        descendants { struct Car { attrs { plate: String } } }
    }
}

fn main() {}
