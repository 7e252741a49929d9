// The first error says: after a colon and without quotes
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { title [with = "text"] } }
}

fn main() {}
