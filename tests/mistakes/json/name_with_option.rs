// The first error says: takes no key or options
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { name = "posts" [append] } }
}

fn main() {}
