//! `assign`, and builders from serde's formats.

use crate::refusal;
use lazy_record::json::assign;
use lazy_record::{Result, isolate, lazy_record};
use serde::Deserialize;

lazy_record! {
    struct User {
        attrs { name: String, zip: String = "none", big: u128, ratio: f64, age: Option<u8>, admin: bool }
        readonly { visits: u8 }
        private { token: String }
        validates { name: [presence()] }
        belongs_to { boss: User [optional] }
        has_many { orders: Order }
        json { name: "fullName" }
    }

    struct Order { attrs { status: String, sizes: Vec<u8>, code: Option<String> [key] } json {} }
}

#[test]
fn assign_sets_what_is_listed_and_nothing_else() -> Result<()> {
    let body = r#"{"id":18446744073709551615,"fullName":"Jo","admin":true,"orders":[{"status":"paid"}],"visits":"x","visits":1}"#;
    let mut builder = User::build(|_| {});
    assign(&mut builder, body, &["name", "age"])?;
    let jo = builder.save()?;
    assert_eq!((jo.id(), &*jo.name, jo.admin, Order::count()), (1, "Jo", false, 0));

    let mut edit = jo.edit();
    edit.zip("1").boss(&jo);
    assert!(
        refusal(assign(&mut edit, r#"{"fullName":"Al","age":300}"#, &["name", "age"]))
            .contains("at age:")
    );
    for name in ["id", "visits", "token", "orders", "nmae"] {
        assert!(refusal(assign(&mut edit, "{}", &[name])).contains("only public attributes"));
    }
    assert!(
        assign(&mut edit, "[{}]", &["name"]).is_err()
            && assign(&mut edit, "{}{}", &["name"]).is_err()
    );
    assign(&mut edit, r#"{"zip":null,"boss_id":null}"#, &["name", "zip", "boss_id"])?;
    let saved = edit.save()?;
    assert_eq!((&*saved.name, &*saved.zip, saved.boss_id), ("Jo", "none", None));
    Ok(())
}

#[test]
fn failures_are_json() {
    let error = User::new(|_| {}).unwrap_err();
    assert_eq!(
        serde_json::to_string(&error.errors()).unwrap(),
        r#"[{"attribute":"name","code":"blank","message":"must be given"}]"#
    );
}

#[test]
fn a_builder_reads_json_as_load_does() {
    let input =
        r#"{"big":340282366920938463463374607431768211455,"ratio":100.28571428571429,"age":"3"}"#;
    for user in
        [serde_json::from_str::<UserBuilder>(input), serde_json::from_reader(input.as_bytes())]
    {
        let user = user.unwrap();
        assert_eq!((user.big, user.ratio, user.age), (u128::MAX, 100.28571428571429, Some(3)));
    }
    let refused = |input| serde_json::from_str::<UserBuilder>(input).unwrap_err().to_string();
    assert!(refused(r#"{"orders":[{"status":"a","status":"b"}]}"#).contains("two keys"));
    assert!(refused(r#"{"boss":1}"#).contains("follows no link"));
    assert!(refused(r#"{"user":{"fullName":"a"}}"#).contains("none of the keys"));

    #[derive(Deserialize)]
    struct Wrapped {
        #[serde(flatten)]
        user: UserBuilder,
    }
    let wrapped = |input| serde_json::from_str::<Wrapped>(input).unwrap().user.age;
    assert_eq!((wrapped(r#"{"age":"3","zip":null}"#), wrapped(r#"{"other":1}"#)), (Some(3), None));

    Order::new(|o| _ = o.code("c")).unwrap();
    let same_key =
        serde_json::from_value::<OrderBuilder>(serde_json::json!({"code": "c", "status": "paid"}));
    assert_eq!(refusal(same_key.unwrap().save()), "Validation failed: code has already been taken");
}

#[test]
fn a_builder_reads_back_what_a_record_wrote_in_any_format() -> Result<()> {
    for (id, zip, ratio) in [(0, "5003", f64::NAN), (7, "", 0.1), (8, "007", f64::INFINITY)] {
        let user = isolate(|| {
            User::new(|u| _ = u.id(id).name("true").zip(zip).big(u128::MAX).ratio(ratio))
        })?;
        let mut table = csv::Writer::from_writer(Vec::new());
        table.serialize(&user).unwrap();
        let table = table.into_inner().unwrap();
        let builders: [UserBuilder; 3] = [
            csv::Reader::from_reader(&*table).deserialize().next().unwrap().unwrap(),
            bincode::deserialize(&bincode::serialize(&user).unwrap()).unwrap(),
            serde_yaml::from_str(&serde_yaml::to_string(&user).unwrap()).unwrap(),
        ];
        for builder in builders {
            assert_eq!(format!("{builder:?}"), user.inspect());
        }
    }
    let nested =
        toml::from_str::<UserBuilder>("fullName = 'a'\nvisits = 3\n[[orders]]\nsizes = [1, '2']")
            .unwrap()
            .save()?;
    assert_eq!((*nested.visits(), nested.orders().pluck(Order::SIZES)), (0, vec![vec![1, 2]]));
    Ok(())
}
