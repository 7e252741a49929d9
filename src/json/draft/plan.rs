//! What a draft declares, before it is written down.

use super::identity::Identity;

#[derive(Default)]
pub struct Plan {
    pub models: Vec<Model>,
    /// The model of the top level.
    pub top: usize,
    /// One for each sample.
    pub calls: Vec<Call>,
    pub checks: Vec<String>,
}

pub enum Call {
    At(Vec<String>),
    JsonApi,
}

#[derive(Default)]
pub struct Model {
    /// Like a member's name, only a wish until `naming` has settled it.
    pub name: String,
    /// The model in which it was first found, whose name can set its own apart.
    pub owner: Option<usize>,
    /// If there are any, this is an enum of those models, and has nothing else but its name.
    pub variants: Vec<usize>,
    /// Its `type` in JSON:API.
    pub resource_type: Option<String>,
    pub identity: Option<Identity>,
    /// Every key that its objects have, read or not.
    pub keys: Vec<String>,
    pub members: Vec<Member>,
    /// The key of the record's own id, where that must be said.
    pub id_path: Option<Vec<String>>,
    pub checks: Vec<String>,
}

pub struct Member {
    pub name: String,
    /// The way from the object to the value. It is empty if the input has no key for the member.
    pub path: Vec<String>,
    /// Whether the `json` section must give the path.
    pub is_renamed: bool,
    /// Whether the input gives the id of the target, and not an object or a `[key]`.
    pub is_link_by_id: bool,
    pub role: Role,
    pub check: Option<String>,
}

pub enum Role {
    Attribute(String),
    Key(&'static str),
    Association(Association),
}

pub struct Association {
    pub section: Section,
    pub target: usize,
    pub options: Vec<AssociationOption>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Section {
    BelongsTo,
    HasOne,
    HasMany,
}

#[derive(Clone, Copy, PartialEq)]
pub enum AssociationOption {
    Optional,
    Polymorphic,
    /// By the number of a member of the target.
    InverseOf(usize),
    Destroy,
    IfKnown,
}

impl Member {
    pub fn new(name: &str, path: Vec<String>, role: Role) -> Self {
        Self {
            name: name.to_owned(),
            path,
            is_renamed: false,
            is_link_by_id: false,
            role,
            check: None,
        }
    }

    pub fn association(&self) -> Option<&Association> {
        match &self.role {
            Role::Association(association) => Some(association),
            _ => None,
        }
    }

    pub fn has_option(&self, option: AssociationOption) -> bool {
        self.association().is_some_and(|association| association.options.contains(&option))
    }

    pub fn is_belongs_to(&self) -> bool {
        self.association().is_some_and(|association| association.section == Section::BelongsTo)
    }
}
