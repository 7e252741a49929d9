// The first error says: keys in quotes
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { name = Post } }
}

fn main() {}
