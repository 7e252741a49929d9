// The first error says: in a `[key]` attribute
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { id [with: text] } }
}

fn main() {}
