// The first error says: put it on the `belongs_to`
lazy_record::lazy_record! {
    struct Post { belongs_to { parent: Post } json { parent_id [if_known] } }
}

fn main() {}
