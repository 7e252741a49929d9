// The first error says: cannot skip
lazy_record::lazy_record! {
    struct Pet { belongs_to { mother: Pet } table { mother_id: skip } }
}

fn main() {}
