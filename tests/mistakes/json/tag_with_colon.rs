// The first error says: write `tag = "kind"`
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { tag: "kind" } }
}

fn main() {}
