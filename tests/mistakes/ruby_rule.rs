// The first error says: a rule is a call, not `presence: …`
lazy_record::lazy_record! {
    struct Person {
        attrs { name: String }
        validates { name: [presence: true] }
    }
}

fn main() {}
