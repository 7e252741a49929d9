// The first error says: `append` is for a `has_many`
lazy_record::lazy_record! {
    struct Post { belongs_to { parent: Post } json { parent [append] } }
}

fn main() {}
