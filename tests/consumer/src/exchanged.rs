//! Every form of entry in a `json` section.

/// Has none of serde's traits.
#[derive(Clone, Debug, Default)]
pub struct Colour(String);

mod colour {
    use super::Colour;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(colour: &Colour, output: S) -> Result<S::Ok, S::Error> {
        output.serialize_str(&colour.0)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<Colour, D::Error> {
        String::deserialize(input).map(Colour)
    }
}

records::lazy_record! {
    /// Has attributes that are called as the section's own words are.
    pub struct Issue {
        attrs { name: String, tag: String, colour: Colour }
        private { shade: Colour = Colour::default() }
        belongs_to { parent: Issue [optional] }
        has_many { labels: Issue }
        json {
            tag = "__typename", name = "Issue" | "issues", name: "title", tag: "slug",
            colour: "color" [with: colour], shade [with: colour],
            parent [if_known], labels: at("/labels/edges/*/node") [append, if_known],
        }
    }

    /// Hands its tag and its module down.
    pub enum Thing {
        attrs { colour: Colour }
        json { tag = "kind", name = "things", colour [with: colour] }
        descendants { pub struct Link { json { name = "t3" } } pub struct Note {} }
    }

    /// Loads as a family does.
    pub enum Subject { Issue, Link }
}
