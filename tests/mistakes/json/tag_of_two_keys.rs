// The first error says: is one key
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { tag = "kind" | "type" } }
}

fn main() {}
