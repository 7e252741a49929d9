//! The results of a relation that are made from its columns.

use super::{Column, MaybeOption, Model, Relation};
use crate::query::{Grouping, Query, Totals};
use crate::registry::{AnyRow, RowRef};
use crate::schema::{cast, compare};
use std::cmp::Ordering;
use std::iter::Sum;

fn clone_field<T: Clone + 'static>(row: &AnyRow, slot: usize) -> T {
    cast::<T>(row.field(slot)).clone()
}

/// The value without its `Option`, if there is a row and it has one.
fn clone_value<T: MaybeOption<OPTIONAL>, const OPTIONAL: bool>(
    row: Option<RowRef>,
    slot: usize,
) -> Option<T::Value> {
    cast::<T>(row?.field(slot)).value().cloned()
}

/// The minimum if `side` is `Less`, and the maximum if it is `Greater`.
fn extreme<T, const OPTIONAL: bool>(
    query: &Query<'_>,
    slot: usize,
    side: Ordering,
) -> Option<T::Value>
where
    T: MaybeOption<OPTIONAL, Value: PartialOrd>,
{
    let _entered = query.registry.enter_unless_current();
    clone_value::<T, OPTIONAL>(query.extreme(slot, compare::<T::Value>, side), slot)
}

/// # Columns
///
/// `distinct`, `group_by` and `mode` take linear time for numbers, text and types with `Hash`. For
/// any other type they compare each record with each group.
impl<'a, M: Model> Relation<'a, M> {
    /// The values of a column, or of a tuple of columns.
    pub fn pluck<C: Columns<M>>(&self, columns: C) -> Vec<C::Values> {
        let mut values = Vec::new();
        self.__query.each_row(&mut |row| values.push(columns.read(row)));
        values
    }

    /// Each value of a column, or of a tuple of two or three, once and in the order first seen.
    /// `None` is a value too.
    pub fn distinct<T, const OPTIONAL: bool>(
        &self,
        columns: impl Grouped<M, T, OPTIONAL>,
    ) -> Vec<T> {
        let _entered = self.__query.registry.enter_unless_current();
        self.__query
            .groups(&columns.groupings())
            .iter()
            .map(|(first, _)| columns.read(first))
            .collect()
    }

    /// Each [`distinct`](Self::distinct) value, with the records that have it now.
    pub fn group_by<T, const OPTIONAL: bool>(
        &self,
        columns: impl Grouped<M, T, OPTIONAL>,
    ) -> Vec<(T, M::Relation<'a>)> {
        let _entered = self.__query.registry.enter_unless_current();
        let groups = self.__query.groups(&columns.groupings()).into_iter();
        groups
            .map(|(first, all)| (columns.read(&first), M::__relation(self.__query.of_group(all))))
            .collect()
    }

    /// The sum of the values that are not `None`, in their own type and by its own `Sum`: for a
    /// decimal or a duration. Integers can overflow here, which in [`sum`](Self::sum) they cannot.
    pub fn total<T, const OPTIONAL: bool>(&self, column: Column<M, T, OPTIONAL>) -> T::Value
    where
        T: MaybeOption<OPTIONAL, Value: Sum>,
    {
        let _entered = self.__query.registry.enter_unless_current();
        self.__query
            .rows()
            .iter()
            .filter_map(|row| cast::<T>(row.field(column.slot)).value().cloned())
            .sum()
    }

    /// The sum of the values: an `i128` for integers, an `f64` for floats; 0 if there are none.
    pub fn sum<T, const OPTIONAL: bool>(
        &self,
        column: Column<M, T, OPTIONAL>,
    ) -> <T::Value as Summable>::Sum
    where
        T: MaybeOption<OPTIONAL, Value: Summable>,
    {
        T::Value::sum(&self.__query.totals(column.slot))
    }

    /// The mean of the values that are not `None`.
    pub fn average<T, const OPTIONAL: bool>(&self, column: Column<M, T, OPTIONAL>) -> Option<f64>
    where
        T: MaybeOption<OPTIONAL, Value: Summable>,
    {
        self.__query.totals(column.slot).average()
    }

    /// The least value that is not `None`.
    pub fn minimum<T, const OPTIONAL: bool>(
        &self,
        column: Column<M, T, OPTIONAL>,
    ) -> Option<T::Value>
    where
        T: MaybeOption<OPTIONAL, Value: PartialOrd>,
    {
        extreme::<T, OPTIONAL>(&self.__query, column.slot, Ordering::Less)
    }

    /// The greatest value. NaN sorts last, so it is the maximum if there is one.
    pub fn maximum<T, const OPTIONAL: bool>(
        &self,
        column: Column<M, T, OPTIONAL>,
    ) -> Option<T::Value>
    where
        T: MaybeOption<OPTIONAL, Value: PartialOrd>,
    {
        extreme::<T, OPTIONAL>(&self.__query, column.slot, Ordering::Greater)
    }

    /// The commonest value that is not `None`; of several, the first seen.
    pub fn mode<T, const OPTIONAL: bool>(&self, column: Column<M, T, OPTIONAL>) -> Option<T::Value>
    where
        T: MaybeOption<OPTIONAL, Value: PartialEq>,
    {
        let _entered = self.__query.registry.enter_unless_current();
        clone_value::<T, OPTIONAL>(self.__query.mode(column.grouping()), column.slot)
    }
}

mod sealed {
    pub trait Sealed {}
}

/// What [`pluck`](Relation::pluck) takes: a column of `M`, or a tuple of two to six. Sealed.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a column of `{M}`, or a tuple of them")]
pub trait Columns<M>: sealed::Sealed {
    /// The attribute's type, or a tuple of them.
    type Values;

    #[doc(hidden)]
    fn read(&self, row: &AnyRow) -> Self::Values;
}

impl<M, T, const OPTIONAL: bool> sealed::Sealed for Column<M, T, OPTIONAL> {}

impl<M, T: Clone + 'static, const OPTIONAL: bool> Columns<M> for Column<M, T, OPTIONAL> {
    type Values = T;

    fn read(&self, row: &AnyRow) -> T {
        clone_field(row, self.slot)
    }
}

macro_rules! tuples_of_columns {
    ($(($($column:ident $place:tt),+))+) => {$(
        impl<$($column),+> sealed::Sealed for ($($column,)+) {}

        impl<M, $($column: Columns<M>),+> Columns<M> for ($($column,)+) {
            type Values = ($($column::Values,)+);

            fn read(&self, row: &AnyRow) -> Self::Values {
                ($(self.$place.read(row),)+)
            }
        }
    )+};
}

tuples_of_columns! {
    (A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3) (A 0, B 1, C 2, D 3, E 4) (A 0, B 1, C 2, D 3, E 4, F 5)
}

/// What [`distinct`](Relation::distinct) and [`group_by`](Relation::group_by) take: a column of `M`
/// whose type has `PartialEq`, or a tuple of two or three. Sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a column of `{M}` with `PartialEq`, or a tuple of two or three"
)]
pub trait Grouped<M, T, const OPTIONAL: bool>: Columns<M, Values = T> {
    #[doc(hidden)]
    fn groupings(&self) -> Vec<Grouping>;
}

impl<M: Model, T, const OPTIONAL: bool> Grouped<M, T, OPTIONAL> for Column<M, T, OPTIONAL>
where
    T: MaybeOption<OPTIONAL, Value: PartialEq>,
{
    fn groupings(&self) -> Vec<Grouping> {
        vec![self.grouping()]
    }
}

macro_rules! grouped_tuples {
    ($(($($type:ident $optional:ident $place:tt),+))+) => {$(
        impl<M: Model, $($type, const $optional: bool),+> Grouped<M, ($($type,)+), false>
            for ($(Column<M, $type, $optional>,)+)
        where
            $($type: MaybeOption<$optional, Value: PartialEq>,)+
        {
            fn groupings(&self) -> Vec<Grouping> {
                vec![$(self.$place.grouping()),+]
            }
        }
    )+};
}

grouped_tuples! { (A P 0, B Q 1) (A P 0, B Q 1, C R 2) }

/// A float, or an integer of at most 64 bits, whose sum therefore fits an `i128`. Sealed.
#[diagnostic::on_unimplemented(
    message = "`sum` and `average` take floats and integers of up to 64 bits, not `{Self}`",
    note = "use `total`, which adds in the type of the attribute"
)]
pub trait Summable: sealed::Sealed {
    /// `i128` or `f64`.
    type Sum;

    #[doc(hidden)]
    fn sum(totals: &Totals) -> Self::Sum;
}

macro_rules! summable {
    ($($number:ty)+ => $total:ident: $sum:ty) => {$(
        impl sealed::Sealed for $number {}

        impl Summable for $number {
            type Sum = $sum;

            fn sum(totals: &Totals) -> $sum {
                totals.$total
            }
        }
    )+};
}

summable!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize => integers: i128);
summable!(f32 f64 => floats: f64);
