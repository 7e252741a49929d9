lazy_record::lazy_record! {
    pub struct Note {
        attrs { body: String }
        validates { body: [presence()] }
        has_many { tags: Tag }
        scopes { tagged(name: &str) => where_by(Note::TAGS.matches(Tag::NAME.eq(name))) }
        table {}
    }

    pub struct Tag {
        attrs { name: String [key] }
        validates { name: [presence(), satisfies(|name: &String| !name.contains(',')).message("has a comma")] }
        table {}
    }
}
