//! Columns, and the conditions and orders that they make.

use super::{IntoAttr, MaybeOption, Model, comparisons};
use crate::query::{Filter, Grouping, SortKey};
use crate::schema::{ColumnInfo, compare, equal};
use std::fmt;
use std::marker::PhantomData;
use std::ops::Bound::{self, Excluded, Included, Unbounded};
use std::ops::{Not, RangeBounds};

/// An attribute of type `T` of the model `M`, such as `Person::AGE`.
///
/// `OPTIONAL` is whether `T` is an `Option`. Operands [convert](IntoAttr) as setters' arguments do.
pub struct Column<M, T, const OPTIONAL: bool = false> {
    pub(crate) slot: usize,
    types: PhantomData<fn(M) -> T>,
}

pub const fn column<M, T, const OPTIONAL: bool>(slot: usize) -> Column<M, T, OPTIONAL> {
    Column { slot, types: PhantomData }
}

impl<M: Model, T: MaybeOption<OPTIONAL>, const OPTIONAL: bool> Column<M, T, OPTIONAL> {
    /// The attribute's name, as [`Errors::on`](crate::Errors::on) takes it.
    pub fn name(self) -> &'static str {
        self.info().name
    }

    /// Equal to the value. `eq(None)` is [`is_none`](Self::is_none).
    pub fn eq(self, value: impl IntoAttr<T>) -> Condition<M>
    where
        T: PartialEq,
    {
        Condition(comparisons::equal(self.info(), self.slot, value.into_attr()), PhantomData)
    }

    /// Whatever [`eq`](Self::eq) is not, `None` included.
    pub fn ne(self, value: impl IntoAttr<T>) -> Condition<M>
    where
        T: PartialEq,
    {
        !self.eq(value)
    }

    /// Equal to one of the values.
    pub fn one_of(self, values: impl IntoIterator<Item: IntoAttr<T>>) -> Condition<M>
    where
        T: PartialEq,
    {
        let values: Vec<T> = values.into_iter().map(IntoAttr::into_attr).collect();
        Condition(comparisons::among(self.info(), self.slot, values), PhantomData)
    }

    /// Matches the pattern, in which `%` is any run of characters, `_` is one character, and `\`
    /// makes the next one literal. ASCII case is ignored.
    pub fn like(self, pattern: impl AsRef<str>) -> Condition<M>
    where
        T::Value: AsRef<str>,
    {
        Condition(comparisons::like::<T, OPTIONAL>(self.slot, pattern.as_ref()), PhantomData)
    }

    /// From the greatest value down. `None` then comes last.
    pub fn desc(self) -> Order<M>
    where
        T::Value: PartialOrd,
    {
        Order(SortKey { descending: true, ..self.asc().0 }, PhantomData)
    }

    /// From the least value up: `None` first, NaN last. A column alone means the same.
    pub fn asc(self) -> Order<M>
    where
        T::Value: PartialOrd,
    {
        Order(
            SortKey { slot: self.slot, compare: compare::<T::Value>, descending: false },
            PhantomData,
        )
    }

    fn info(self) -> &'static ColumnInfo {
        M::__schema().column(self.slot)
    }

    pub(super) fn grouping(self) -> Grouping
    where
        T::Value: PartialEq,
    {
        Grouping { slot: self.slot, equal: equal::<T::Value> }
    }
}

/// `None` and NaN meet none of these.
impl<M: Model, T: MaybeOption<OPTIONAL> + PartialOrd, const OPTIONAL: bool> Column<M, T, OPTIONAL> {
    /// Greater than the value.
    pub fn gt(self, value: impl IntoAttr<T>) -> Condition<M> {
        self.between(Excluded(value.into_attr()), Unbounded)
    }

    /// Greater than or equal to the value.
    pub fn ge(self, value: impl IntoAttr<T>) -> Condition<M> {
        self.between(Included(value.into_attr()), Unbounded)
    }

    /// Less than the value.
    pub fn lt(self, value: impl IntoAttr<T>) -> Condition<M> {
        self.between(Unbounded, Excluded(value.into_attr()))
    }

    /// Less than or equal to the value.
    pub fn le(self, value: impl IntoAttr<T>) -> Condition<M> {
        self.between(Unbounded, Included(value.into_attr()))
    }

    /// In the range, such as `1..=9` or `"a".."n"`.
    pub fn in_range<A: IntoAttr<T> + Clone>(self, range: impl RangeBounds<A>) -> Condition<M> {
        let convert = |bound: Bound<&A>| bound.cloned().map(A::into_attr);
        self.between(convert(range.start_bound()), convert(range.end_bound()))
    }

    fn between(self, low: Bound<T>, high: Bound<T>) -> Condition<M> {
        Condition(
            comparisons::between::<T, OPTIONAL>(self.info(), self.slot, low, high),
            PhantomData,
        )
    }
}

impl<M, V: 'static> Column<M, Option<V>, true> {
    /// Has no value.
    pub fn is_none(self) -> Condition<M> {
        Condition(comparisons::is_none::<V>(self.slot), PhantomData)
    }

    /// Has a value.
    pub fn is_some(self) -> Condition<M> {
        !self.is_none()
    }
}

impl<M, T, const OPTIONAL: bool> Clone for Column<M, T, OPTIONAL> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M, T, const OPTIONAL: bool> Copy for Column<M, T, OPTIONAL> {}

impl<M: Model, T, const OPTIONAL: bool> fmt::Debug for Column<M, T, OPTIONAL> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", M::__schema().name, M::__schema().column(self.slot).name)
    }
}

/// A condition on records of `M`, made by a [`Column`] or an [`Association`](crate::Association).
///
/// `!condition` is its negation. Between them the two cover every record.
#[must_use = "a condition does nothing until it is given to a query"]
pub struct Condition<M>(pub(super) Filter, pub(super) PhantomData<fn(M)>);

impl<M> Condition<M> {
    /// Both conditions hold.
    pub fn and(self, other: Self) -> Self {
        Self(self.0.and(other.0), PhantomData)
    }

    /// At least one of the conditions holds.
    pub fn or(self, other: Self) -> Self {
        Self(self.0.or(other.0), PhantomData)
    }
}

impl<M> Not for Condition<M> {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.negated(), PhantomData)
    }
}

impl<M> Clone for Condition<M> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<M: Model> fmt::Debug for Condition<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Condition<{}>", M::__schema().name)
    }
}

/// A column and a direction, for [`order`](crate::Relation::order).
pub struct Order<M>(pub(super) SortKey, PhantomData<fn(M)>);

impl<M: Model, T, const OPTIONAL: bool> From<Column<M, T, OPTIONAL>> for Order<M>
where
    T: MaybeOption<OPTIONAL, Value: PartialOrd>,
{
    fn from(column: Column<M, T, OPTIONAL>) -> Self {
        column.asc()
    }
}

impl<M> Clone for Order<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for Order<M> {}

impl<M: Model> fmt::Debug for Order<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let direction = if self.0.descending { "DESC" } else { "ASC" };
        write!(f, "{} {direction}", M::__schema().column(self.0.slot).name)
    }
}
