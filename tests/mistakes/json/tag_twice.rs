// The first error says: `tag` stands twice
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { tag = "kind", tag = "type" } }
}

fn main() {}
