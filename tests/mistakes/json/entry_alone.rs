// The first error says: alone says nothing
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { title } }
}

fn main() {}
