// The first error says: takes one name
lazy_record::lazy_record! {
    struct Pet { attrs { name: String } table { name: "a"("b", "c") } }
}

fn main() {}
