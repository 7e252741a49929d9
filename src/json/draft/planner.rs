//! Turns groups of objects into models.

use super::groups::{Groups, Holding, objects_in};
use super::identity::{self, Form, Identity};
use super::instance::Instance;
use super::plan::{Association, AssociationOption, Member, Model, Role, Section};
use super::tree::{Column, Json, columns};
use super::types::{self, Presence};
use super::words;
use std::collections::{HashMap, HashSet, VecDeque};

/// An object with no id and at most this many keys is read into its owner, with `at`.
const MOST_INLINED_KEYS: usize = 3;
/// The same for one that wraps a list, as a GraphQL connection does.
const MOST_WRAPPER_KEYS: usize = 8;
const LONGEST_PATH: usize = 4;

pub struct Planner<'g, 'j> {
    groups: &'g Groups<'j>,
    pub models: Vec<Model>,
    model_of_group: HashMap<usize, usize>,
    /// The groups whose models have no members yet.
    waiting: VecDeque<usize>,
}

/// Objects whose keys become members of one model: its own, or some that it inlines.
struct Level<'j> {
    model: usize,
    group: usize,
    instances: Vec<Instance<'j>>,
    path: Vec<String>,
    /// Whether every record of the model has such an object.
    presence: Presence,
}

impl<'g, 'j> Planner<'g, 'j> {
    pub fn new(groups: &'g Groups<'j>) -> Self {
        Self {
            groups,
            models: Vec::new(),
            model_of_group: HashMap::new(),
            waiting: VecDeque::new(),
        }
    }

    pub fn model_of(&mut self, group: usize, name: &str) -> usize {
        if let Some(&model) = self.model_of_group.get(&group) {
            return model;
        }
        let found = &self.groups.0[group];
        let identity = identity::find(&found.name, &found.instances);
        self.models.push(Model { name: words::pascal(name), identity, ..Model::default() });
        self.model_of_group.insert(group, self.models.len() - 1);
        self.waiting.push_back(group);
        self.models.len() - 1
    }

    pub fn finish(mut self) -> Vec<Model> {
        while let Some(group) = self.waiting.pop_front() {
            let model = self.model_of_group[&group];
            let instances = self.groups.0[group].instances.clone();
            let level =
                Level { model, group, instances, path: Vec::new(), presence: Presence::Always };
            self.add_identity(&level);
            self.add_members(&level);
        }
        self.models
    }

    fn add_identity(&mut self, level: &Level<'j>) {
        let model = &mut self.models[level.model];
        let Some(Identity { path, form }) = model.identity.clone() else {
            let name = &self.groups.0[level.group].name;
            for key in identity::candidates(name, &level.instances) {
                if let Err(reason) = identity::judge(key, &level.instances) {
                    model.checks.push(format!(
                        "{} is not the identity, since {reason}",
                        words::quoted(key)
                    ));
                }
            }
            if level.model == 0 {
                model
                    .checks
                    .push("with no id or key, each load adds these records again".to_owned());
            }
            return;
        };
        let is_called_id = words::folded(&path[0]) == "id";
        if !is_called_id {
            model.checks.push(format!("{} is taken for the identity", words::quoted(&path[0])));
        }
        match form {
            Form::Id => model.id_path = Some(path),
            Form::Key(source) => {
                let name = if is_called_id { "uid".to_owned() } else { words::snake(&path[0]) };
                model.members.push(Member::new(&name, path, Role::Key(source)));
            }
        }
    }

    fn add_members(&mut self, level: &Level<'j>) {
        let columns = columns(level.instances.iter().map(|instance| instance.object));
        let mut identity_key = None;
        if level.path.is_empty() {
            let model = &mut self.models[level.model];
            model.keys.extend(columns.iter().map(|column| column.key.to_owned()));
            identity_key = model.identity.as_ref().map(|identity| identity.path[0].clone());
        }
        let has_clear_keys = are_clear(&columns);
        for column in columns.iter().filter(|column| Some(column.key) != identity_key.as_deref()) {
            let path = words::extended(&level.path, column.key);
            if column.is_repeated {
                self.leave_out(level, &path, "an object has this key twice");
                continue;
            }
            match self.child(level, column) {
                Some((Holding::One, group))
                    if has_clear_keys && self.is_inlined(level, column, group) =>
                {
                    let instances = objects_in(column, Holding::One, &level.instances);
                    let presence = level.presence_of(instances.len());
                    self.add_members(&Level {
                        model: level.model,
                        group,
                        instances,
                        path,
                        presence,
                    });
                }
                Some((holding, group)) => self.add_association(level, column, holding, group),
                None if column.values().into_iter().any(types::is_out_of_range) => {
                    self.leave_out(level, &path, "it has a number that no type holds");
                }
                None => self.add_attribute(level, column, path),
            }
        }
    }

    fn add_attribute(&mut self, level: &Level<'j>, column: &Column<'j>, path: Vec<String>) {
        let model = &mut self.models[level.model];
        // The `null`s of an object that is no record make no attribute optional.
        let skips_blanks = level.path.is_empty() && model.identity.is_some();
        let is_read = |instance: &Instance<'_>| !skips_blanks || instance.is_record();
        let cells = column.cells.iter().filter(|&&(owner, _)| is_read(&level.instances[owner]));
        let values: Vec<&Json> = cells.map(|&(_, value)| value).collect();
        let skipped = level.instances.iter().filter(|instance| !is_read(instance)).count();
        let presence = level.presence_of(values.len() + skipped);
        model.members.push(attribute(&name_at(&path), path, &values, presence));
    }

    fn leave_out(&mut self, level: &Level<'j>, path: &[String], reason: &str) {
        let check = format!("{} is left out, since {reason}", words::pointer(path));
        self.models[level.model].checks.push(check);
    }

    /// The group of the objects under a key, if there is something to declare for them.
    fn child(&self, level: &Level<'j>, column: &Column<'j>) -> Option<(Holding, usize)> {
        let (holding, group) = self.groups.0[level.group].child(column.key)?;
        let fits =
            |value: &&Json| value.is_null() || value.is_array() == (holding == Holding::List);
        let has_content = |one: &Instance<'_>| one.is_record() && !one.object.entries().is_empty();
        let is_useful = column.values().iter().all(fits)
            && self.groups.0[group].instances.iter().any(has_content)
            && (holding != Holding::Map || is_step(column.key));
        is_useful.then_some((holding, group))
    }

    fn is_inlined(&self, level: &Level<'j>, column: &Column<'j>, group: usize) -> bool {
        let group = &self.groups.0[group];
        let inner = columns(group.instances.iter().map(|instance| instance.object));
        let wraps_list = inner.iter().any(|column| {
            words::is_container(column.key) && column.values().iter().any(|value| value.is_array())
        });
        let most_keys = if wraps_list { MOST_WRAPPER_KEYS } else { MOST_INLINED_KEYS };
        // The loader would take a key such as `user_id` for an id or a foreign key.
        let is_like_an_id = words::folded(column.key).ends_with("id");
        let is_user = inner.iter().any(|column| ["login", "username"].contains(&column.key));
        inner.len() <= most_keys
            && level.path.len() + 1 < LONGEST_PATH
            && !is_like_an_id
            && !is_user
            && are_clear(&inner)
            && identity::candidates(&group.name, &group.instances).is_empty()
            && column.values().iter().all(|value| value.is_null() || !value.entries().is_empty())
    }

    fn add_association(
        &mut self,
        level: &Level<'j>,
        column: &Column<'j>,
        holding: Holding,
        mut group: usize,
    ) {
        let mut path = words::extended(&level.path, column.key);
        let name = name_at(&path);
        if holding == Holding::Map {
            path.push("*".to_owned());
        } else if holding == Holding::List && is_step(column.key) {
            if let Some((key, inner)) = self.wrapped_in(group) {
                path.extend(["*".to_owned(), key.to_owned()]);
                group = inner;
            }
        }
        let is_new = !self.model_of_group.contains_key(&group);
        let target = self.model_of(group, &self.model_name(group));
        if is_new {
            self.models[target].owner = Some(level.model);
        }
        let is_shared = self.models[target].identity.is_some();
        let section = match holding {
            Holding::One if is_shared => Section::BelongsTo,
            Holding::One => Section::HasOne,
            Holding::List | Holding::Map => Section::HasMany,
        };
        let given = column.cells.iter().filter(|(_, value)| !value.is_blank()).count();
        let mut options = Vec::new();
        if !is_shared {
            options.push(AssociationOption::Destroy);
        } else if section == Section::BelongsTo && level.presence_of(given) == Presence::Sometimes {
            options.push(AssociationOption::Optional);
        }
        let role = Role::Association(Association { section, target, options });
        self.models[level.model].members.push(Member::new(&name, path, role));
    }

    /// The one key of objects that only wrap a record, as `{"node": …}` does, and that record's group.
    fn wrapped_in(&self, group: usize) -> Option<(&'j str, usize)> {
        let wrappers = &self.groups.0[group];
        let [column] = &columns(wrappers.instances.iter().map(|instance| instance.object))[..]
        else {
            return None;
        };
        let (Holding::One, inner) = wrappers.child(column.key)? else { return None };
        if column.is_repeated
            || !is_step(column.key)
            || column.cells.len() != wrappers.instances.len()
            || column.values().iter().any(|value| !value.is_object() || value.is_blank())
        {
            return None;
        }
        // Without its wrapper, a record can be in a list only once.
        let records = &self.groups.0[inner];
        if let Some(identity) = identity::find(&records.name, &records.instances) {
            let mut listed = HashSet::new();
            for &(owner, record) in &column.cells {
                let wrapper = wrappers.instances[owner];
                if !listed.insert((wrapper.sample, wrapper.standing, identity.of(record))) {
                    return None;
                }
            }
        }
        Some((column.key, inner))
    }

    /// Authors, owners and assignees are all users.
    fn model_name(&self, group: usize) -> String {
        let group = &self.groups.0[group];
        let has = |key| group.instances.iter().any(|instance| instance.object.get(key).is_some());
        let is_a_role = ["er", "or", "ee", "_by"].iter().any(|end| group.name.ends_with(end));
        if is_a_role && group.name != "customer" && (has("login") || has("username")) {
            "user".to_owned()
        } else if has("node") {
            format!("{}_edge", group.name)
        } else if has("data") && !has("id") {
            format!("{}_entry", group.name)
        } else {
            group.name.clone()
        }
    }
}

impl Level<'_> {
    /// Whether every record of the model has a value, if so many of these objects do.
    fn presence_of(&self, given: usize) -> Presence {
        match self.presence {
            Presence::Always => Presence::of(given, self.instances.len()),
            Presence::Sometimes => Presence::Sometimes,
        }
    }
}

pub fn attribute(name: &str, path: Vec<String>, values: &[&Json], presence: Presence) -> Member {
    let found = types::of(values, presence);
    let mut member = Member::new(name, path, Role::Attribute(found.source));
    member.check = found.check.map(str::to_owned);
    member
}

fn is_step(key: &str) -> bool {
    key != "*"
}

/// Whether a pointer can name each of these keys, and finds no other in its place.
fn are_clear(columns: &[Column<'_>]) -> bool {
    let mut seen = HashSet::new();
    columns.iter().all(|column| {
        is_step(column.key)
            && !column.key.starts_with('/')
            && !column.is_repeated
            && seen.insert(words::folded(column.key))
    })
}

/// `address_city` for "/address/city", but `labels` for "/labels/nodes".
fn name_at(path: &[String]) -> String {
    let mut parts: Vec<&str> = path.iter().map(String::as_str).collect();
    if parts.iter().any(|part| !words::is_container(part)) {
        parts.retain(|&part| part == "value" || !words::is_container(part));
    }
    let parts: Vec<String> = parts.into_iter().map(words::snake).collect();
    words::snake(&parts.join("_"))
}
