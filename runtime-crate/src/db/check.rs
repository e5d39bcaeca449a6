//! The typing rules of `query!`, as functions that do nothing and compile only if a query makes
//! sense.

use std::marker::PhantomData;

use super::stored::Model;

/// A part of a query whose values are of the kind `K`, or null.
pub struct Term<K>(PhantomData<K>);

pub struct Boolean;
pub struct Integer;
pub struct Float;
pub struct Str;
pub struct Null;
/// A union or JSON: what it holds is known only for each row.
pub struct Any;
pub struct Member<E>(PhantomData<E>);
pub struct Record<M>(PhantomData<M>);
pub struct List<K>(PhantomData<K>);
pub struct Dictionary<K, V>(PhantomData<(K, V)>);

pub trait HasColumns {
    /// A struct with a `Term` for each column.
    type Columns: Default;
}

#[diagnostic::on_unimplemented(
    message = "this query takes a field of `{Self}`, which is not a model"
)]
pub trait HasFields {
    type Columns: Default;
}

#[diagnostic::on_unimplemented(
    message = "this query uses `{Self}` as a condition",
    note = "`truthy(…)` tests any value"
)]
pub trait Condition {}

#[diagnostic::on_unimplemented(
    message = "this query compares `{Self}` with `{Other}`, which are never equal"
)]
pub trait Comparable<Other> {}

#[diagnostic::on_unimplemented(
    message = "this query orders `{Self}` against `{Other}`; only numbers or texts can be"
)]
pub trait Ordered<Other> {}

#[diagnostic::on_unimplemented(
    message = "this query does arithmetic on `{Self}`, which is not a number"
)]
pub trait Numeric {}

#[diagnostic::on_unimplemented(message = "this query uses `{Self}` as text")]
pub trait Textual {}

#[diagnostic::on_unimplemented(
    message = "this query looks for `{Element}` IN `{Self}`, which is not a list of those"
)]
pub trait Holds<Element> {}

#[diagnostic::on_unimplemented(message = "this query sorts by `{Self}`, which has no order")]
pub trait Sortable {}

#[diagnostic::on_unimplemented(message = "LIMIT and OFFSET take an integer, not `{Self}`")]
pub trait Amount {}

impl<M: HasColumns> HasFields for Record<M> {
    type Columns = M::Columns;
}

macro_rules! rules {
    ($($([$($generics:tt)*])? $rule:path: $kind:ty;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($($generics)*)?> $rule for $kind {}
    )*};
}

rules! {
    Condition: Boolean;
    Numeric: Integer; Numeric: Float;
    Textual: Str;
    Amount: Integer;
    Sortable: Boolean; Sortable: Integer; Sortable: Float; Sortable: Str; [E] Sortable: Member<E>;
    [K: Numeric] Ordered<K>: Integer; [K: Numeric] Ordered<K>: Float; [K: Textual] Ordered<K>: Str;
    [K: Condition] Comparable<K>: Boolean;
    [K: Numeric] Comparable<K>: Integer;
    [K: Numeric] Comparable<K>: Float;
    [K: Textual] Comparable<K>: Str;
    [E] Comparable<Member<E>>: Member<E>;
    [M] Comparable<Record<M>>: Record<M>;
    [A: Comparable<B>, B] Comparable<List<B>>: List<A>;
    [K: Comparable<L>, V: Comparable<W>, L, W] Comparable<Dictionary<L, W>>: Dictionary<K, V>;
    [K: Comparable<E>, E] Holds<E>: List<K>;
}

/// These kinds are allowed wherever a scalar is, and can be compared with anything.
macro_rules! lenient {
    ($($kind:ty),*) => {$(rules! {
        Condition: $kind; Numeric: $kind; Textual: $kind; Sortable: $kind;
        Ordered<Integer>: $kind; Ordered<Float>: $kind; Ordered<Str>: $kind; Ordered<Any>: $kind; Ordered<Null>: $kind;
        [K] Comparable<K>: $kind; [E] Holds<E>: $kind;
        [E] Comparable<$kind>: Member<E>; [M] Comparable<$kind>: Record<M>;
        [A] Comparable<$kind>: List<A>; [K, V] Comparable<$kind>: Dictionary<K, V>;
    })*};
}

lenient!(Any, Null);

pub trait Kind {
    /// The kind of a `Result` of this kind.
    type OrError: Kind;
}

impl Kind for Null {
    type OrError = Record<crate::Error>;
}

macro_rules! unions_with_error {
    ($($kind:ident $(<$($generic:ident),*>)?),*) => {$(
        impl<$($($generic),*)?> Kind for $kind<$($($generic),*)?> {
            type OrError = Any;
        }
    )*};
}

unions_with_error!(Boolean, Integer, Float, Str, Any, Member<E>, Record<M>, List<K>, Dictionary<K, V>);

impl<K> Default for Term<K> {
    fn default() -> Self {
        Term(PhantomData)
    }
}

impl<K> Clone for Term<K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K> Copy for Term<K> {}

macro_rules! checks {
    ($($name:ident[$($generics:tt)*]($($operand:ty),*) -> $kind:ty;)*) => {$(
        #[inline]
        pub fn $name<$($generics)*>($(_: Term<$operand>),*) -> Term<$kind> {
            Term(PhantomData)
        }
    )*};
}

checks! {
    row[M: Model]() -> M::Kind;
    literal[K]() -> K;
    condition[K: Condition](K) -> Boolean;
    logic[A: Condition, B: Condition](A, B) -> Boolean;
    test[K](K) -> Boolean;
    equal[A: Comparable<B>, B](A, B) -> Boolean;
    order[A: Ordered<B>, B](A, B) -> Boolean;
    element[E, L: Holds<E>](E, L) -> Boolean;
    text_test[A: Textual, B: Textual](A, B) -> Boolean;
    join[A: Textual, B: Textual](A, B) -> Str;
    arithmetic[A: Numeric, B: Numeric](A, B) -> Float;
    negate[K: Numeric](K) -> K;
    sort_key[K: Sortable](K) -> K;
    amount[K: Amount](K) -> K;
}

#[inline]
pub fn columns<K: HasFields>(_: Term<K>) -> K::Columns {
    K::Columns::default()
}
