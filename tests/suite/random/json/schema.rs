//! The declarations of `models.rs` once more, as plain data for the generator and the reference.

use serde_json::{Value, json};

pub struct Model {
    /// The model's name, or its family's. A record's name is this and its identity: "User 3".
    pub table: &'static str,
    pub identity: Identity,
    pub tag: Option<Tag>,
    /// Its `type` in JSON:API.
    pub resource: &'static str,
    pub attributes: &'static [Attribute],
    pub associations: &'static [Association],
}

#[derive(Clone, Copy, PartialEq)]
pub enum Identity {
    Id,
    /// A `[key]`, and its key in JSON.
    Key(&'static str),
}

pub struct Tag {
    pub key: &'static str,
    pub names: &'static [&'static str],
}

pub struct Attribute {
    pub name: &'static str,
    pub path: &'static [&'static str],
    pub holds: Holds,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    Text,
    OptionalText,
    /// A `u8` with the declared default 3.
    Number,
    OptionalNumber,
}

pub struct Association {
    pub name: &'static str,
    pub target: &'static str,
    pub kind: Kind,
    pub shape: Shape,
    pub option: Option<JsonOption>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Owner,
    RequiredOwner,
    /// The records whose `belongs_to`, called `key`, leads here.
    Children {
        key: &'static str,
        left_out: LeftOut,
    },
    List,
    /// A stored list whose order is not compared, or a `through` that can be changed.
    Set,
    OtherSideOf(&'static str),
    /// The `through` that is only for reading: `members.posts`.
    MemberPosts,
    /// Objects without identity. Each is known by its one attribute, `text`.
    Anonymous {
        left_out: LeftOut,
        order: Order,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum LeftOut {
    Unlinked,
    Destroyed,
    Refused,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    AsGiven,
    OfCreation,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    One,
    Many,
    /// `{"edges": [{"node": …}]}`
    Edges,
}

#[derive(Clone, Copy, PartialEq)]
pub enum JsonOption {
    Append,
    IfKnown,
}

impl Model {
    pub fn identity_key(&self) -> &'static str {
        match self.identity {
            Identity::Id => "id",
            Identity::Key(key) => key,
        }
    }
}

impl Holds {
    pub fn default(self) -> Value {
        match self {
            Self::Text => json!(""),
            Self::Number => json!(3),
            Self::OptionalText | Self::OptionalNumber => Value::Null,
        }
    }
}

impl Association {
    pub fn is_owner(&self) -> bool {
        matches!(self.kind, Kind::Owner | Kind::RequiredOwner)
    }

    const fn with(mut self, option: JsonOption) -> Self {
        self.option = Some(option);
        self
    }
}

/// The one model of a table, or the descendants of a family.
pub fn models_of(table: &str) -> Vec<&'static Model> {
    MODELS.iter().filter(|model| model.table == table).collect()
}

const fn attribute(path: &'static [&'static str], holds: Holds) -> Attribute {
    Attribute { name: path[path.len() - 1], path, holds }
}

const fn one(name: &'static str, target: &'static str, kind: Kind) -> Association {
    Association { name, target, kind, shape: Shape::One, option: None }
}

const fn many(name: &'static str, target: &'static str, kind: Kind) -> Association {
    Association { name, target, kind, shape: Shape::Many, option: None }
}

const fn children(key: &'static str, left_out: LeftOut) -> Kind {
    Kind::Children { key, left_out }
}

const fn anonymous(left_out: LeftOut, order: Order) -> Kind {
    Kind::Anonymous { left_out, order }
}

const PLAIN: Model = Model {
    table: "",
    identity: Identity::Id,
    tag: None,
    resource: "",
    attributes: &[],
    associations: &[],
};

static MODELS: &[Model] = &[
    Model {
        table: "Team",
        identity: Identity::Key("id"),
        resource: "teams",
        attributes: &[attribute(&["display_name"], Holds::Text)],
        associations: &[
            many("members", "User", children("team", LeftOut::Unlinked)),
            many("pinned_posts", "Post", Kind::List).with(JsonOption::Append),
            many("member_posts", "Post", Kind::MemberPosts),
        ],
        ..PLAIN
    },
    Model {
        table: "User",
        resource: "users",
        attributes: &[
            attribute(&["full_name"], Holds::Text),
            attribute(&["age"], Holds::OptionalNumber),
            attribute(&["level"], Holds::Number),
            attribute(&["address", "city"], Holds::OptionalText),
        ],
        associations: &[
            one("team", "Team", Kind::Owner),
            one("mentor", "User", Kind::Owner).with(JsonOption::IfKnown),
            one("profile", "Profile", children("user", LeftOut::Destroyed)),
            many("posts", "Post", children("author", LeftOut::Unlinked)),
            many("vehicles", "Vehicle", children("owner", LeftOut::Destroyed)),
            many("badges", "Badge", children("holder", LeftOut::Refused)),
            many("clubs", "Club", Kind::Set),
        ],
        ..PLAIN
    },
    Model {
        table: "Post",
        resource: "posts",
        attributes: &[
            Attribute { name: "title", path: &["headline"], holds: Holds::Text },
            attribute(&["view_count"], Holds::OptionalNumber),
        ],
        associations: &[
            one("author", "User", Kind::Owner),
            Association { shape: Shape::Edges, ..many("labels", "Label", Kind::Set) },
            many("watchers", "User", Kind::List).with(JsonOption::IfKnown),
            many("replies", "Reply", children("post", LeftOut::Destroyed)).with(JsonOption::Append),
            many("votes", "Vote", children("post", LeftOut::Refused)),
            one("place", "Place", anonymous(LeftOut::Unlinked, Order::AsGiven)),
            one("cover", "Image", anonymous(LeftOut::Destroyed, Order::AsGiven)),
            many("images", "Image", anonymous(LeftOut::Destroyed, Order::AsGiven)),
            many("stops", "Place", anonymous(LeftOut::Unlinked, Order::AsGiven)),
            many("line_items", "Line", anonymous(LeftOut::Destroyed, Order::OfCreation)),
        ],
        ..PLAIN
    },
    Model {
        table: "Label",
        identity: Identity::Key("word"),
        tag: Some(Tag { key: "__typename", names: &["Tag", "tags"] }),
        resource: "tags",
        attributes: &[attribute(&["colour"], Holds::OptionalText)],
        associations: &[many("posts", "Post", Kind::OtherSideOf("labels"))],
    },
    Model {
        table: "Vehicle",
        tag: Some(Tag { key: "kind", names: &["auto", "autos"] }),
        resource: "autos",
        attributes: &[
            attribute(&["plate"], Holds::Text),
            attribute(&["door_count"], Holds::Number),
        ],
        associations: &[one("owner", "User", Kind::Owner)],
        ..PLAIN
    },
    Model {
        table: "Vehicle",
        tag: Some(Tag { key: "kind", names: &["Bike", "bikes"] }),
        resource: "bikes",
        attributes: &[attribute(&["plate"], Holds::Text)],
        associations: &[one("owner", "User", Kind::Owner)],
        ..PLAIN
    },
    Model {
        table: "Club",
        tag: Some(Tag { key: "type", names: &["t5"] }),
        resource: "t5",
        attributes: &[attribute(&["motto"], Holds::Text)],
        ..PLAIN
    },
    Model {
        table: "Profile",
        resource: "profiles",
        attributes: &[attribute(&["bio"], Holds::Text)],
        associations: &[one("user", "User", Kind::RequiredOwner)],
        ..PLAIN
    },
    Model {
        table: "Badge",
        resource: "badges",
        attributes: &[attribute(&["title"], Holds::Text)],
        associations: &[one("holder", "User", Kind::RequiredOwner)],
        ..PLAIN
    },
    Model {
        table: "Reply",
        resource: "replies",
        attributes: &[attribute(&["body"], Holds::Text)],
        associations: &[one("post", "Post", Kind::RequiredOwner)],
        ..PLAIN
    },
    Model {
        table: "Vote",
        resource: "votes",
        attributes: &[attribute(&["weight"], Holds::Number)],
        associations: &[one("post", "Post", Kind::RequiredOwner)],
        ..PLAIN
    },
];
