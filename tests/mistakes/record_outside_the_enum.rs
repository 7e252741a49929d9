// The first error says: one of the models of `Subject`
lazy_record::lazy_record! {
    enum Subject { Post }
    struct Post {}
    struct Photo {}
    struct Comment { belongs_to { subject: Subject [polymorphic] } }
}

fn main() {
    let photo = Photo::new(|_| {}).unwrap();
    let _ = Comment::new(|c| { c.subject(&photo); });
}
