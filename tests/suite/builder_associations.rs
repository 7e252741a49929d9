//! Reading an association of a builder, before it is saved.

use lazy_record::{Result, lazy_record};

lazy_record! {
    struct Person { has_many { pets: Pet [inverse_of: owner] } }

    struct Pet {
        attrs { age: u8 }
        belongs_to { owner: Person [optional] }
        has_many { siblings: Pet [through: owner.pets] }
    }
}

#[test]
fn an_association_is_read_through_a_builder() -> Result<()> {
    let jo = Person::new(|_| {})?;
    let al = Person::new(|_| {})?;
    for age in [1, 2] {
        jo.pets().create(|p| p.age = age)?;
    }
    let mut pet = Pet::build(|_| {});
    assert_eq!(Pet::OWNER.of(&pet), None);
    pet.owner_id(1);
    assert_eq!((Pet::OWNER.of(&pet), Pet::SIBLINGS.of(&pet)), (Some(jo.clone()), Pet::find(1)));
    assert_eq!(Person::PETS.of(&jo.edit()), Pet::find(1));
    let mut edit = al.edit();
    edit.pets.build(|_| {}).push(&Pet::fetch(2)?);
    assert_eq!(Person::PETS.of(&edit), Pet::find(2));
    assert_eq!(Person::PETS.of(jo.edit().pets(Pet::all().none())), None);
    Ok(())
}
