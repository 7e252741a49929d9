// The first error says: remove one of them
lazy_record::lazy_record! {
    struct Order { attrs { total: u32 [required] = 0 } }
}

fn main() {}
