// The first error says: rename with `json {
lazy_record::lazy_record! {
    struct Person {
        attrs { #[serde(rename = "x")] name: String }
    }
}

fn main() {}
