//! The columns and indexes that a step describes.

use crate::sqlite::steps::{Action, DefaultValue, Nulls, Part};
use crate::value::Value;

/// The type of a column. Each is declared as Rails declares it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Type {
    /// `varchar`
    String,
    /// `text`
    Text,
    /// `integer`, of 64 bits
    Integer,
    /// `float`, of 64 bits
    Float,
    /// `decimal(precision,scale)`. SQLite keeps about 15 digits; for more, use `Text`.
    Decimal(u32, u32),
    /// `boolean`
    Boolean,
    /// `date`
    Date,
    /// `time`
    Time,
    /// `datetime(6)`
    DateTime,
    /// `blob`
    Binary,
    /// `json`
    Json,
    /// Any other, as SQL.
    Sql(&'static str),
}

impl Type {
    pub(super) fn sql(self) -> String {
        String::from(match self {
            Self::String => "varchar",
            Self::Text => "text",
            Self::Integer => "integer",
            Self::Float => "float",
            Self::Decimal(precision, scale) => return format!("decimal({precision},{scale})"),
            Self::Boolean => "boolean",
            Self::Date => "date",
            Self::Time => "time",
            Self::DateTime => "datetime(6)",
            Self::Binary => "blob",
            Self::Json => "json",
            Self::Sql(sql) => sql,
        })
    }
}

/// A table that is being created or changed.
pub struct Table(Vec<Part>);

macro_rules! columns {
    ($($method:ident $Type:ident),+) => {
        /// The types that have a method of their own, with its name.
        pub(super) const SHORTHANDS: &[(&str, Type)] = &[$((stringify!($method), Type::$Type)),+];

        impl Table {$(
            #[doc = concat!("Adds a column of [`Type::", stringify!($Type), "`].")]
            pub fn $method(&mut self, name: &str) -> Column<'_> {
                self.column(name, Type::$Type)
            }
        )+}
    };
}

columns!(
    string String, text Text, integer Integer, float Float, boolean Boolean, date Date, time Time,
    datetime DateTime, binary Binary, json Json
);

fn owned(columns: &[&str]) -> Vec<String> {
    columns.iter().map(|&column| column.to_owned()).collect()
}

impl Table {
    pub(super) fn parts(describe: impl FnOnce(&mut Self)) -> Vec<Part> {
        let mut table = Self(Vec::new());
        describe(&mut table);
        table.0
    }

    fn add(&mut self, parts: impl IntoIterator<Item = Part>) -> &mut [Part] {
        let earlier = self.0.len();
        self.0.extend(parts);
        &mut self.0[earlier..]
    }

    /// Adds a column. It takes NULL unless you say `not_null`.
    pub fn column(&mut self, name: &str, column_type: Type) -> Column<'_> {
        Column(self.add([Part::new(Action::Add(column_type.sql()), name)]))
    }

    /// Adds a column of [`Type::Decimal`].
    pub fn decimal(&mut self, name: &str, precision: u32, scale: u32) -> Column<'_> {
        self.column(name, Type::Decimal(precision, scale))
    }

    /// Adds `created_at` and `updated_at`, both `not_null`.
    pub fn timestamps(&mut self) -> Column<'_> {
        let column_type = Type::DateTime.sql();
        let parts =
            ["created_at", "updated_at"].map(|name| Part::column(name, &column_type).not_null());
        Column(self.add(parts))
    }

    /// Adds an indexed foreign key: for `"category"`, the column `category_id` that refers to `categories`.
    pub fn references(&mut self, name: &str) -> Reference<'_> {
        Reference(self.add([Part::new(Action::Reference, name)]))
    }

    /// Adds an index.
    pub fn index(&mut self, columns: &[&str]) -> Index<'_> {
        Index(self.add([Part::index(owned(columns))]))
    }

    /// Gives the id of a new table another name. If a column has that name, it becomes the key.
    pub fn primary_key(&mut self, name: &str) {
        self.add([Part::new(Action::PrimaryKey, name)]);
    }

    /// Leaves the id out of a new table.
    pub fn no_id(&mut self) {
        self.add([Part::new(Action::NoId, "")]);
    }

    /// Renames a column.
    pub fn rename(&mut self, from: &str, to: &str) {
        self.add([Part::new(Action::Rename(to.to_owned()), from)]);
    }

    /// Changes a column, and keeps all that you do not mention. It cannot be run backward.
    pub fn change(&mut self, name: &str, column_type: Type) -> Column<'_> {
        Column(self.add([Part::new(Action::Change(column_type.sql()), name)]))
    }

    /// Removes a column with its values. It cannot be run backward.
    pub fn remove(&mut self, name: &str) {
        self.add([Part::new(Action::Remove, name)]);
    }

    /// Removes the index on these columns. Going back restores it as it was.
    pub fn remove_index(&mut self, columns: &[&str]) -> Index<'_> {
        Index(self.add([Part::new(Action::RemoveIndex(owned(columns)), "")]))
    }
}

/// The column that a step has just described.
pub struct Column<'t>(&'t mut [Part]);

/// The foreign key that a step has just described.
pub struct Reference<'t>(&'t mut [Part]);

/// The index that a step has just described.
pub struct Index<'t>(&'t mut [Part]);

macro_rules! settings {
    ($($Handle:ident)+ => $methods:tt) => {$(settings!(@on $Handle $methods);)+};
    (@on $Handle:ident { $($(#[$doc:meta])* $method:ident($($parameter:ident: $type:ty)?) $field:ident = $value:expr;)+ }) => {
        impl $Handle<'_> {$(
            $(#[$doc])*
            pub fn $method(self $(, $parameter: $type)?) -> Self {
                let value = $value;
                for part in self.0.iter_mut() {
                    part.settings.$field.clone_from(&value);
                }
                self
            }
        )+}
    };
}

settings!(Column Reference => {
    /// Refuses NULL. In a `change` that also gives a default, the NULLs that are there become that.
    not_null() nulls = Some(Nulls::Refused);
    /// Takes NULL.
    nullable() nulls = Some(Nulls::Allowed);
});

settings!(Column => {
    /// The value of the rows that are there, and of those that other programs add without one.
    default(value: impl Into<Value>) default = DefaultValue::Given(value.into());
    /// Takes its default away.
    no_default() default = DefaultValue::Removed;
    /// The length in its type, as in `varchar(80)`. SQLite does not enforce it.
    limit(length: u32) limit = Some(length);
});

impl Reference<'_> {
    /// The value of the rows that are there, and of those that other programs add without one.
    /// For a polymorphic reference a text is the type and a number the id: call it twice for both.
    pub fn default(self, value: impl Into<Value>) -> Self {
        let value = value.into();
        for part in self.0.iter_mut() {
            part.settings.default = DefaultValue::Given(value.clone());
            part.settings.reference_defaults.push(value.clone());
        }
        self
    }

    /// Takes its default away.
    pub fn no_default(self) -> Self {
        for part in self.0.iter_mut() {
            part.settings.default = DefaultValue::Removed;
            part.settings.reference_defaults.clear();
        }
        self
    }
}

settings!(Reference => {
    /// The table that it refers to. A polymorphic reference has no foreign key, and so no use for this.
    to(table: &str) parent = Some(table.to_owned());
    /// It refers to any table, and gets a column `…_type` that says which.
    polymorphic() is_polymorphic = true;
});

settings!(Index => {
    /// No two rows may have the same values.
    unique() is_unique = true;
    /// In place of a name such as `index_products_on_name`.
    name(name: &str) index_name = Some(name.to_owned());
});

opaque_debug!(Table, Column<'_>, Reference<'_>, Index<'_>);
