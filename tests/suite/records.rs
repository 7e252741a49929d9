use crate::{boom, booms, refusal};
use lazy_record::{Error, Result, Value, lazy_record};
use std::cell::Cell;
use std::collections::HashSet;
use std::sync::Arc;

thread_local! {
    static TICKETS: Cell<u32> = const { Cell::new(0) };
    static SLUGS: Cell<u32> = const { Cell::new(0) };
}

#[derive(Clone, Debug, Default, PartialEq)]
enum Mood {
    #[default]
    Calm,
    Loud(u8),
}

type MaybeText = Option<String>;

lazy_record! {
    struct Person {
        lazy {
            fn slug(&self) -> String {
                SLUGS.set(SLUGS.get() + 1);
                self.name.to_lowercase()
            }
            fn population(&self) -> usize { Person::count() }
        }
        private { token: String = "secret" }
        readonly { visits: u32 }
        #[derive(PartialEq)]
        attrs { name: String, haircut: MaybeText, city: String = "Oslo", mood: Mood }
        validates { name: [presence()], city: [presence()] }
        methods {
            fn visit(&mut self) -> Result<()> { self.update(|p| p.visits += 1) }
        }
    }

    struct Ticket {
        attrs {
            number: u32 = TICKETS.replace(TICKETS.get() + 1),
            label: String = "free".into(),
            seat: Option<u8> = 7,
            tags: Vec<String> = Vec::new(),
            payload: Option<Arc<u8>>,
        }
    }

    struct Note { attrs { text: String } options { timestamps } }
}

fn person(name: &str) -> Person {
    Person::new(|p| p.name = name.into()).unwrap()
}

#[test]
fn inspect_shows_everything_but_private_attributes() {
    let jo = Person::new(|p| _ = p.name("Jo").mood(Mood::Loud(3))).unwrap();
    let text =
        r#"#<Person id: 1, name: "Jo", haircut: nil, city: "Oslo", mood: Loud(3), visits: 0>"#;
    assert_eq!(jo.inspect(), text);
    assert_eq!(format!("{jo:?}"), text);
    assert_eq!(format!("{:?}", Person::all()), format!("#<PersonRelation [{text}]>"));
    assert_eq!(format!("{:?}", jo.edit()), text);
    assert_eq!(
        format!("{:?}", jo.attrs()),
        r#"PersonAttrs { name: "Jo", haircut: None, city: "Oslo", mood: Loud(3), visits: 0, .. }"#
    );
    assert!(
        format!("{:?}", Person::build(|p| _ = p.haircut("bob")))
            .starts_with(r#"#<Person id: nil, name: "", haircut: "bob","#)
    );
    assert_eq!(jo.token, "secret");
}

#[test]
fn attributes_are_names_and_values() {
    assert_eq!(
        person("Jo").attributes(),
        [
            ("id", 1.into()),
            ("name", "Jo".into()),
            ("haircut", Value::Nil),
            ("city", "Oslo".into()),
            ("mood", Value::Other("Calm".into())),
            ("visits", 0.into()),
        ]
    );
}

#[test]
fn a_default_is_evaluated_once_for_each_new_record() {
    let mut first = Ticket::new(|t| t.tags.push(t.label.clone())).unwrap();
    first.update(|t| _ = t.seat(None)).unwrap();
    assert_eq!(first.attrs().clone().tags, ["free"]);
    let second = Ticket::new(|_| {}).unwrap();
    assert_eq!((first.number, first.seat, second.number, second.seat), (0, None, 1, Some(7)));
    assert_eq!(TicketAttrs::default().number, 2);
}

#[test]
fn an_invalid_record_lists_every_failure_and_uses_no_id() {
    assert_eq!(
        refusal(Person::new(|p| _ = p.city(" "))),
        "Validation failed: name must be given, city must be given"
    );
    assert_eq!((Person::count(), person("Jo").id()), (0, 1));
}

#[test]
fn given_ids_are_kept_and_counting_goes_on_above_them() {
    let with_id = |id| Person::new(|p| _ = p.name("Jo").id(id));
    assert_eq!(with_id(1).unwrap().id(), 1);
    assert_eq!(person("Al").id(), 2);
    assert_eq!(with_id(0).unwrap().id(), 0);
    assert_eq!(refusal(with_id(1)), "Person 1 already exists");
    with_id(10).unwrap().destroy().unwrap();
    assert_eq!(person("Bo").id(), 11);
    assert_eq!(Person::all().ids(), [1, 2, 0, 11]);
    assert_eq!([0, 3, 4, 11].map(|id| Person::find(id).is_some()), [true, false, false, true]);

    with_id(u64::MAX).unwrap();
    assert!(matches!(Person::new(|p| _ = p.name("Cy")), Err(Error::IdsExhausted { .. })));
    assert_eq!(with_id(5).unwrap().id(), 5);
    assert_eq!(refusal(person_edit_with_id(6)), "Person 1 is saved, so its id cannot change");
}

fn person_edit_with_id(id: u64) -> Result<()> {
    Person::fetch(1)?.update(|p| _ = p.id(id))
}

#[test]
fn two_handles_never_lose_each_others_changes() {
    let mut one = person("Jo");
    let mut other = one.clone();
    one.visit().unwrap();
    other.visit().unwrap();
    assert_eq!((*one.visits(), *other.visits()), (1, 2));
    assert_eq!(HashSet::from([one.clone(), other.clone()]).len(), 1);
    assert_ne!(one.attrs(), other.attrs());
    one.reload().unwrap();
    assert_eq!(one.attrs(), other.attrs());
    assert_ne!(one, lazy_record::isolate(|| person("Jo")));
}

#[test]
fn a_failed_update_changes_nothing() {
    let mut jo = person("Jo");
    assert!(jo.update(|p| _ = p.name("").city("Rome")).is_err());
    assert!(booms(|| jo.update(|p| {
        p.city("Rome");
        person("Al");
        boom()
    })));
    assert_eq!((&*jo.city, Person::all().pluck(Person::CITY)), ("Oslo", vec!["Oslo".to_owned()]));
}

#[test]
fn an_edit_is_refused_if_the_record_has_changed() {
    let mut jo = person("Jo");
    let mut edit = jo.edit();
    edit.name("Joe");
    assert_eq!(edit.saved_record().unwrap().name, "Jo");
    jo.visit().unwrap();
    assert_eq!(refusal(edit.save()), "Person 1 has changed since this edit began");

    let mut other = jo.clone();
    assert!(matches!(jo.update(|_| other.visit().unwrap()), Err(Error::Stale { .. })));
    assert_eq!(jo.edit().save().unwrap(), jo);
}

#[test]
fn a_dead_handle_keeps_its_fields_and_never_reaches_its_successor() {
    let mut jo = person("Jo");
    jo.destroy().unwrap();
    Person::new(|p| _ = p.name("Al").id(1)).unwrap();
    assert!(jo.is_destroyed());
    for message in [
        refusal(jo.visit()),
        refusal(jo.destroy()),
        refusal(jo.reload()),
        refusal(jo.edit().save()),
    ] {
        assert_eq!(message, "Person 1 was destroyed or rolled back");
    }
    assert_eq!((&*jo.name, &*Person::fetch(1).unwrap().name), ("Jo", "Al"));
    assert_eq!(refusal(Person::fetch(2)), "Person 2 was not found");
}

#[test]
fn a_builder_validates_and_saves() {
    let draft = Person::build(|_| {});
    assert_eq!(refusal(draft.validate()), "Validation failed: name must be given");
    assert!(draft.saved_record().is_none());
    assert_eq!(Person::count(), 0);
    assert_eq!(draft.save_unchecked().unwrap().name, "");
}

#[test]
fn a_lazy_method_is_computed_once_for_each_version() {
    let mut jo = person("Jo");
    assert_eq!((jo.slug(), Person::fetch(1).unwrap().slug()), (&"jo".into(), &"jo".into()));
    assert_eq!(SLUGS.get(), 1);
    jo.update(|p| _ = p.name("Al")).unwrap();
    assert_eq!((jo.slug().as_str(), SLUGS.get()), ("al", 2));
    lazy_record::reset();
    assert_eq!(*jo.population(), 1);
}

#[test]
fn timestamps_move_forward() {
    let before = std::time::SystemTime::now();
    let mut note = Note::new(|_| {}).unwrap();
    let created = *note.created_at();
    assert!(created >= before && *note.updated_at() == created);
    note.update(|n| _ = n.text("more")).unwrap();
    assert!(*note.created_at() == created && *note.updated_at() > created);
    assert_eq!(Note::where_by(Note::UPDATED_AT.gt(created)).count(), 1);
    Note::new(|n| _ = n.created_at(created + std::time::Duration::from_secs(9))).unwrap();
    assert_eq!(Note::all().order_str("created_at DESC").unwrap().ids(), [2, 1]);
}

#[test]
fn attributes_are_dropped_with_their_last_handle() {
    let payload = Arc::new(0);
    let create = || Ticket::new(|t| _ = t.payload(payload.clone())).unwrap();
    create().destroy().unwrap();
    assert_eq!(Arc::strong_count(&payload), 1);
    let kept = lazy_record::isolate(|| (create(), create()).0);
    assert_eq!(Arc::strong_count(&payload), 3);
    drop(kept);
    assert_eq!(Arc::strong_count(&payload), 1);
}

#[test]
fn a_users_error_stays_the_source() {
    let error = Error::other("x".parse::<u8>().unwrap_err());
    assert!(std::error::Error::source(&error).unwrap().is::<std::num::ParseIntError>());
    assert!(error.errors().is_none());
}
