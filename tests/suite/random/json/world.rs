//! The second half of the reference: the records that a reading leaves behind.

use super::reading::{GivenList, Reading, Refusal};
use super::schema::{Association, JsonOption, Kind, LeftOut, Model, Order, Shape};
use serde_json::{Map, Value, json};
use std::collections::BTreeMap;

/// The values of each record, by its name. A model without identity has one entry for all its texts.
pub type Snapshot = BTreeMap<String, Value>;

#[derive(Clone, Default)]
pub struct World {
    rows: BTreeMap<String, Row>,
    /// The table and text of each record without identity that was let go and lives on.
    loose: Vec<(&'static str, String)>,
}

#[derive(Clone)]
struct Row {
    model: &'static Model,
    values: BTreeMap<&'static str, Value>,
    /// The associations that this side stores. An owner is a list of at most one.
    lists: BTreeMap<&'static str, Vec<String>>,
}

pub enum Verdict {
    MustLoad(World),
    /// The only damage is in a mention that a later one overrules.
    MayLoad(World),
    MustFail(Refusal),
    /// The document gives a record two owners. It may be refused, or either may win.
    Open,
}

pub fn sorted(mut values: Vec<Value>) -> Value {
    values.sort_by_key(Value::to_string);
    Value::Array(values)
}

impl Row {
    fn new(model: &'static Model) -> Self {
        let values = model.attributes.iter().map(|a| (a.name, a.holds.default())).collect();
        let is_stored = |association: &&Association| {
            !matches!(
                association.kind,
                Kind::Children { .. } | Kind::OtherSideOf(_) | Kind::MemberPosts
            )
        };
        let lists = model.associations.iter().filter(is_stored).map(|a| (a.name, vec![])).collect();
        Self { model, values, lists }
    }
}

impl World {
    pub fn has(&self, record: &str) -> bool {
        self.rows.contains_key(record)
    }

    pub fn snapshot(&self) -> Snapshot {
        let mut snapshot = Snapshot::new();
        let mut anonymous = self.loose.clone();
        for (name, row) in &self.rows {
            let mut fields = Map::new();
            for (attribute, value) in &row.values {
                fields.insert(attribute.to_string(), value.clone());
            }
            for association in row.model.associations {
                let Some(list) = row.lists.get(association.name) else { continue };
                let value = match association.kind {
                    Kind::Owner | Kind::RequiredOwner => json!(list.first()),
                    Kind::Set | Kind::Anonymous { order: Order::OfCreation, .. } => {
                        sorted(list.iter().map(|member| json!(member)).collect())
                    }
                    _ => json!(list),
                };
                fields.insert(association.name.to_owned(), value);
                if let Kind::Anonymous { .. } = association.kind {
                    anonymous.extend(list.iter().map(|text| (association.target, text.clone())));
                }
            }
            snapshot.insert(name.clone(), Value::Object(fields));
        }
        for table in ["Image", "Place", "Line"] {
            let of_table = anonymous.iter().filter(|(of, _)| *of == table);
            snapshot.insert(table.into(), sorted(of_table.map(|(_, text)| json!(text)).collect()));
        }
        snapshot
    }

    pub fn after(&self, reading: &Reading) -> Verdict {
        let mut load = Load { world: self.clone(), ..Load::default() };
        let outcome = load.apply(reading);
        match outcome {
            _ if load.has_two_owners => Verdict::Open,
            Err(refusal) => Verdict::MustFail(refusal),
            Ok(()) if load.has_overruled_damage => Verdict::MayLoad(load.world),
            Ok(()) => Verdict::MustLoad(load.world),
        }
    }

    fn list(&mut self, record: &str, association: &str) -> &mut Vec<String> {
        self.rows.get_mut(record).unwrap().lists.get_mut(association).unwrap()
    }

    /// The records of `table` that have `member` in their stored `association`.
    pub fn holders(&self, table: &str, association: &str, member: &String) -> Vec<String> {
        let holds = |row: &Row| row.model.table == table && row.lists[association].contains(member);
        self.rows.iter().filter(|(_, row)| holds(row)).map(|(name, _)| name.clone()).collect()
    }
}

#[derive(Default)]
struct Load {
    world: World,
    /// The mentions that count: the last of each association, and all that append.
    lists: Vec<GivenList>,
    overruled: Vec<GivenList>,
    has_overruled_damage: bool,
    has_two_owners: bool,
}

impl Load {
    fn apply(&mut self, reading: &Reading) -> Result<(), Refusal> {
        for (name, model) in &reading.objects {
            self.world.rows.entry(name.clone()).or_insert_with(|| Row::new(model));
        }
        self.set_values(reading)?;
        self.sort_out_lists(reading)?;
        self.set_stored_lists();
        self.set_other_sides();
        self.set_children();
        self.let_children_go()?;
        if !reading.top_level.iter().all(|record| self.world.has(record)) {
            return Err("a record of the top level that would be destroyed");
        }
        self.check_end_state()
    }

    fn set_values(&mut self, reading: &Reading) -> Result<(), Refusal> {
        let mut last = BTreeMap::new();
        for given in &reading.values {
            last.insert((&given.record, given.attribute), given.value.clone());
            self.has_overruled_damage |= given.value.is_none();
        }
        for ((record, attribute), value) in last {
            let value = value.ok_or("a value of the wrong type")?;
            self.world.rows.get_mut(record).unwrap().values.insert(attribute, value);
        }
        Ok(())
    }

    fn sort_out_lists(&mut self, reading: &Reading) -> Result<(), Refusal> {
        for (position, given) in reading.lists.iter().enumerate() {
            let association = given.association;
            let is_repeat = |later: &GivenList| {
                later.record == given.record && later.association.name == association.name
            };
            let is_overruled = association.option != Some(JsonOption::Append)
                && reading.lists[position + 1..].iter().any(is_repeat);

            let mut list = given.clone();
            if !matches!(association.kind, Kind::Anonymous { .. }) {
                list.members.retain(|member| self.world.has(member));
            }
            let has_stray_link = list.members.len() < given.members.len()
                && association.option != Some(JsonOption::IfKnown);
            if is_overruled {
                self.has_overruled_damage |= has_stray_link;
                self.overruled.push(list);
            } else if has_stray_link {
                return Err("a link to no record");
            } else {
                self.lists.push(list);
            }
        }
        Ok(())
    }

    fn set_stored_lists(&mut self) {
        for GivenList { record, association, members } in &self.lists {
            match association.kind {
                Kind::Owner | Kind::RequiredOwner | Kind::List | Kind::Set => {
                    let list = self.world.list(record, association.name);
                    if association.option != Some(JsonOption::Append) {
                        list.clear();
                    }
                    for member in members {
                        if !list.contains(member) {
                            list.push(member.clone());
                        }
                    }
                }
                Kind::Anonymous { left_out, .. } => {
                    let list = self.world.list(record, association.name);
                    let mut unused = std::mem::replace(list, members.clone());
                    for text in members {
                        if let Some(reused) = unused.iter().position(|present| present == text) {
                            unused.remove(reused);
                        }
                    }
                    if left_out == LeftOut::Unlinked {
                        let loose = unused.into_iter().map(|text| (association.target, text));
                        self.world.loose.extend(loose);
                    }
                }
                Kind::Children { .. } | Kind::OtherSideOf(_) | Kind::MemberPosts => {}
            }
        }
    }

    /// Whether the input has `member` in that association of `record`, in a mention that counts.
    fn says(&self, record: &str, association: &str, member: &String) -> bool {
        self.lists.iter().any(|list| {
            list.record == record
                && list.association.name == association
                && list.members.contains(member)
        })
    }

    fn set_other_sides(&mut self) {
        for GivenList { record, association, members } in &self.lists {
            let Kind::OtherSideOf(stored) = association.kind else { continue };
            for holder in self.world.holders(association.target, stored, record) {
                if !members.contains(&holder) && !self.says(&holder, stored, record) {
                    self.world.list(&holder, stored).retain(|member| member != record);
                }
            }
            for holder in members {
                let list = self.world.list(holder, stored);
                if !list.contains(record) {
                    list.push(record.clone());
                }
            }
        }
    }

    fn set_children(&mut self) {
        // For each child and key, the owner that the input gives it.
        let mut owners = BTreeMap::new();
        for list in self.lists.iter().filter(|list| list.association.is_owner()) {
            owners.insert((&list.record, list.association.name), list.members.first());
        }
        for GivenList { record, association, members } in &self.lists {
            let Kind::Children { key, .. } = association.kind else { continue };
            for child in members {
                let other = owners.insert((child, key), Some(record));
                self.has_two_owners |= other.is_some_and(|other| other != Some(record));
                *self.world.list(child, key) = vec![record.clone()];
            }
        }
        for GivenList { record, association, members } in &self.overruled {
            let Kind::Children { key, .. } = association.kind else { continue };
            for child in members {
                if !owners.contains_key(&(child, key)) {
                    *self.world.list(child, key) = vec![record.clone()];
                }
            }
        }
        self.note_contradictions();
    }

    /// A child that stands in one record's list and names another may be refused on the spot,
    /// whatever comes later.
    fn note_contradictions(&mut self) {
        let mentions = || self.lists.iter().chain(&self.overruled);
        for list in mentions() {
            let Kind::Children { key, .. } = list.association.kind else { continue };
            self.has_overruled_damage |= mentions().any(|own| {
                own.association.name == key
                    && list.members.contains(&own.record)
                    && own.members.first() != Some(&list.record)
            });
        }
    }

    fn let_children_go(&mut self) -> Result<(), Refusal> {
        for GivenList { record, association, members } in &self.lists {
            let Kind::Children { key, left_out } = association.kind else { continue };
            if association.option == Some(JsonOption::Append) {
                continue;
            }
            for child in self.world.holders(association.target, key, record) {
                if members.contains(&child) || self.says(&child, key, record) {
                    continue;
                }
                match left_out {
                    LeftOut::Unlinked => self.world.list(&child, key).clear(),
                    LeftOut::Destroyed => _ = self.world.rows.remove(&child),
                    LeftOut::Refused => return Err("a child that cannot be let go"),
                }
            }
        }
        Ok(())
    }

    fn check_end_state(&self) -> Result<(), Refusal> {
        let world = &self.world;
        for (name, row) in &world.rows {
            for association in row.model.associations {
                match association.kind {
                    Kind::RequiredOwner if row.lists[association.name].is_empty() => {
                        return Err("no required owner");
                    }
                    Kind::Children { key, .. }
                        if association.shape == Shape::One
                            && world.holders(association.target, key, name).len() > 1 =>
                    {
                        return Err("two records for a has_one");
                    }
                    _ => {}
                }
            }
        }
        for list in self.lists.iter().filter(|list| list.association.kind == Kind::MemberPosts) {
            let members = world.holders("User", "team", &list.record);
            let posts: Vec<_> =
                members.iter().flat_map(|user| world.holders("Post", "author", user)).collect();
            let has_all = list.members.iter().all(|post| posts.contains(post));
            if !has_all || !posts.iter().all(|post| list.members.contains(post)) {
                return Err("a through that holds other records");
            }
        }
        Ok(())
    }
}
