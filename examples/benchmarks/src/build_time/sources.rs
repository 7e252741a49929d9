//! The same program, written in several ways. Each model has 10 attributes, two rules and a scope, and is
//! created and queried once.

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Plain,
    /// derive_builder, validator and multi_index_map, set up to do what a model does: defaults, and
    /// setters that take `&str` and leave out `Some`.
    Stack,
    /// With a sorted index on the attribute of the scope.
    IndexedStack,
    LazyRecord,
    /// With that same index, and the scope as a condition that uses it.
    IndexedLazyRecord,

    /// Each model also has a `belongs_to`, a `has_many` and two hooks.
    Associated,
    /// Each model has a table, in a database in memory.
    Stored,
    /// The same, with its table's schema and a struct to insert and load.
    Diesel,
}

/// Name, type, and a value as each of the two kinds of program writes it.
const ATTRIBUTES: [(&str, &str, &str, &str); 10] = [
    ("name", "String", r#""Jo""#, r#""Jo".to_string()"#),
    ("email", "String", r#""jo@home""#, r#""jo@home".to_string()"#),
    ("city", "String", r#""Oslo""#, r#""Oslo".to_string()"#),
    ("note", "Option<String>", r#""new""#, r#"Some("new".to_string())"#),
    ("age", "u8", "30", "30"),
    ("visits", "u32", "7", "7"),
    ("balance", "i64", "-5", "-5"),
    ("score", "f64", "1.5", "1.5"),
    ("active", "bool", "true", "true"),
    ("rank", "Option<u32>", "3", "Some(3)"),
];

const SCOPE: &str = "scopes { adult => where_(|m| m.age >= 18) }";

fn each_attribute(write: impl Fn(&str, &str, &str, &str) -> String) -> String {
    ATTRIBUTES.iter().map(|(name, kind, short, long)| write(name, kind, short, long)).collect()
}

impl Style {
    pub fn dependencies(self) -> String {
        match self {
            Self::Plain => String::new(),
            Self::Stored => {
                Self::LazyRecord.dependencies().replace(" }", ", features = ['sqlite'] }")
            }
            Self::Diesel => {
                "diesel = { version = '2.3', default-features = false, features = ['sqlite'] }\n\
                             libsqlite3-sys = { version = '*', features = ['bundled'] }\n"
                    .to_owned()
            }
            Self::Stack | Self::IndexedStack => {
                "derive_builder = \"=0.20.2\"\nmulti_index_map = \"=0.15.1\"\n\
                            validator = { version = \"=0.21.0\", features = [\"derive\"] }\n"
                    .to_owned()
            }
            Self::LazyRecord | Self::IndexedLazyRecord | Self::Associated => {
                format!("lazy_record = {{ path = '{}/../..' }}\n", env!("CARGO_MANIFEST_DIR"))
            }
        }
    }

    /// It prints the number of records that the scopes found, which is the number of models.
    pub fn program(self, models: usize) -> String {
        let declarations: String = (0..models).map(|n| self.model(n, models)).collect();
        let uses: String = (0..models).map(|n| format!("    found += use_{n}();\n")).collect();
        format!(
            "#![allow(dead_code)]\n{declarations}\
             fn main() {{\n    let mut found = 0;\n{uses}    println!(\"{{found}}\");\n}}\n"
        )
    }

    fn model(self, n: usize, models: usize) -> String {
        match self {
            Self::Plain => plain(n),
            Self::Diesel => diesel(n),
            Self::Stored => {
                let open = format!(
                    "lazy_record::sqlite::Database::open::<Model{n}>(\":memory:\").unwrap().registry().make_current();"
                );
                lazy_record(n, &format!("{SCOPE} table {{}}"))
                    .replace("-> usize {", &format!("-> usize {{ {open}"))
            }
            Self::Stack => stack(n, false),
            Self::IndexedStack => stack(n, true),
            Self::LazyRecord => lazy_record(n, SCOPE),
            Self::IndexedLazyRecord => lazy_record(
                n,
                &format!(
                    "indexes {{ age [sorted] }} scopes {{ adult => where_by(Model{n}::AGE.ge(18)) }}"
                ),
            ),
            Self::Associated => {
                let (previous, next) = ((n + models - 1) % models, (n + 1) % models);
                let sections = format!(
                    "{SCOPE}
                    belongs_to {{ parent: Model{previous} [optional] }}
                    has_many {{ children: Model{next} [inverse_of: parent, dependent: destroy] }}
                    hooks {{
                        before_save(m) {{ m.visits += 1; }}
                        after_create(m) {{ assert!(m.children().is_empty()); }}
                    }}"
                );
                lazy_record(n, &sections)
            }
        }
    }
}

fn plain(n: usize) -> String {
    let fields = each_attribute(|name, kind, _, _| format!("pub {name}: {kind}, "));
    let values = each_attribute(|name, _, _, value| format!("{name}: {value}, "));
    format!(
        "#[derive(Clone, Debug, Default, PartialEq)]
        pub struct Model{n} {{ pub id: u64, {fields} }}
        impl Model{n} {{
            pub fn validate(&self) -> Result<(), &'static str> {{
                if !(2..=40).contains(&self.name.chars().count()) {{ return Err(\"name\"); }}
                if !(0..=130).contains(&self.age) {{ return Err(\"age\"); }}
                Ok(())
            }}
            pub fn adult(all: &[Self]) -> impl Iterator<Item = &Self> {{ all.iter().filter(|m| m.age >= 18) }}
        }}
        fn use_{n}() -> usize {{
            let model = Model{n} {{ id: 1, {values} }};
            model.validate().unwrap();
            let mut all = Vec::new();
            all.push(model);
            Model{n}::adult(&all).count()
        }}\n"
    )
}

fn stack(n: usize, indexed: bool) -> String {
    let fields = each_attribute(|name, kind, _, _| {
        let rule = match name {
            "name" => "#[validate(length(min = 2, max = 40))]",
            "age" => "#[validate(range(min = 0, max = 130))]",
            _ => "",
        };
        let option = match name {
            "age" if indexed => "#[multi_index(ordered_non_unique)]",
            _ if kind.contains("String") => "#[builder(setter(into))]",
            _ => "",
        };
        format!("{rule} {option} pub {name}: {kind}, ")
    });
    let setters = each_attribute(|name, _, value, _| format!(".{name}({value})"));
    let records = if indexed { "iter_by_age()" } else { "iter().map(|(_, m)| m)" };
    format!(
        "#[derive(Clone, Debug, Default, derive_builder::Builder, validator::Validate, multi_index_map::MultiIndexMap)]
        #[builder(default, setter(strip_option))]
        pub struct Model{n} {{ #[multi_index(hashed_unique)] pub id: u64, {fields} }}
        impl MultiIndexModel{n}Map {{
            pub fn adult(&self) -> impl Iterator<Item = &Model{n}> {{ self.{records}.filter(|m| m.age >= 18) }}
        }}
        fn use_{n}() -> usize {{
            let model = Model{n}Builder::default().id(1){setters}.build().unwrap();
            validator::Validate::validate(&model).unwrap();
            let mut all = MultiIndexModel{n}Map::default();
            all.insert(model);
            all.adult().count()
        }}\n"
    )
}

fn lazy_record(n: usize, more_sections: &str) -> String {
    let fields = each_attribute(|name, kind, _, _| format!("{name}: {kind}, "));
    let setters = each_attribute(|name, _, value, _| format!(".{name}({value})"));
    format!(
        "lazy_record::lazy_record! {{
            pub struct Model{n} {{
                attrs {{ {fields} }}
                validates {{ name: [length(2..=40)], age: [within(0..=130)] }}
                {more_sections}
            }}
        }}
        fn use_{n}() -> usize {{
            Model{n}::new(|m| {{ m{setters}; }}).unwrap();
            Model{n}::adult().count()
        }}\n"
    )
}

fn diesel(n: usize) -> String {
    // Diesel has no unsigned integers on SQLite.
    let signed = |kind: &str| kind.replace("u8", "i32").replace("u32", "i32");
    let in_schema = |kind: &str| {
        let names = [
            ("Option", "Nullable"),
            ("String", "Text"),
            ("i32", "Integer"),
            ("i64", "BigInt"),
            ("f64", "Double"),
            ("bool", "Bool"),
        ];
        names.iter().fold(signed(kind), |kind, (rust, sql)| kind.replace(rust, sql))
    };
    let columns = each_attribute(|name, kind, _, _| format!("{name} -> {}, ", in_schema(kind)));
    let fields = each_attribute(|name, kind, _, _| format!("pub {name}: {}, ", signed(kind)));
    let values = each_attribute(|name, _, _, value| format!("{name}: {value}, "));
    let names = each_attribute(|name, _, _, _| format!(", {name}"));
    format!(
        "diesel::table! {{ t{n} (id) {{ id -> BigInt, {columns} }} }}
        #[derive(Clone, Debug, diesel::Queryable, diesel::Insertable, diesel::AsChangeset)]
        #[diesel(table_name = t{n})]
        pub struct Model{n} {{ pub id: i64, {fields} }}
        fn use_{n}() -> usize {{
            use diesel::prelude::*;
            let db = &mut SqliteConnection::establish(\":memory:\").unwrap();
            diesel::sql_query(\"CREATE TABLE t{n} (id integer PRIMARY KEY{names})\").execute(db).unwrap();
            diesel::insert_into(t{n}::table).values(Model{n} {{ id: 1, {values} }}).execute(db).unwrap();
            t{n}::table.filter(t{n}::age.ge(18)).load::<Model{n}>(db).unwrap().len()
        }}\n"
    )
}
