//! Several models, named by one type.

use super::Model;
use crate::schema::Schema;

/// A model, an enum of models, or a tuple of those. Only the library and its macro implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a model, an enum of models or a tuple of those"
)]
pub trait Models {
    #[doc(hidden)]
    fn __each(visit: &mut dyn FnMut(&'static Schema));
}

impl<M: Model> Models for M {
    fn __each(visit: &mut dyn FnMut(&'static Schema)) {
        visit(M::__schema());
    }
}

macro_rules! tuples {
    () => {};
    ($First:ident $($Other:ident)*) => {
        impl<$First: Models, $($Other: Models),*> Models for ($First, $($Other,)*) {
            fn __each(visit: &mut dyn FnMut(&'static Schema)) {
                $First::__each(visit);
                $($Other::__each(visit);)*
            }
        }

        tuples!($($Other)*);
    };
}

tuples!(A B C D E F G H I J K L);

pub fn with_associated<M: Models>() -> Vec<&'static Schema> {
    let mut models = Vec::new();
    M::__each(&mut |schema| models.push(schema));
    all_associated(&models)
}

/// Each once: the models, their families, and all that their associations lead to.
#[inline]
pub fn all_associated(models: &[&'static Schema]) -> Vec<&'static Schema> {
    fn add(found: &mut Vec<&'static Schema>, schema: &'static Schema) {
        if !found.contains(&schema) {
            found.push(schema);
        }
    }

    let mut found = Vec::new();
    for &model in models {
        add(&mut found, model);
    }
    // The list grows while it is read, until no model in it leads to a new one.
    let mut done = 0;
    while let Some(&schema) = found.get(done) {
        for relative in schema.kin() {
            add(&mut found, relative());
        }
        for spec in schema.arms {
            add(&mut found, spec.target());
        }
        done += 1;
    }
    found
}
