// The first error says: FromStr
lazy_record::lazy_record! {
    struct Order { attrs { sizes: Vec<u8> [parse] } }
}

fn main() {}
