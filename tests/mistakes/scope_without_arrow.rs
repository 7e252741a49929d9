// The first error says: a scope is a name, `=>`
lazy_record::lazy_record! {
    struct Person {
        scopes { few: limit(1) }
    }
}

fn main() {}
