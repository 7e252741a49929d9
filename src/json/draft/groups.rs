//! Sorts the objects of the samples into groups, each of which may become one model.

use super::instance::{Instance, Standing};
use super::tree::{Column, Json, columns};
use super::{identity, types, words};
use std::collections::{HashMap, HashSet};

/// Past these limits objects are kept as `serde_json::Value`, so that the draft stays small enough
/// to compile and to read.
const DEEPEST: usize = 16;
const MOST_GROUPS: usize = 300;
const MOST_KEYS: usize = 250;

/// With fewer keys than this, as in `{"id", "name"}`, one shape serves for many things.
const TELLING_KEYS: usize = 4;

/// How the values of a key hold objects.
#[derive(Clone, Copy, PartialEq)]
pub enum Holding {
    One,
    List,
    Map,
}

pub struct Group<'j> {
    /// What one of its objects is called, in snake case.
    pub name: String,
    pub instances: Vec<Instance<'j>>,
    /// Whether objects from other keys must stay out, however alike they look.
    pub is_closed: bool,
    keys: HashSet<&'j str>,
    /// The group of the objects under a key, which then has every one of them. `None` says that
    /// some value there fits no group.
    children: HashMap<&'j str, Option<(Holding, usize)>>,
}

#[derive(Default)]
pub struct Groups<'j>(pub Vec<Group<'j>>);

impl Group<'_> {
    pub fn child(&self, key: &str) -> Option<(Holding, usize)> {
        self.children.get(key).copied().flatten()
    }
}

impl<'j> Groups<'j> {
    pub fn create(&mut self, name: &str) -> usize {
        self.0.push(Group {
            name: name.to_owned(),
            instances: Vec::new(),
            is_closed: false,
            keys: HashSet::new(),
            children: HashMap::new(),
        });
        self.0.len() - 1
    }

    /// Adds objects to a group, and those inside them to the groups of its keys.
    pub fn add(&mut self, group: usize, instances: Vec<Instance<'j>>, depth: usize) {
        let columns = columns(instances.iter().map(|instance| instance.object));
        self.0[group].keys.extend(columns.iter().map(|column| column.key));
        self.0[group].instances.extend(&instances);
        for column in &columns {
            let values = column.values();
            if values
                .iter()
                .all(|value| value.is_null() || value.is_array() && value.one_or_many().is_empty())
            {
                continue;
            }
            let known = self.0[group].children.get(column.key).copied();
            let Some(holding) = holding(&values, known.flatten().map(|(holding, _)| holding))
            else {
                self.0[group].children.insert(column.key, None);
                continue;
            };
            let inner = objects_in(column, holding, &instances);
            let child = match known {
                Some(known) => known.filter(|&(earlier, _)| earlier == holding),
                None => {
                    let name = self.name_under(group, column.key, holding);
                    self.place(&name, &inner, depth).map(|child| (holding, child))
                }
            };
            self.0[group].children.insert(column.key, child);
            if let Some((_, child)) = child {
                self.add(child, inner, depth + 1);
            }
        }
    }

    fn name_under(&self, group: usize, key: &str, holding: Holding) -> String {
        let name = words::snake(key);
        if words::is_container(key) && group > 0 || name == "by_id" {
            words::singular(&self.0[group].name)
        } else if holding == Holding::One {
            name
        } else {
            words::singular(&name)
        }
    }

    /// The group for the objects of a new key: one of their shape, or else a new one.
    fn place(&mut self, name: &str, instances: &[Instance<'j>], depth: usize) -> Option<usize> {
        let entries = instances.iter().flat_map(|instance| instance.object.entries());
        let keys: HashSet<&str> = entries.map(|(key, _)| key.as_str()).collect();
        if keys.len() > MOST_KEYS {
            return None;
        }
        let alike = self.0.iter().position(|group| {
            !group.is_closed
                && looks_alike(group, name, &keys)
                && (group.name == name || !is_of_another_kind(group, instances))
                && keeps_identity(group, name, instances)
        });
        if alike.is_none() && depth < DEEPEST && self.0.len() < MOST_GROUPS {
            return Some(self.create(name));
        }
        alike
    }
}

/// `earlier` is how other objects of the group hold theirs.
fn holding(values: &[&Json], earlier: Option<Holding>) -> Option<Holding> {
    let given: Vec<&Json> = values.iter().copied().filter(|value| !value.is_null()).collect();
    let is_list = |value: &&Json| {
        value.is_array() && value.items().iter().all(|item| item.is_object() || item.is_null())
    };
    if given.iter().all(is_list) {
        Some(Holding::List)
    } else if !given.iter().all(|value| value.is_object()) {
        None
    } else if given.iter().all(|value| value.entries().is_empty()) {
        Some(earlier.filter(|&earlier| earlier == Holding::Map).unwrap_or(Holding::One))
    } else if types::is_map_of_records(&given) {
        Some(Holding::Map)
    } else if types::is_map(&given) {
        None
    } else {
        Some(Holding::One)
    }
}

/// The objects under one key of the `owners`.
pub fn objects_in<'j>(
    column: &Column<'j>,
    holding: Holding,
    owners: &[Instance<'j>],
) -> Vec<Instance<'j>> {
    let mut instances = Vec::new();
    for &(owner, value) in column.cells.iter().filter(|(_, value)| !value.is_null()) {
        let sample = owners[owner].sample;
        if holding == Holding::One {
            instances.push(Instance { sample, object: value, standing: Standing::Alone });
        } else {
            let objects: Vec<&Json> = value.children().filter(|item| item.is_object()).collect();
            instances.extend(Instance::list(sample, &objects));
        }
    }
    instances
}

fn looks_alike(group: &Group<'_>, name: &str, keys: &HashSet<&str>) -> bool {
    // Wrappers look alike whatever they hold.
    let is_wrapper = |keys: &HashSet<&str>| {
        !keys.contains("id") && keys.iter().any(|key| words::is_container(key) && *key != "value")
    };
    let shared = keys.iter().filter(|key| group.keys.contains(*key)).count();
    let fewer = keys.len().min(group.keys.len());
    let more = keys.len().max(group.keys.len());
    if shared == 0 || keys.contains("id") != group.keys.contains("id") {
        false
    } else if is_wrapper(keys) || is_wrapper(&group.keys) {
        group.name == name && group.keys == *keys
    } else if group.name == name {
        shared * 4 >= fewer * 3
    } else if ["login", "username"].iter().any(|key| keys.contains(key) && group.keys.contains(key))
    {
        shared == fewer
    } else {
        let is_a_large_part = shared == fewer && shared > TELLING_KEYS + 1 && fewer * 2 >= more;
        is_a_large_part || shared >= TELLING_KEYS && shared * 5 >= more * 4
    }
}

/// Whether a key such as `type` says that the objects are not what the group holds.
fn is_of_another_kind<'j>(group: &Group<'j>, instances: &[Instance<'j>]) -> bool {
    let texts = |instances: &[Instance<'j>], key| -> HashSet<&'j Json> {
        let values = instances.iter().filter_map(|instance| instance.object.get(key));
        values.filter(|value| value.is_text()).collect()
    };
    let is_user = group.keys.contains("login") || group.keys.contains("username");
    !is_user
        && ["type", "kind", "object", "__typename"].into_iter().any(|key| {
            let own = texts(instances, key);
            let theirs = texts(&group.instances, key);
            !own.is_empty() && !theirs.is_empty() && own.is_disjoint(&theirs)
        })
}

/// Whether joining the group costs neither side its identity.
fn keeps_identity<'j>(group: &Group<'j>, name: &str, instances: &[Instance<'j>]) -> bool {
    let own = identity::find(name, instances).map(|identity| identity.path);
    let theirs = identity::find(&group.name, &group.instances).map(|identity| identity.path);
    match own {
        _ if own != theirs => false,
        None => true,
        Some(path) => identity::judge(&path[0], &[&group.instances, instances].concat()).is_ok(),
    }
}
