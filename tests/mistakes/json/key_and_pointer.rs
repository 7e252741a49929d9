// The first error says: not both
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { title: "head" at("/title") } }
}

fn main() {}
