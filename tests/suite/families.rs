//! Inheritance.

use crate::refusal;
use lazy_record::{Error, Result, lazy_record, transaction};

lazy_record! {
    pub enum Vehicle {
        attrs { plate: String, count: u8, vin: Option<u32> [key] }
        readonly { trail: String }
        validates { plate: [uniqueness().scope(This::OWNER_ID)] }
        belongs_to { owner: Person [optional] }
        has_many { repairs: Repair [inverse_of: vehicle, dependent: destroy] }
        scopes { plated(plate: &'a str) => where_by(This::PLATE.eq(plate)) }
        methods { pub fn others(&self) -> usize { This::count() - 1 } }
        hooks { before_create(v) { v.trail += "family"; } }
        descendants {
            pub struct Car {
                attrs { doors: u8 }
                validates { count: [uniqueness()] if |c| c.count > 0, doors: [less_than(9)] }
                hooks { before_create(c) { c.trail += " car"; } }
                options { timestamps }
            }
            pub struct Bike {}
        }
    }

    pub struct Person {
        has_many {
            vehicles: Vehicle [polymorphic, inverse_of: owner, dependent: destroy],
            cars: Car [inverse_of: owner],
        }
    }

    pub struct Repair { belongs_to { vehicle: Vehicle [polymorphic] } }

    pub enum Insured { Car, Person }
    pub struct Policy { belongs_to { insured: Insured [polymorphic] } }
}

#[test]
fn a_descendant_has_the_familys_entries_before_its_own() -> Result<()> {
    let car = Car::new(|c| _ = c.plate("a").doors(4))?;
    assert!(car.inspect().starts_with(
        r#"#<Car id: 1, plate: "a", count: 0, vin: nil, doors: 4, trail: "family car""#
    ));
    assert_eq!((Car::plated("a").count(), Bike::plated("a").count(), car.others()), (1, 0, 0));
    assert_eq!(
        refusal(Car::new(|c| _ = c.plate("a").doors(9))),
        "Validation failed: plate has already been taken, doors must be less than 9"
    );
    let vehicle = Vehicle::fetch(1)?;
    assert_eq!((&**vehicle.plate(), &**vehicle.trail()), ("a", "family car"));
    Ok(())
}

#[test]
fn ids_keys_and_the_familys_unique_values_are_shared() -> Result<()> {
    Bike::new(|b| _ = b.plate("a").vin(7).count(1))?;
    _ = transaction(|| Bike::new(|_| {}).and(Err::<(), _>(Error::abort("undo"))));
    assert_eq!(Car::new(|c| _ = c.plate("b").count(1))?.id(), 2);
    assert_eq!(Bike::new(|b| _ = b.plate("c"))?.id(), 3);
    assert_eq!(
        Vehicle::iter().map(|v| v.model_name()).collect::<Vec<_>>(),
        ["Bike", "Car", "Bike"]
    );
    assert_eq!((Vehicle::count(), Vehicle::find(4), Car::find(1)), (3, None, None));
    assert_eq!(refusal(Vehicle::fetch(4)), "Vehicle 4 was not found");

    assert!(matches!(Car::new(|c| _ = c.id(1)), Err(Error::DuplicateId { .. })));
    assert!(refusal(Car::new(|c| _ = c.plate("a"))).contains("plate has already been taken"));
    assert!(refusal(Car::new(|c| _ = c.vin(7))).contains("vin has already been taken"));
    let owner = Person::new(|_| {})?;
    Car::new(|c| _ = c.plate("a").owner(&owner)).map(drop)
}

#[test]
fn associations_reach_every_descendant() -> Result<()> {
    let owner = Person::new(|_| {})?;
    let bike = Bike::new(|b| _ = b.plate("a").owner(&owner).repairs.build(|_| {}))?;
    let car = owner.cars().create(|_| {})?;
    let repair = Repair::new(|r| _ = r.vehicle(&car))?;
    assert_eq!(
        owner.vehicles().collect::<Vec<_>>(),
        [Vehicle::Bike(bike.clone()), car.clone().into()]
    );
    assert_eq!(
        (repair.vehicle_type.as_deref(), repair.vehicle()),
        (Some("Vehicle"), Vehicle::find(2))
    );
    assert_eq!((bike.repairs().ids(), car.repairs().ids()), (vec![1], vec![2]));
    assert_eq!(
        Person::where_by(Person::VEHICLES.is(&bike).and(Person::VEHICLES.exists())).count(),
        1
    );

    let policy = |id, kind| Policy::new(|p| _ = p.insured_id(id).insured_type(kind));
    assert!(refusal(policy(1, "Vehicle")).contains("insured_id must exist"));
    assert_eq!(policy(2, "Car")?.insured(), policy(2, "Vehicle")?.insured());
    assert!(matches!(owner.destroy(), Err(Error::Orphaned { .. })));
    Policy::destroy_all().and(owner.destroy())?;
    assert_eq!((Vehicle::count(), Repair::count()), (0, 0));
    Ok(())
}
