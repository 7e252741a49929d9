// The first error says: unknown option in `[flatten]` on `title`
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { title [flatten] } }
}

fn main() {}
