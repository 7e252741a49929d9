//! The objects of the samples, each with where it stands.

use super::tree::Json;

/// One object of a sample.
#[derive(Clone, Copy)]
pub struct Instance<'j> {
    pub sample: usize,
    pub object: &'j Json,
    pub standing: Standing,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Standing {
    Alone,
    /// The list is known by the address of its first object.
    InList(*const Json),
}

impl<'j> Instance<'j> {
    pub fn list(sample: usize, objects: &[&'j Json]) -> Vec<Self> {
        let standing = objects.first().map_or(Standing::Alone, |&first| Standing::InList(first));
        objects.iter().map(|&object| Self { sample, object, standing }).collect()
    }

    /// A blank object that stands alone loads as no record.
    pub fn is_record(&self) -> bool {
        self.standing != Standing::Alone || !self.object.is_blank()
    }
}
