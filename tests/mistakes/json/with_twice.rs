// The first error says: takes one `with`
lazy_record::lazy_record! {
    struct Post { attrs { title: String } json { title [with: text, with: text] } }
}

mod text {
    pub fn serialize<S: serde::Serializer>(text: &str, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_str(text)
    }

    pub fn deserialize<'de, D: serde::Deserializer<'de>>(input: D) -> Result<String, D::Error> {
        serde::Deserialize::deserialize(input)
    }
}

fn main() {}
