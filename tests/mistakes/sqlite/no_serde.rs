// The first error says: the type of `started` needs serde
lazy_record::lazy_record! {
    struct Job { attrs { started: Option<std::time::Instant> } table {} }
}

fn main() {}
