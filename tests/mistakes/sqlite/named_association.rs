// The first error says: name its key
lazy_record::lazy_record! {
    struct Pet { belongs_to { mother: Pet } table { mother: "MotherId" } }
}

fn main() {}
