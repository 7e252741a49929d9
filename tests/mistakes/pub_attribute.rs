// The first error says: remove `pub` in `attrs`
lazy_record::lazy_record! {
    struct Person {
        attrs { pub name: String }
    }
}

fn main() {}
