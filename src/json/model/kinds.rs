//! Which model an object is of, as its tag or its JSON:API type says.

use super::mapping::{Mapping, OWN_TYPE_KEY};
use super::names::{Fit, declared_names, fit_of_family, fit_of_model};
use super::object::Object;
use super::source::NOT_SHOWN;
use crate::error::{Error, Result};
use crate::json::text::{Node, Shape};
use crate::schema::{Schema, SchemaFn};

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    Plain,
    JsonApi,
}

/// What the tags of an object say of some models.
enum Verdict<'s, 't> {
    Model(&'static Schema),
    /// It is of a family, which has these of the models.
    Family(Vec<&'static Schema>),
    Tie([&'static Schema; 2], Node<'s, 't>),
    Untagged,
    /// It has this tag, which names none of them.
    Other(Node<'s, 't>),
}

/// How well a tag names a model. The greater is the better: first by `fit`, then by `named`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    fit: Fit,
    named: Named,
}

/// What a tag names. A model beats a family that fits as well.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Named {
    Family,
    Model,
}

impl Rank {
    /// `None` if the tag names neither the model nor its family.
    fn of(tag: &str, model: &'static Schema) -> Option<Self> {
        let as_model = fit_of_model(tag, model).map(|fit| Self { fit, named: Named::Model });
        let as_family = fit_of_family(tag, model).map(|fit| Self { fit, named: Named::Family });
        as_model.max(as_family)
    }
}

pub fn schemas(models: &[SchemaFn]) -> Vec<&'static Schema> {
    models.iter().map(|model| model()).collect()
}

/// The key that has the tag of this model, when it is one of these.
fn tag_key(model: &'static Schema, models: &[&'static Schema], dialect: Dialect) -> &'static str {
    let Some(mapping) = Mapping::if_declared(model).filter(|_| dialect == Dialect::Plain) else {
        return "type";
    };
    // A model's attribute called `type` is its tag too, if a sibling has its tag there.
    let is_tag_of = |other: &&'static Schema| {
        Mapping::if_declared(other).is_none_or(|other| other.type_key == "type")
    };
    match mapping.tag {
        Some(tag) => tag,
        None if models.iter().any(is_tag_of) => "type",
        None => OWN_TYPE_KEY,
    }
}

impl<'s, 't> Object<'s, 't> {
    /// The value as a record of one of the models. A link need not name its model: it gets the first
    /// that it may be of, and the merge finds out which of that family it is.
    pub fn of_kind(
        self,
        models: &[&'static Schema],
        node: Node<'s, 't>,
        dialect: Dialect,
    ) -> Result<Self> {
        if let [only] = *models {
            let object = self.as_model(only, node)?;
            let is_checked = match dialect {
                Dialect::Plain => object.mapping.has_tag,
                Dialect::JsonApi => {
                    only.declared.family.is_some() || !object.mapping.names.is_empty()
                }
            };
            if !is_checked {
                return Ok(object);
            }
        }
        let is_one_family = models.iter().all(|model| model.type_name() == models[0].type_name());
        let (candidates, tag) = match self.verdict(models, node, dialect)? {
            Verdict::Model(model) => return self.as_model(model, node),
            Verdict::Family(candidates) => (candidates, None),
            Verdict::Untagged if is_one_family => (models.to_vec(), None),
            Verdict::Untagged => (Vec::new(), None),
            Verdict::Other(tag) => (Vec::new(), Some(tag)),
            Verdict::Tie([one, other], tag) => {
                let fits = format!("{} fits both {} and {}", tag.shown(), one.name, other.name);
                let message =
                    format!("{fits}: give one of them `json {{ name = {} }}`", tag.shown());
                return Err(self.source.error(one, tag.raw, message));
            }
        };
        let key = tag_key(models[0], models, dialect);
        let is_link = || {
            let is_of_link = |own: &str| own == "id" || own == key || dialect == Dialect::JsonApi;
            node.entries().all(|(own, _)| is_of_link(&own.plain()))
        };
        match candidates[..] {
            [only] => self.as_model(only, node),
            [first, ..] if is_link() => {
                Ok(Self { is_of_unknown_kind: true, ..self.as_model(first, node)? })
            }
            _ => Err(self.unknown_kind(models, node, key, tag.or(node.get(key).unwrap_or(None)))),
        }
    }

    pub fn as_model(self, model: &'static Schema, node: Node<'s, 't>) -> Result<Self> {
        let mapping = if model == self.schema() {
            self.mapping
        } else {
            Mapping::at(model, &|message| self.source.discreet_error(model, node.raw, message))?
        };
        Ok(Self { mapping, node, is_of_unknown_kind: false, ..self })
    }

    fn verdict(
        self,
        models: &[&'static Schema],
        node: Node<'s, 't>,
        dialect: Dialect,
    ) -> Result<Verdict<'s, 't>> {
        // Our own output has this where an attribute has taken the tag's key.
        let own_tag = if dialect == Dialect::Plain { self.get(node, OWN_TYPE_KEY)? } else { None };
        let mut verdict = Verdict::Untagged;
        let mut best = None;
        for &model in models {
            let tag = match own_tag {
                Some(tag) => Some(tag),
                None => self.get(node, tag_key(model, models, dialect))?,
            };
            let Some(tag) = tag.filter(|tag| !tag.is_null()) else { continue };
            let rank = Rank::of(&tag.plain(), model);
            verdict = match (verdict, rank.map(|rank| rank.named)) {
                (Verdict::Untagged, None) => Verdict::Other(tag),
                (_, Some(Named::Model)) if rank > best => Verdict::Model(model),
                (_, Some(Named::Family)) if rank > best => Verdict::Family(vec![model]),
                (Verdict::Model(other), _) if rank == best => Verdict::Tie([other, model], tag),
                (Verdict::Family(mut kin), _)
                    if rank == best && kin[0].type_name() == model.type_name() =>
                {
                    kin.push(model);
                    Verdict::Family(kin)
                }
                (Verdict::Family(kin), _) if rank == best => Verdict::Tie([kin[0], model], tag),
                (earlier, _) => earlier,
            };
            best = best.max(rank);
        }
        Ok(verdict)
    }

    fn unknown_kind(
        self,
        models: &[&'static Schema],
        node: Node<'_, '_>,
        key: &str,
        tag: Option<Node<'_, '_>>,
    ) -> Error {
        let mut known = Vec::new();
        for model in models {
            match declared_names(model) {
                [] => known.push(model.name),
                names => known.extend(names),
            }
        }
        let tag = tag.filter(|tag| !tag.is_null());
        let place = self.source.place_of(node.raw);
        let is_secret =
            place.is_secret || tag.is_some_and(|tag| self.source.place_of(tag.raw).is_secret);
        let expected = format!("expected a key {key:?} with one of {known:?}");
        let message = match tag {
            _ if is_secret => format!("{expected}: {NOT_SHOWN}"),
            Some(tag) => {
                let way_out =
                    format!("if that is one of them, give it `json {{ name = {} }}`", tag.shown());
                format!("{expected}, found {}: {way_out}", tag.shown())
            }
            None => format!("{expected}, found none: {}", self.advice_on_tag(models, node)),
        };
        Error::json(models[0].type_name(), place.path, message)
    }

    /// For an object that has no tag where the models expect it.
    fn advice_on_tag(self, models: &[&'static Schema], node: Node<'_, '_>) -> String {
        const USUAL_TAGS: [&str; 7] =
            ["__typename", "kind", "object", "_type", "@type", "$type", "Type"];
        let names_a_model = |value: Node<'_, '_>| {
            models.iter().any(|model| fit_of_model(&value.plain(), model).is_some())
        };
        let texts = || node.entries().filter(|(_, value)| value.shape() == Shape::Text);
        if let Some((key, _)) = texts().find(|&(_, value)| names_a_model(value)) {
            return format!("declare `json {{ tag = {} }}`", key.shown());
        }
        match texts().find(|(key, _)| USUAL_TAGS.contains(&&*key.plain())) {
            Some((key, value)) if !self.source.place_of(value.raw).is_secret => format!(
                "declare `json {{ tag = {} }}`, and give each model its name there, as in `name = {}`",
                key.shown(),
                value.shown()
            ),
            _ if node.shape() == Shape::Object => {
                "if another key tells the model, declare it with `json { tag = \"…\" }`; else load one model".to_owned()
            }
            _ => "a bare link needs the attribute `…_type` beside it".to_owned(),
        }
    }
}
