// The first error says: a descendant has its family's `tag`
lazy_record::lazy_record! {
    enum Thing { json { tag = "kind" } descendants { struct Link { json { tag = "type" } } } }
}

fn main() {}
