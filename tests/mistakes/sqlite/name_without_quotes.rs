// The first error says: gives names in quotes
lazy_record::lazy_record! {
    struct Track { attrs { name: String } table { name: Name } }
}

fn main() {}
