//! Random writes to a family and a polymorphic key, against plain `Vec`s.

use crate::registry_kind::RegistryKind;
use fastrand::Rng;
use lazy_record::{Error, Result, lazy_record, transaction};

lazy_record! {
    enum Vehicle {
        attrs { plate: u8 }
        validates { plate: [uniqueness()] }
        belongs_to { owner: Person }
        has_many { notes: Note [inverse_of: topic, dependent: destroy] }
        descendants { struct Car {} struct Bike {} }
    }

    struct Person {
        has_many {
            vehicles: Vehicle [polymorphic, inverse_of: owner, dependent: destroy],
            notes: Note [inverse_of: topic, dependent: nullify],
        }
    }

    enum Topic { Person, Car, Bike }
    struct Note { belongs_to { topic: Topic [polymorphic, optional] } }
}

type Name = (&'static str, u64);

#[derive(Clone, Debug, Default, PartialEq)]
struct Plain {
    people: Vec<u64>,
    /// With the plate and the owner.
    vehicles: Vec<(Name, u8, u64)>,
    notes: Vec<(u64, Option<Name>)>,
}

fn name_of(topic: &Topic) -> Name {
    (topic.model_name(), topic.id())
}

fn pick<T>(random: &mut Rng, all: impl IntoIterator<Item = T>) -> Option<T> {
    random.choice(all.into_iter().collect::<Vec<_>>())
}

impl Plain {
    fn destroy(&mut self, name: Name) {
        let is_owned = |owner| name == ("Person", owner);
        let gone: Vec<_> =
            self.vehicles.iter().filter(|v| v.0 == name || is_owned(v.2)).map(|v| v.0).collect();
        self.people.retain(|&id| !is_owned(id));
        self.vehicles.retain(|v| !gone.contains(&v.0));
        self.notes.retain(|note| !note.1.is_some_and(|topic| gone.contains(&topic)));
        self.notes.iter_mut().filter(|note| note.1 == Some(name)).for_each(|note| note.1 = None);
    }

    fn step(&mut self, random: &mut Rng, depth: u8) -> Result<()> {
        let (topic, person) = (pick(random, Topic::iter()), pick(random, Person::all()));
        match (random.u8(..10), topic, person) {
            (0..=2, _, Some(owner)) => {
                let plate = random.u8(..12);
                let made = match random.bool() {
                    true => Car::new(|c| _ = c.plate(plate).owner(&owner)).map(Vehicle::from),
                    false => Bike::new(|b| _ = b.plate(plate).owner(&owner)).map(Vehicle::from),
                };
                assert_eq!(made.is_ok(), self.vehicles.iter().all(|v| v.1 != plate));
                if let Ok(made) = made {
                    assert!(self.vehicles.iter().all(|v| v.0.1 < made.id()));
                    self.vehicles.push(((made.model_name(), made.id()), plate, owner.id()));
                }
            }
            (3 | 4, Some(topic), _) => {
                self.notes.push((Note::new(|n| _ = n.topic(&topic))?.id(), Some(name_of(&topic))));
            }
            (5, Some(topic), _) => {
                if let Some(note) = pick(random, &mut self.notes) {
                    Note::fetch(note.0)?.update(|n| _ = n.topic(&topic))?;
                    note.1 = Some(name_of(&topic));
                }
            }
            (6, Some(topic), _) => {
                topic.destroy()?;
                self.destroy(name_of(&topic));
            }
            (7 | 8, ..) if depth < 3 => {
                let (before, commits) = (self.clone(), random.bool());
                let outcome = transaction(|| {
                    (0..4).try_for_each(|_| self.step(random, depth + 1))?;
                    if commits { Ok(()) } else { Err(Error::abort("undo")) }
                });
                assert_eq!(outcome.is_ok(), commits);
                if !commits {
                    *self = before;
                }
            }
            _ => self.people.push(Person::new(|_| {})?.id()),
        }
        self.check();
        Ok(())
    }

    fn check(&self) {
        let owner_of = |vehicle: &Vehicle| match vehicle {
            Vehicle::Car(car) => car.owner_id.unwrap(),
            Vehicle::Bike(bike) => bike.owner_id.unwrap(),
        };
        let held = Self {
            people: Person::all().ids(),
            vehicles: Vehicle::iter()
                .map(|v| ((v.model_name(), v.id()), *v.plate(), owner_of(&v)))
                .collect(),
            notes: Note::all().iter().map(|n| (n.id(), n.topic().as_ref().map(name_of))).collect(),
        };
        assert_eq!(&held, self);
        for topic in Topic::iter() {
            let expected = self.notes.iter().filter(|note| note.1 == Some(name_of(&topic)));
            let found = match &topic {
                Topic::Person(person) => person.notes().ids(),
                Topic::Car(car) => car.notes().ids(),
                Topic::Bike(bike) => bike.notes().ids(),
            };
            assert_eq!(found, expected.map(|note| note.0).collect::<Vec<_>>());
            assert_eq!(Note::where_by(Note::TOPIC.is(&topic)).ids(), found);
        }
        for person in Person::all() {
            let expected = self.vehicles.iter().filter(|v| v.2 == person.id()).map(|v| v.0.1);
            assert!(person.vehicles().map(|v| v.id()).eq(expected));
        }
    }
}

#[test]
fn families_and_polymorphic_keys_agree_with_plain_vectors() -> Result<()> {
    RegistryKind::share_out(0..20).try_for_each(|(seed, kind)| {
        kind.empty().make_current();
        let (mut plain, mut random) = (Plain::default(), Rng::with_seed(seed));
        (0..60).try_for_each(|_| plain.step(&mut random, 0))
    })
}
