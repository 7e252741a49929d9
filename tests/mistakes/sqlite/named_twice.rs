// The first error says: stands twice
lazy_record::lazy_record! {
    struct Pet { table { id: "PetId", id: "Id" } }
}

fn main() {}
