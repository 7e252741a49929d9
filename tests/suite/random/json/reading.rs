//! The first half of the reference: what a document says, in the order of its text.

use super::models::Call;
use super::schema::{Association, Holds, Identity, Kind, Model, Shape, models_of};
use serde_json::{Map, Value, json};

/// Why a document must be refused.
pub type Refusal = &'static str;

#[derive(Default)]
pub struct Reading {
    pub top_level: Vec<String>,
    pub objects: Vec<(String, &'static Model)>,
    pub values: Vec<GivenValue>,
    pub lists: Vec<GivenList>,
}

pub struct GivenValue {
    pub record: String,
    pub attribute: &'static str,
    /// `None` if the attribute cannot hold it.
    pub value: Option<Value>,
}

/// One mention of an association of any kind.
#[derive(Clone)]
pub struct GivenList {
    pub record: String,
    pub association: &'static Association,
    /// The names of the records, or the texts of objects without identity.
    pub members: Vec<String>,
}

pub fn read(table: &str, call: Call, document: &Value) -> Result<Reading, Refusal> {
    let mut reading = Reading::default();
    let top_level = match call {
        Call::Load => document,
        Call::LoadAt(pointer) => document.pointer(pointer).unwrap(),
        Call::LoadJsonApi => &document["data"],
    };
    for object in items(top_level) {
        let name = match call {
            Call::LoadJsonApi => reading.resource(table, object)?,
            _ => reading.object(table, object.as_object().unwrap())?,
        };
        reading.top_level.push(name);
    }
    if call == Call::LoadJsonApi {
        // The generator includes only what an association leads to, or back from.
        for resource in items(&document["included"]) {
            let table = ["Team", "User", "Post", "Vehicle", "Club", "Profile", "Badge", "Reply"]
                .into_iter()
                .chain(["Vote"])
                .find(|table| resource_model(table, resource).is_ok());
            reading.resource(table.unwrap(), resource)?;
        }
    }
    Ok(reading)
}

/// The values of an array but for `null`, or the one value.
fn items(value: &Value) -> Vec<&Value> {
    match value {
        Value::Array(items) => items.iter().filter(|item| !item.is_null()).collect(),
        Value::Null => Vec::new(),
        one => vec![one],
    }
}

fn same_words(key: &str, declared: &str) -> bool {
    let fold = |text: &str| text.replace(['_', '-'], "").to_lowercase();
    fold(key) == fold(declared)
}

fn get<'a>(object: &'a Map<String, Value>, declared: &str) -> Option<&'a Value> {
    object.iter().find(|(key, _)| same_words(key, declared)).map(|(_, value)| value)
}

fn name_of(table: &str, identity: &Value) -> Result<String, Refusal> {
    match (models_of(table)[0].identity, identity) {
        (Identity::Key(_), Value::String(key)) => Ok(format!("{table} {key}")),
        (Identity::Id, Value::Number(id)) if id.is_u64() => Ok(format!("{table} {id}")),
        (Identity::Id, Value::String(id)) if id.parse::<u64>().is_ok() => {
            Ok(format!("{table} {id}"))
        }
        _ => Err("an identity of the wrong type"),
    }
}

fn resource_model(table: &str, resource: &Value) -> Result<&'static Model, Refusal> {
    let model = models_of(table).into_iter().find(|model| resource["type"] == model.resource);
    model.ok_or("a resource of another type")
}

fn tagged_model(table: &str, object: &Map<String, Value>) -> Result<&'static Model, Refusal> {
    let models = models_of(table);
    let given = models[0].tag.as_ref().and_then(|tag| object.get(tag.key));
    let Some(given) = given else {
        return if models.len() == 1 { Ok(models[0]) } else { Err("no tag") };
    };
    let fits = |model: &&Model| model.tag.as_ref().unwrap().names.iter().any(|name| given == name);
    models.into_iter().find(fits).ok_or("another tag")
}

fn convert(holds: Holds, value: &Value) -> Option<Value> {
    match (holds, value) {
        (Holds::Text, Value::Null) => None,
        (_, Value::Null) => Some(holds.default()),
        (Holds::Text | Holds::OptionalText, _) => value.as_str().map(Value::from),
        (_, Value::String(digits)) => digits.parse::<u8>().ok().map(Value::from),
        _ => (0..=u8::MAX).find(|&byte| value.as_f64() == Some(byte.into())).map(Value::from),
    }
}

impl Reading {
    fn object(&mut self, table: &str, object: &Map<String, Value>) -> Result<String, Refusal> {
        let model = tagged_model(table, object)?;
        // The generator leaves an identity out only as damage.
        let identity = get(object, model.identity_key()).ok_or("no identity")?;
        let name = name_of(table, identity)?;
        self.objects.push((name.clone(), model));
        self.fields(&name, model, object)?;
        Ok(name)
    }

    /// A nested child that repeats its owner says no more than the list does, and is overruled with it.
    fn child(
        &mut self,
        table: &str,
        object: &Map<String, Value>,
        key: &str,
        owner: &str,
    ) -> Result<String, Refusal> {
        let start = self.lists.len();
        let name = self.object(table, object)?;
        let mut inside = self.lists.split_off(start);
        inside.retain(|own| {
            own.record != name || own.association.name != key || own.members != [owner]
        });
        self.lists.append(&mut inside);
        Ok(name)
    }

    fn resource(&mut self, table: &str, resource: &Value) -> Result<String, Refusal> {
        let model = resource_model(table, resource)?;
        let name = name_of(table, &resource["id"])?;
        self.objects.push((name.clone(), model));
        if let Some(attributes) = resource["attributes"].as_object() {
            self.fields(&name, model, attributes)?;
        }
        let Some(relationships) = resource["relationships"].as_object() else {
            return Ok(name);
        };
        for association in model.associations {
            let data = get(relationships, association.name).and_then(|given| given.get("data"));
            let Some(data) = data else { continue };
            let mut members = Vec::new();
            for link in items(data) {
                resource_model(association.target, link)?;
                members.push(name_of(association.target, &link["id"])?);
            }
            self.lists.push(GivenList { record: name.clone(), association, members });
        }
        Ok(name)
    }

    fn fields(
        &mut self,
        record: &str,
        model: &'static Model,
        object: &Map<String, Value>,
    ) -> Result<(), Refusal> {
        for (key, value) in object {
            if let Some(attribute) = model.attributes.iter().find(|a| same_words(key, a.path[0])) {
                if object.keys().filter(|other| same_words(other, key)).count() > 1 {
                    return Err("two keys for one attribute");
                }
                let found = match (attribute.path, value) {
                    ([_], _) | (_, Value::Null) => Some(value),
                    (path, Value::Object(inner)) => get(inner, path[1]),
                    _ => return Err("no object on the way of a pointer"),
                };
                if let Some(found) = found {
                    let value = convert(attribute.holds, found);
                    let record = record.to_owned();
                    self.values.push(GivenValue { record, attribute: attribute.name, value });
                }
            }
            for association in model.associations {
                let foreign_key = format!("{}_id", association.name);
                let is_foreign_key = association.is_owner() && same_words(key, &foreign_key);
                if is_foreign_key || same_words(key, association.name) {
                    let members = self.members(record, association, value)?;
                    self.lists.push(GivenList { record: record.to_owned(), association, members });
                }
            }
        }
        Ok(())
    }

    fn members(
        &mut self,
        record: &str,
        association: &Association,
        value: &Value,
    ) -> Result<Vec<String>, Refusal> {
        let is_nobody = *value == json!({}) || *value == json!({"id": null});
        let given = match (association.shape, value) {
            (_, Value::Null) => Vec::new(),
            (Shape::One, _) if association.kind == Kind::Owner && is_nobody => Vec::new(),
            (Shape::One, Value::Array(_)) => return Err("an array for one record"),
            (Shape::One, _) | (Shape::Many, Value::Array(_)) => items(value),
            (Shape::Edges, Value::Object(_)) => {
                items(&value["edges"]).into_iter().flat_map(|edge| items(&edge["node"])).collect()
            }
            _ => return Err("no array for a list"),
        };
        let mut members = Vec::new();
        for member in given {
            members.push(match (association.kind, member) {
                (Kind::Anonymous { .. }, _) => {
                    let text = get(member.as_object().unwrap(), "text").ok_or("no known key")?;
                    text.as_str().unwrap().to_owned()
                }
                (Kind::Children { key, .. }, Value::Object(object)) => {
                    self.child(association.target, object, key, record)?
                }
                (_, Value::Object(object)) => self.object(association.target, object)?,
                (_, link) => name_of(association.target, link)?,
            });
        }
        Ok(members)
    }
}
