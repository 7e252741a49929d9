// The first error says: such as `parent_id`
lazy_record::lazy_record! {
    struct Post { belongs_to { parent: Post } json { parent_id [with: text] } }
}

mod text {
    pub fn serialize<T, S: serde::Serializer>(_: &T, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_unit()
    }

    pub fn deserialize<'de, T: Default, D: serde::Deserializer<'de>>(_: D) -> Result<T, D::Error> {
        Ok(T::default())
    }
}

fn main() {}
