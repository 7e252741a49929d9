//! A first look: `cargo run --manifest-path examples/tour/Cargo.toml`.

use lazy_record::{Error, Result, lazy_record, transaction};

lazy_record! {
    pub struct Person {
        attrs { name: String, city: String = "Oslo" }
        validates { name: [presence(), uniqueness()] }
        has_many { pets: Pet [inverse_of: owner, dependent: destroy] }
    }

    pub struct Pet {
        attrs { name: String, age: u8 }
        validates { age: [less_than(40)] }
        belongs_to { owner: Person }
        scopes { young => where_(|pet| pet.age < 3) }
    }
}

/// Prints an expression, and then what it gives.
macro_rules! show {
    ($code:expr) => {
        println!("> {}\n{:?}\n", stringify!($code), $code)
    };
}

fn main() -> Result<()> {
    let jo = Person::new(|p| {
        p.name("Jo");
    })?;
    let al = Person::new(|p| {
        p.name("Al").city("Bergen");
    })?;
    for (name, age, owner) in [("Rex", 9, &jo), ("Pip", 1, &jo), ("Mons", 2, &al)] {
        Pet::new(|pet| {
            pet.name(name).age(age).owner(owner);
        })?;
    }
    println!("# Records\n\n{}\n{}", Person::all().to_table(), Pet::all().to_table());

    println!("# Associations, scopes and queries\n");
    show!(jo.pets().young().pluck(Pet::NAME));
    show!(Pet::fetch(3)?.owner());
    show!(Person::where_by(Person::PETS.matches(Pet::AGE.gt(5))).pluck(Person::NAME));
    show!(Pet::all().where_str("age < 5 AND name LIKE 'm%'")?.ids());

    println!("# A record that breaks a rule is not saved\n");
    show!(Pet::new(|pet| pet.age = 99).map_err(|error| error.to_string()));

    println!("# Jo's pets go with her, and a failed transaction brings them all back\n");
    let undone = transaction(|| {
        jo.destroy()?;
        show!(Pet::all().pluck(Pet::NAME));
        Err::<(), _>(Error::abort("changed our mind"))
    });
    show!(undone.map_err(|error| error.to_string()));
    show!(Pet::all().pluck(Pet::NAME));
    Ok(())
}
