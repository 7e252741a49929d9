// The first error says: `parent` is an association
lazy_record::lazy_record! {
    struct Post { belongs_to { parent: Post } json { parent [with: text] } }
}

fn main() {}
