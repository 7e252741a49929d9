// The first error says: polymorphic
lazy_record::lazy_record! {
    struct Post {}
    struct Comment { belongs_to { subject: Post [polymorphic] } }
}

fn main() {}
