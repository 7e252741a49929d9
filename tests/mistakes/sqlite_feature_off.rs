// The first error says: needs the feature `sqlite`
lazy_record::lazy_record! {
    struct Person { table {} }
}

fn main() {}
