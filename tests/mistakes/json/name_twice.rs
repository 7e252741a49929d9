// The first error says: join the two
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { name = "Post", name = "posts" } }
}

fn main() {}
