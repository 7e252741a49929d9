//! The history of the notebook's file.

use lazy_record::sqlite::{Migration, Sql};
use lazy_record::{Result, Value};

pub fn migrations() -> Vec<Migration> {
    vec![
        Migration::new(20260101120000, "create notes").change(|s| {
            s.create_table("notes", |t| {
                t.text("text").not_null();
                t.string("tags").not_null().default("");
            });
        }),
        Migration::new(20260102090000, "call the text a body").change(|s| {
            s.change_table("notes", |t| t.rename("text", "body"));
        }),
        Migration::new(20260103150000, "give tags a table")
            .up(|s| {
                s.create_table("tags", |t| {
                    t.string("name").not_null();
                    t.index(&["name"]).unique();
                });
                s.create_join_table("notes", "tags");
                s.run(split_tags);
                s.change_table("notes", |t| t.remove("tags"));
            })
            .down(|s| {
                s.change_table("notes", |t| _ = t.string("tags").not_null().default(""));
                s.execute(
                    "UPDATE notes SET tags = coalesce((
                         SELECT group_concat(name, ',' ORDER BY position) FROM notes_tags
                         JOIN tags ON tags.id = tag_id WHERE note_id = notes.id), '')",
                );
                s.drop_table("notes_tags");
                s.drop_table("tags");
            }),
    ]
}

/// `"home,urgent"` becomes two tags.
fn split_tags(sql: &Sql<'_>) -> Result<()> {
    for row in sql.select("SELECT id, tags FROM notes", &[])? {
        let [id, Value::Text(names)] = &row[..] else { continue };
        for (position, name) in names.split_terminator(',').enumerate() {
            sql.execute("INSERT OR IGNORE INTO tags (name) VALUES (?)", &[name.into()])?;
            let link = "INSERT INTO notes_tags SELECT ?, id, ? FROM tags WHERE name = ?";
            sql.execute(link, &[id.clone(), position.into(), name.into()])?;
        }
    }
    Ok(())
}
