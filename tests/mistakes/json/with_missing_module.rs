// The first error says: cannot find module or crate `text`
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { title [with: text] } }
}

fn main() {}
