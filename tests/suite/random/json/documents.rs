//! Makes up responses. Each is a partial view of a server whose records have all changed since the
//! last one, so a sequence of them refetches, moves and drops the same few records.

use super::models::Call;
use super::schema::{Association, Holds, Identity, JsonOption, Kind, Model, Shape, models_of};
use super::world::World;
use fastrand::Rng;
use serde_json::{Map, Value, json};
use std::hash::{DefaultHasher, Hash, Hasher};

/// The records of each table are numbered from 1 to this.
const RECORDS: u64 = 4;

const TOP_LEVEL: [&str; 12] = [
    "Team", "Team", "User", "User", "User", "Post", "Post", "Label", "Vehicle", "Profile", "Badge",
    "Reply",
];

pub struct Document {
    pub table: &'static str,
    pub call: Call,
    pub value: Value,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq)]
struct Record {
    table: &'static str,
    number: u64,
}

#[derive(Clone, Copy)]
enum Style {
    Snake,
    Camel,
    Pascal,
    Kebab,
}

struct Generator<'a> {
    random: &'a mut Rng,
    known: &'a World,
    /// Seeds the server's state, so that all mentions in one document can agree.
    server: u64,
    call: Call,
    style: Style,
    /// How often in 100 a place is damaged.
    damage: u8,
    /// How often in 100 a mention departs from the server's state.
    drift: u8,
    /// The records that have an object in the document, or will have.
    present: Vec<Record>,
    /// The objects that are being written. They get no second one inside them, since neither of
    /// the two would be the later.
    open: Vec<Record>,
    included: Vec<Value>,
}

pub fn generate(random: &mut Rng, known: &World) -> Document {
    let table = random.choice(TOP_LEVEL).unwrap();
    let mut call = random.choice([Call::Load, Call::LoadAt("/result/items")]).unwrap();
    if table != "Label" && random.u8(..3) == 0 {
        call = Call::LoadJsonApi;
    }
    let mut top_level: Vec<_> = (1..=RECORDS).map(|number| Record { table, number }).collect();
    random.shuffle(&mut top_level);
    top_level.truncate(random.usize(1..=3));

    let mut generator = Generator {
        known,
        server: random.u64(..),
        call,
        style: random.choice([Style::Snake, Style::Camel, Style::Pascal, Style::Kebab]).unwrap(),
        damage: random.choice([0, 0, 0, 4]).unwrap(),
        // Resources have no order, so no mention of theirs is the later.
        drift: if call == Call::LoadJsonApi { 0 } else { random.choice([0, 10]).unwrap() },
        present: top_level.clone(),
        open: Vec::new(),
        included: Vec::new(),
        random,
    };
    let depth = generator.random.u8(..4);
    let objects = top_level.iter().map(|&record| generator.object(record, depth)).collect();
    generator.wrap(table, objects)
}

impl Record {
    fn model(self) -> &'static Model {
        let models = models_of(self.table);
        models[self.number as usize % models.len()]
    }
}

impl Generator<'_> {
    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn pick<const N: usize>(&mut self, values: [Value; N]) -> Value {
        self.random.choice(values).unwrap()
    }

    fn wrap(&mut self, table: &'static str, mut objects: Vec<Value>) -> Document {
        let call = self.call;
        if call == Call::Load && self.chance(25) {
            let text = objects.iter().map(|object| format!("{object}\n")).collect();
            return Document { table, call, value: objects.into(), text };
        }
        let top_level = if objects.len() == 1 && self.chance(50) {
            objects.remove(0)
        } else {
            self.array(objects)
        };
        self.random.shuffle(&mut self.included);
        let value = match call {
            Call::Load => top_level,
            Call::LoadAt(_) => json!({"id": 9, "result": {"items": top_level, "total": 9}}),
            Call::LoadJsonApi => json!({"data": top_level, "included": self.included}),
        };
        let text = if self.chance(10) { format!("{value:#}") } else { value.to_string() };
        Document { table, call, value, text }
    }

    fn array(&mut self, mut items: Vec<Value>) -> Value {
        if self.call != Call::LoadJsonApi && self.chance(10) {
            items.insert(self.random.usize(..=items.len()), Value::Null);
        }
        Value::Array(items)
    }

    fn key(&self, name: &str) -> String {
        let mut key = String::new();
        for (position, word) in name.split('_').enumerate() {
            let capital = word[..1].to_uppercase() + &word[1..];
            key += &match (self.style, position) {
                (Style::Pascal, _) | (Style::Camel, 1..) => capital,
                (_, 0) => word.to_owned(),
                (Style::Snake, _) => format!("_{word}"),
                (Style::Kebab, _) => format!("-{word}"),
            };
        }
        key
    }

    /// A number that stays the same throughout the document, but for drift.
    fn fact(&mut self, record: Record, field: &str) -> u64 {
        if self.chance(self.drift) {
            return self.random.u64(..1 << 32);
        }
        let mut hasher = DefaultHasher::new();
        (self.server, record.table, record.number, field).hash(&mut hasher);
        hasher.finish() >> 32
    }

    fn owner_of(&mut self, child: Record, key: &str) -> Option<Record> {
        let association = child.model().associations.iter().find(|a| a.name == key).unwrap();
        let mut fact = self.fact(child, key);
        if child.table == "Profile" {
            // One for each user.
            fact = self.fact(Record { number: 0, ..child }, key) + child.number;
        }
        let has_none = association.kind == Kind::Owner && fact % 5 == 0;
        (!has_none).then_some(Record { table: association.target, number: fact % RECORDS + 1 })
    }

    /// A key is made of digits, so that it could be taken for an id.
    fn identity(&mut self, record: Record) -> Value {
        if record.model().identity == Identity::Id && self.chance(90) {
            json!(record.number)
        } else {
            json!(record.number.to_string())
        }
    }

    fn can_link(&self, record: Record) -> bool {
        let name = format!("{} {}", record.table, record.number);
        self.present.contains(&record) || self.known.has(&name)
    }

    /// A resource at the top level of JSON:API, and else a plain object.
    fn object(&mut self, record: Record, depth: u8) -> Value {
        if self.call == Call::LoadJsonApi {
            return self.resource(record, depth);
        }
        self.present.push(record);
        let mut object = Map::new();
        if !self.open.contains(&record) {
            self.open.push(record);
            object = self.attributes(record);
            for association in self.some_associations(record, depth) {
                self.embed(&mut object, record, association, depth);
            }
            self.open.pop();
        }
        self.identify(record, object)
    }

    fn identify(&mut self, record: Record, mut object: Map<String, Value>) -> Value {
        let model = record.model();
        if let Some(tag) = &model.tag {
            if self.chance(self.damage) {
                object.insert(tag.key.into(), json!("Other"));
            } else if model.table == "Vehicle" || self.chance(50) {
                object.insert(tag.key.into(), json!(self.random.choice(tag.names)));
            }
        } else if self.chance(10) {
            object.insert("type".into(), json!("Other"));
        }
        let key = self.key(model.identity_key());
        if !self.chance(self.damage) {
            object.insert(key, self.identity(record));
        } else if model.identity == Identity::Id {
            object.insert(key, self.pick([json!("x1"), json!("12e4"), json!(1.5), json!(-1)]));
        } else {
            object.insert("href".into(), json!("/records/7"));
        }
        Value::Object(object)
    }

    fn attributes(&mut self, record: Record) -> Map<String, Value> {
        let mut object = Map::new();
        for attribute in record.model().attributes {
            if self.chance(35) {
                continue;
            }
            let fact = self.fact(record, attribute.name) % 200;
            let is_text = matches!(attribute.holds, Holds::Text | Holds::OptionalText);
            let mut value = match (self.chance(self.damage), is_text) {
                (true, true) => self.pick([json!(5), json!(true), json!(["a"]), json!({"a": 1})]),
                (true, false) => self.pick([json!(300), json!(3.5), json!("many"), json!(-1)]),
                _ if attribute.holds != Holds::Text && fact % 5 == 0 => Value::Null,
                (_, true) => json!(format!("{fact} \"é\"\n")),
                (_, false) => self.pick([json!(fact), json!(fact as f64), json!(fact.to_string())]),
            };
            if let [_, inner] = attribute.path {
                if !value.is_null() || self.chance(50) {
                    value = json!({self.key(inner): value, "zip": 150});
                }
            }
            // A rename picks its exact key, so only a plain name can stand twice.
            if attribute.path == [attribute.name] && self.chance(self.damage) {
                object.insert(attribute.path[0].to_uppercase(), value.clone());
            }
            object.insert(self.key(attribute.path[0]), value);
        }
        if self.chance(15) {
            object.insert("extra".into(), json!({"id": 77, "list": [{"id": 78}, "]}"]}));
        }
        object
    }

    fn some_associations(&mut self, record: Record, depth: u8) -> Vec<&'static Association> {
        let wanted = |association: &&Association| match association.kind {
            Kind::RequiredOwner => self.chance(if self.open.len() > 1 { 60 } else { 95 }),
            Kind::MemberPosts => depth > 0 && self.chance(8),
            _ => depth > 0 && self.chance(35),
        };
        record.model().associations.iter().filter(wanted).collect()
    }

    fn members(&mut self, record: Record, association: &Association) -> Vec<Record> {
        if association.is_owner() {
            return Vec::from_iter(self.owner_of(record, association.name));
        }
        let mut members = Vec::new();
        for number in 1..=RECORDS {
            let member = Record { table: association.target, number };
            let is_member = match association.kind {
                Kind::Children { key, .. } => {
                    self.owner_of(member, key) == Some(record) && self.chance(85)
                }
                Kind::MemberPosts => {
                    let author = self.owner_of(member, "author");
                    author.and_then(|author| self.owner_of(author, "team")) == Some(record)
                }
                _ => self.chance(35),
            };
            if is_member {
                members.push(member);
            }
        }
        self.random.shuffle(&mut members);
        if association.shape == Shape::One {
            members.truncate(1);
        } else if self.chance(10) {
            members.extend(members.first().copied());
        }
        members
    }

    fn wants_link(&mut self, association: &Association, member: Record) -> bool {
        let may_stray = association.option == Some(JsonOption::IfKnown) || self.chance(self.damage);
        (may_stray || self.can_link(member)) && self.chance(50)
    }

    fn embed(
        &mut self,
        object: &mut Map<String, Value>,
        record: Record,
        association: &Association,
        depth: u8,
    ) {
        let mut items = Vec::new();
        if let Kind::Anonymous { .. } = association.kind {
            let most = if association.shape == Shape::One { 1 } else { 3 };
            for _ in 0..self.random.u8(..=most) {
                let key = if self.chance(self.damage) { "href".into() } else { self.key("text") };
                items.push(json!({key: self.pick([json!("a"), json!("b"), json!("")])}));
            }
        } else {
            let members = self.members(record, association);
            let can_link = members.iter().all(|&member| self.can_link(member));
            if association.is_owner() && can_link && self.chance(35) {
                let foreign_key = members.first().map(|&owner| self.identity(owner));
                object.insert(self.key(&format!("{}_id", association.name)), json!(foreign_key));
                return;
            }
            for member in members {
                items.push(if self.wants_link(association, member) {
                    self.identity(member)
                } else if self.call == Call::LoadJsonApi {
                    let attributes = self.attributes(member);
                    self.identify(member, attributes)
                } else {
                    self.object(member, depth.saturating_sub(1))
                });
            }
        }
        let value = match association.shape {
            Shape::One if items.is_empty() && association.kind == Kind::Owner => {
                self.pick([Value::Null, json!({}), json!({"id": null})])
            }
            Shape::One => items.pop().unwrap_or_default(),
            _ if items.is_empty() && self.chance(30) => Value::Null,
            Shape::Many if self.chance(self.damage) => json!("none"),
            Shape::Many => self.array(items),
            Shape::Edges => {
                let edges = items.iter().map(|node| json!({"cursor": "c", "node": node})).collect();
                json!({"edges": self.array(edges), "totalCount": 9})
            }
        };
        object.insert(self.key(association.name), value);
    }

    fn resource(&mut self, record: Record, depth: u8) -> Value {
        self.present.push(record);
        let mut attributes = self.attributes(record);
        let mut relationships = Map::new();
        for association in self.some_associations(record, depth) {
            let is_anonymous = matches!(association.kind, Kind::Anonymous { .. });
            if is_anonymous || association.target == "Label" {
                self.embed(&mut attributes, record, association, depth);
            } else {
                let relationship = self.relationship(record, association, depth);
                relationships.insert(self.key(association.name), relationship);
            }
        }
        let mut resource = linkage(record);
        resource["attributes"] = attributes.into();
        resource["relationships"] = relationships.into();
        resource
    }

    fn relationship(&mut self, record: Record, association: &Association, depth: u8) -> Value {
        let members = self.members(record, association);
        if !association.is_owner() && self.chance(25) {
            if let Kind::Children { key, .. } = association.kind {
                self.include_pointing_back(record, key, &members);
            }
            return json!({"links": {"related": "/more"}});
        }
        for &member in &members {
            if !self.present.contains(&member) && !self.wants_link(association, member) {
                let resource = self.resource(member, depth.saturating_sub(1));
                self.included.push(resource);
            }
        }
        let links: Vec<_> = members.into_iter().map(linkage).collect();
        match association.shape {
            Shape::One => json!({"data": links.first()}),
            _ => json!({"data": links}),
        }
    }

    fn include_pointing_back(&mut self, owner: Record, key: &str, children: &[Record]) {
        for &child in children {
            if !self.present.contains(&child) {
                self.present.push(child);
                let mut resource = linkage(child);
                resource["attributes"] = self.attributes(child).into();
                resource["relationships"] = json!({self.key(key): {"data": linkage(owner)}});
                self.included.push(resource);
            }
        }
    }
}

fn linkage(record: Record) -> Value {
    json!({"type": record.model().resource, "id": record.number.to_string()})
}
