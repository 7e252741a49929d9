//! Tables and diagrams.

use lazy_record::{Result, diagram, lazy_record};
use std::time::{SystemTime, UNIX_EPOCH};

lazy_record! {
    struct End {
        attrs { text: String, seen: Option<SystemTime> }
        private { secret: String = "hush" }
        has_many { styles: Style }
        has_one { note: Note [inverse_of: topic] }
    }

    struct Style { attrs { pk: Vec<(u8, String)>, größe: u8 [key], r#type: [u8; 2] } }
    enum Topic { End, Style }
    struct Note { belongs_to { topic: Topic [polymorphic] } }
}

mod other {
    lazy_record::lazy_record! { pub struct Note { belongs_to { parent: Note } } }
}

#[test]
fn a_table_has_one_aligned_line_for_each_record() -> Result<()> {
    assert_eq!(End::all().to_table(), "id  text  seen\n--  ----  ----\n");
    for text in ["日本語", "e\u{301}🦀", "a\r\n\u{202e}"] {
        End::new(|e| _ = e.text(text).seen(UNIX_EPOCH))?;
    }
    let expected = [
        "id  text           seen",
        "--  -------------  --------------------",
        " 1  日本語         1970-01-01T00:00:00Z",
        " 2  e\u{301}🦀            1970-01-01T00:00:00Z",
        r" 3  a\r\n\u{202e}  1970-01-01T00:00:00Z",
    ];
    assert_eq!(End::all().to_table().lines().collect::<Vec<_>>(), expected);

    End::new(|e| _ = e.text("x".repeat(9999)))?;
    assert!(End::all().to_table().ends_with(&format!(" 4  {}…  nil\n", "x".repeat(60))));
    Ok(())
}

#[test]
fn a_diagram_brings_all_that_is_associated_and_keeps_its_syntax() {
    let expected = r#"erDiagram
    "End" {
        u64 id PK
        String text
        SystemTime seen "optional"
    }
    "Style" {
        u64 id PK
        Vec[_u8_String_] _pk "pk"
        u8 gr__e UK "größe"
        _[u8_2] type
    }
    "Note" {
        u64 id PK
        u64 parent_id FK
    }
    "Note 2" {
        u64 id PK
        u64 topic_id FK
        String topic_type
    }
    "End" }o--o{ "Style" : "styles"
    "Note" }o--|| "Note" : "parent"
    "Note 2" |o--o| "End" : "topic"
    "Note 2" }o--o| "Style" : "topic"
"#;
    assert_eq!(diagram::<(Topic, other::Note, End)>(), expected);
}
