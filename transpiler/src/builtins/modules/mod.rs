//! The declarations, in the notation that `declare.rs` explains. The names that they use are imported here.

// A declaration that happens to give every field still ends in `..USUAL`.
#![allow(clippy::needless_update)]

#[macro_use]
mod arrays;
#[macro_use]
mod db;
#[macro_use]
mod enums;
#[macro_use]
mod fs;
#[macro_use]
mod global;
#[macro_use]
mod http;
#[macro_use]
mod json;
#[macro_use]
mod maps;
#[macro_use]
mod math;
#[macro_use]
mod os;
#[macro_use]
mod regex;
#[cfg(test)]
#[macro_use]
mod sample;
#[macro_use]
mod strings;
#[macro_use]
mod time;

use LibraryType::*;

use super::Effect::*;
use super::Given::{Maybe, Rest};
use super::Ty::*;
use super::Typing;
use super::{
    Field, Fold, Loop, Nature, Need, Omitted, Owner, Param, Pass, Row, Rule, Rust, Sense, Stage,
    Ty, TypeRow,
};

const T: Ty = Var(super::Var::T);
const K: Ty = Var(super::Var::K);
const U: Ty = Var(super::Var::U);

// `global` is first, so that `Error` is the first model. Parsed JSON looks for a method in this order too.
macro_rules! gather_with {
    ($($more:ident)?) => { gather!([global enums strings arrays maps json math fs os time regex db http $($more)?]); };
}

#[cfg(not(test))]
gather_with!();
#[cfg(test)]
gather_with!(sample);
