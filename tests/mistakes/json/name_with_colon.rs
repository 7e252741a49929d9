// The first error says: write `name = "Issue"`
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { name: "posts" } }
}

fn main() {}
