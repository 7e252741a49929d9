use crate::refusal;
use lazy_record::{Error, Result, lazy_record};

mod elsewhere {
    lazy_record::lazy_record! {
        pub struct Region { attrs { name: String } }
    }
}

lazy_record! {
    struct House {
        belongs_to { region: elsewhere::Region [optional] }
        has_many { people: Person [inverse_of: house], toys: Toy [through: people.pets.toy] }
    }

    struct Person {
        attrs { name: String }
        validates { name: [presence()] }
        belongs_to { house: House [optional], mentor: Person [optional] }
        has_one {
            passport: Passport [inverse_of: holder, dependent: destroy],
            badge: Badge,
            region: elsewhere::Region [through: house.region],
        }
        has_many {
            pets: Pet [inverse_of: owner],
            pupils: Person [inverse_of: mentor],
            tags: Tag,
            memberships: Membership [inverse_of: person, dependent: destroy],
            clubs: Club [through: memberships.club],
        }
    }

    struct Pet {
        attrs { name: String }
        validates { name: [presence(), uniqueness().scope(Pet::OWNER_ID)] }
        belongs_to { owner: Person }
        has_one { toy: Toy }
        scopes { called(name: &'a str) => where_(|p| p.name == name) }
    }

    struct Passport { belongs_to { holder: Person } }
    struct Badge { has_many { wearers: Person [inverse_of: badge] } }
    struct Toy {}
    struct Tag { attrs { name: String } has_many { people: Person [inverse_of: tags] } indexes { name } }
    struct Club {}
    struct Membership { belongs_to { person: Person, club: Club } }

    struct Loop { belongs_to { next: Loop [optional] } has_many { ring: Loop [through: next.ring] } }
}

fn person(name: &str) -> Person {
    Person::new(|p| _ = p.name(name)).unwrap()
}

fn pet(owner: &Person, name: &str) -> Pet {
    owner.pets().create(|p| _ = p.name(name)).unwrap()
}

#[test]
fn an_owner_must_exist() {
    let gone = person("Gone");
    gone.destroy().unwrap();
    Person::new(|p| _ = p.name("Successor").id(1)).unwrap();
    let message = "Validation failed: owner_id must exist";
    assert_eq!(refusal(Pet::new(|p| _ = p.name("Rex"))), message);
    assert_eq!(refusal(Pet::new(|p| _ = p.name("Rex").owner_id(9))), message);
    assert_eq!(refusal(Pet::new(|p| _ = p.name("Rex").owner(&gone))), message);
    assert_eq!(refusal(Pet::build(|p| _ = p.owner_id(9)).save_unchecked()), message);
    assert_eq!(
        refusal(gone.pets().create(|p| _ = p.name("Rex"))),
        "Person 1 was destroyed or rolled back"
    );
    assert_eq!(
        Pet::new(|p| _ = p.name("Rex").owner_id(1)).unwrap().inspect(),
        r#"#<Pet id: 1, name: "Rex", owner_id: 1>"#
    );
    assert!(gone.pets().is_empty());
}

#[test]
fn an_owner_that_goes_during_validation_is_missed() {
    lazy_record! {
        struct Spy {
            attrs { x: u8 }
            belongs_to { club: Club }
            validates { x: [satisfies(|_| Club::destroy_all().is_ok())] }
        }
    }
    let club = Club::new(|_| {}).unwrap();
    assert_eq!(refusal(Spy::new(|s| _ = s.club(&club))), "Validation failed: club_id must exist");
    assert!(!club.is_destroyed());
}

#[test]
fn pushing_another_owners_child_moves_it() -> Result<()> {
    let (jo, al) = (person("Jo"), person("Al"));
    let (rex, _) = (pet(&jo, "Rex"), pet(&jo, "Tom"));
    al.pets().push(&rex)?;
    assert_eq!((jo.pets().ids(), al.pets().ids()), (vec![2], vec![1]));
    assert_eq!(rex.owner(), Some(al), "even an old handle answers from the current state");
    Ok(())
}

#[test]
fn queries_on_an_association_stay_inside_it() -> Result<()> {
    let (jo, al) = (person("Jo"), person("Al"));
    let pets = [pet(&jo, "Rex"), pet(&jo, "Tom"), pet(&al, "Kit")];
    assert_eq!(jo.pets().where_not(Pet::NAME.eq("Rex")).ids(), [2]);
    assert_eq!((jo.pets().called("Kit").count(), jo.pets().find(3)), (0, None));
    assert_eq!(jo.pets().explain(), "index on Pet.owner_id");
    assert_eq!(
        jo.pets().where_by(Pet::NAME.eq("New")).first_or_create(|_| {})?.owner(),
        Some(jo.clone())
    );
    assert_eq!(Pet::where_by(Pet::OWNER.is(&al)).create(|p| _ = p.name("Bo"))?.owner_id, Some(2));
    let either = jo.pets().called("Rex").or(&jo.pets().called("Tom"));
    assert_eq!(either.create(|p| _ = p.name("Or"))?.owner_id, Some(1));
    assert_eq!(
        al.pets().group_by(Pet::NAME)[0].1.create(|p| _ = p.name("Group"))?.owner_id,
        Some(2)
    );
    assert_eq!(Person::where_by(Person::PETS.is(&pets[2])).ids(), [2]);
    assert_eq!(Person::where_by(Person::PETS.matches(Pet::NAME.like("T%"))).ids(), [1]);
    Ok(())
}

#[test]
fn a_required_key_is_never_orphaned() {
    let jo = person("Jo");
    let rex = pet(&jo, "Rex");
    let pets = jo.pets();
    for result in [jo.destroy(), pets.remove(&rex), pets.clear(), pets.replace_ids([0; 0])] {
        let message = refusal(result);
        assert!(message.starts_with("Pet 1 requires its owner, Person 1"), "{message}");
        assert!(message.contains("`dependent: destroy` or `dependent: nullify`"));
    }
    assert_eq!(pets.ids(), [1]);
}

#[test]
fn a_stored_list_has_its_own_order_and_no_repeats() -> Result<()> {
    let tags = ["a", "b", "a"].map(|name| Tag::new(|t| _ = t.name(name)).unwrap());
    let (jo, al) =
        (person("Jo"), Person::new(|p| _ = p.name("Al").tags([&tags[2], &tags[0], &tags[2]]))?);
    assert_eq!(al.tags().ids(), [3, 1]);
    assert_eq!(al.tags().where_by(Tag::NAME.eq("a")).ids(), [3, 1]);
    tags[0].people().push(&jo)?;
    assert_eq!((tags[0].people().ids(), jo.tags().ids()), (vec![1, 2], vec![1]));
    al.tags().replace_ids([1, 2, 3])?;
    al.tags().remove(&tags[1])?;
    al.tags().create(|_| {})?;
    assert_eq!((al.tags().ids(), al.tags().last().unwrap().id()), (vec![1, 3, 4], 4));
    assert_eq!(refusal(al.tags().replace_ids([3, 9])), "Tag 9 was not found");
    tags[0].destroy()?;
    assert_eq!((al.tags().ids(), jo.tags().count()), (vec![3, 4], 0));
    al.destroy()?;
    assert!(tags[2].people().is_empty());
    Ok(())
}

#[test]
fn a_has_one_has_at_most_one() -> Result<()> {
    let mut jo = person("Jo");
    let first = jo.create_passport(|_| {})?;
    assert_eq!(
        refusal(Passport::new(|p| _ = p.holder(&jo))),
        "Validation failed: holder_id has already been taken"
    );
    first.edit().save()?;
    jo.update(|p| p.passport.build(|_| {}))?;
    assert!(first.is_destroyed() && jo.passport().unwrap().id() == 2);
    jo.update(|p| _ = p.passport(None))?;
    assert_eq!((jo.passport(), Passport::count()), (None, 0));

    let (old, new) = (jo.create_badge(|_| {})?, Badge::new(|_| {})?);
    assert!(matches!(new.wearers().push(&jo), Err(Error::Link { .. })));
    jo.update(|p| _ = p.badge(&new))?;
    assert_eq!((jo.badge(), old.wearers().count()), (Some(new), 0));
    Ok(())
}

#[test]
fn through_follows_any_path_and_gives_each_record_once() -> Result<()> {
    let region = elsewhere::Region::new(|r| _ = r.name("North"))?;
    let (house, toy) = (House::new(|h| _ = h.region(&region))?, Toy::new(|_| {})?);
    assert!(house.toys().is_empty());
    for name in ["Jo", "Al"] {
        let owner = house.people().create(|p| _ = p.name(name))?;
        owner.pets().create(|p| _ = p.name("Rex").toy(&toy))?;
    }
    assert_eq!((house.toys().ids(), Person::fetch(2)?.region()), (vec![1], Some(region.clone())));
    assert!(!house.toys().is_empty());
    assert_eq!(House::where_by(House::TOYS.is(&toy)).count(), 1);
    let in_north = Person::REGION.matches(elsewhere::Region::NAME.eq("North"));
    assert_eq!(Pet::where_by(Pet::OWNER.matches(in_north)).ids(), [1, 2]);
    assert!(refusal(house.toys().push(&toy)).contains("a has_many and then a belongs_to"));
    assert!(house.toys().create(|_| {}).is_err() && Toy::count() == 1);
    region.destroy()?;
    assert_eq!(House::fetch(1)?.region_id, None);
    Ok(())
}

#[test]
fn through_makes_and_destroys_join_records() -> Result<()> {
    let (jo, chess) = (person("Jo"), Club::new(|_| {})?);
    jo.clubs().push(&chess)?;
    jo.clubs().push(&chess)?;
    jo.clubs().create(|_| {})?;
    assert_eq!(Membership::all().pluck(Membership::CLUB_ID), [Some(1), Some(2)]);
    jo.clubs().remove(&chess)?;
    assert_eq!((jo.clubs().ids(), Membership::count(), Club::count()), (vec![2], 1, 2));
    Ok(())
}

#[test]
fn a_through_that_contains_itself_is_an_error() {
    assert!(refusal(Loop::new(|_| {})).starts_with("Loop.ring is declared wrongly"));
}

#[test]
fn nested_records_are_saved_together_or_not_at_all() -> Result<()> {
    let with_pets = |name: &str, pets: &[&str]| {
        Person::build(|p| {
            p.name(name);
            pets.iter().for_each(|&name| _ = p.pets.build(|pet| _ = pet.name(name)));
        })
    };
    let message = "Validation failed: name must be given, pets[1].name must be given";
    assert_eq!(refusal(with_pets("", &["Rex", ""]).validate()), message);
    assert_eq!(refusal(with_pets("", &["Rex", ""]).save()), message);
    assert_eq!(
        refusal(with_pets("Jo", &["Rex", "Rex"]).save()),
        "Validation failed: pets[1].name has already been taken"
    );
    assert_eq!((Person::count(), Pet::count()), (0, 0));
    let jo = with_pets("Jo", &["Rex", "Tom"]).save()?;
    assert_eq!((jo.id(), jo.pets().ids()), (1, vec![1, 2]));
    Ok(())
}

#[test]
fn nested_records_have_a_limit_of_depth() {
    fn descend(person: &mut PersonBuilder, levels: usize) {
        if levels > 0 {
            person.pupils.build(|pupil| descend(pupil.name("Jo"), levels - 1));
        }
    }
    assert!(matches!(Person::new(|p| descend(p.name("Jo"), 129)), Err(Error::TooDeep { .. })));
    Person::new(|p| descend(p.name("Jo"), 128)).unwrap();
    assert_eq!(Person::where_by(Person::MENTOR.exists()).count(), 128);
}

#[test]
fn conditions_across_associations_nest_without_limit() -> Result<()> {
    let (mut jo, mut al) = (person("Jo"), person("Al"));
    jo.update(|p| p.mentor_id = Some(2))?;
    al.update(|p| p.mentor_id = Some(1))?;
    let mut condition = Person::ID.eq(1);
    for _ in 0..20_001 {
        condition = Person::MENTOR.matches(condition.clone().and(condition));
    }
    assert_eq!(Person::where_by(condition).ids(), [2]);
    Ok(())
}

#[test]
fn joins_pair_records() {
    let (jo, al) = (person("Jo"), person("Al"));
    let (rex, tom) = (pet(&jo, "Rex"), pet(&jo, "Tom"));
    assert_eq!(
        Person::all().joins(Person::PETS),
        [(jo.clone(), rex.clone()), (jo.clone(), tom.clone())]
    );
    assert_eq!(
        Person::all().left_joins(Person::PETS),
        [(jo.clone(), Some(rex)), (jo, Some(tom)), (al, None)]
    );
}
