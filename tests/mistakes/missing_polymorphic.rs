// The first error says: [polymorphic]
lazy_record::lazy_record! {
    enum Subject { Post }
    struct Post {}
    struct Comment { belongs_to { subject: Subject } }
}

fn main() {}
