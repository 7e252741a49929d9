// The first error says: as in `title: "key"`
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { title = "Title" } }
}

fn main() {}
