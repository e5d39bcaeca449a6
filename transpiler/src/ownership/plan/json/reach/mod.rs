//! Follows the script's own values through parsed JSON, to the places where it is changed or
//! printed.
//!
//! After `doc["tags"] = tags`, the receiver in `doc["tags"].push(1)` may be `tags`, and the one in
//! `doc["n"] = 1` is not. The order of statements plays no part.

mod visit;

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtins::Builtin;
use crate::ir::{
    Block, Case, Expr, ExprId, ExprKind, FunctionId, Literal, Program, Type, VariableId, Visit,
};
use crate::ownership::plan::classes::has_identity;
use crate::span::Span;

/// All that lies deeper in parsed JSON counts as one object with the part that it is in.
const DEPTH_TOLD_APART: usize = 2;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Object {
    /// What lies under these keys in the JSON that an expression brings into the program.
    Parsed(ExprId, Vec<Key>),
    /// An array, a map or an instance that holds JSON.
    Made(ExprId),
    /// The operand of a conversion to JSON.
    Own(ExprId),
    /// A value of this type inside that operand.
    Inside(ExprId, Type),
    /// What that operand, or a part of it, gives when the JSON is converted to a declared type.
    Copy(ExprId),
}

pub type Objects = BTreeSet<Object>;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Name(String),
    Position,
    Unknown,
}

impl Key {
    fn may_equal(&self, other: &Key) -> bool {
        self == other || *self == Key::Unknown || *other == Key::Unknown
    }
}

/// Something that is done to parsed JSON.
pub enum Action {
    /// The element under the key is replaced, added or removed. A new one has this type before it
    /// becomes JSON.
    Change(Key, Option<Type>),
    /// Its type is asked for, or it is printed: an instance would give another answer than a map.
    Show,
    /// An array, a map or an instance that is not JSON is changed.
    ChangeTyped,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Keeper {
    Variable(VariableId),
    Result(FunctionId),
    Value(ExprId),
    /// The arguments of all calls of function values.
    Arguments,
    /// The results of those calls.
    Results,
}

pub struct Reach<'a> {
    program: &'a Program,
    /// The types of the operands that are followed.
    followed: &'a FxHashMap<ExprId, Type>,
    function: FunctionId,
    held: FxHashMap<Keeper, Objects>,
    stored: BTreeMap<Object, BTreeMap<Key, Objects>>,
    /// The types of the copies that have been found so far.
    copy_types: FxHashSet<Type>,
    holds_json: FxHashMap<Type, bool>,
    has_grown: bool,
    pub uses: Vec<(Objects, Action, Span)>,
}

impl<'a> Reach<'a> {
    pub fn of(program: &'a Program, followed: &'a FxHashMap<ExprId, Type>) -> Reach<'a> {
        let mut reach = Reach {
            program,
            followed,
            function: FunctionId(0),
            held: FxHashMap::default(),
            stored: BTreeMap::new(),
            copy_types: FxHashSet::default(),
            holds_json: FxHashMap::default(),
            has_grown: true,
            uses: Vec::new(),
        };
        // Rust may be what calls a function with annotations.
        let from_outside = Objects::from([Object::Parsed(ExprId::default(), Vec::new())]);
        for param in program
            .functions
            .iter()
            .filter(|function| function.annotated)
            .flat_map(|function| &function.params)
        {
            reach.hold(Keeper::Variable(*param), from_outside.clone());
        }
        // The sets only grow, and each expression adds a bounded number of objects.
        while std::mem::take(&mut reach.has_grown) {
            reach.uses.clear();
            for (position, function) in program.functions.iter().enumerate() {
                reach.function = FunctionId(position as u32);
                reach.block(&function.body);
                reach.hold(
                    Keeper::Result(reach.function),
                    reach.tails([&function.body]),
                );
            }
        }
        reach
    }

    /// The operands whose JSON outlasts the expression that it is made for.
    pub fn kept(&self) -> FxHashSet<ExprId> {
        let named = self
            .held
            .iter()
            .filter(|(keeper, _)| !matches!(keeper, Keeper::Value(_)));
        let stored = self.stored.values().flat_map(BTreeMap::values);
        let used = self.uses.iter().map(|(objects, ..)| objects);
        let objects = named
            .map(|(_, objects)| objects)
            .chain(stored)
            .chain(used)
            .flatten();
        objects
            .filter_map(|object| {
                if let Object::Own(id) | Object::Copy(id) = object {
                    Some(*id)
                } else {
                    None
                }
            })
            .collect()
    }

    fn held(&self, keeper: Keeper) -> Objects {
        self.held.get(&keeper).cloned().unwrap_or_default()
    }

    pub fn value(&self, expr: &Expr) -> Objects {
        self.held(Keeper::Value(expr.id))
    }

    fn tails<'b>(&self, blocks: impl IntoIterator<Item = &'b Block>) -> Objects {
        blocks
            .into_iter()
            .filter_map(|block| block.tail.as_ref())
            .flat_map(|tail| self.value(tail))
            .collect()
    }

    fn hold(&mut self, keeper: Keeper, objects: Objects) {
        for object in objects {
            self.has_grown |= self.held.entry(keeper).or_default().insert(object);
        }
    }

    fn store(&mut self, containers: &Objects, key: &Key, objects: &Objects) {
        for container in containers.iter().filter(|_| !objects.is_empty()) {
            let stored = self
                .stored
                .entry(container.clone())
                .or_default()
                .entry(key.clone())
                .or_default();
            for object in objects {
                self.has_grown |= stored.insert(object.clone());
            }
        }
    }

    /// What has been stored in an object, or in one that may be the same, with its keys.
    fn stored_in(&self, container: &Object) -> Vec<(&Key, &Objects)> {
        let Object::Parsed(source, path) = container else {
            return self.stored.get(container).into_iter().flatten().collect();
        };
        let mut entries = Vec::new();
        for (other, stored) in self.stored.range(Object::Parsed(*source, Vec::new())..) {
            let Object::Parsed(other_source, other_path) = other else {
                break;
            };
            if other_source != source {
                break;
            }
            if path.len() == other_path.len()
                && path
                    .iter()
                    .zip(other_path)
                    .all(|(key, other)| key.may_equal(other))
            {
                entries.extend(stored);
            }
        }
        entries
    }

    fn elements(&self, containers: &Objects, key: &Key) -> Objects {
        let mut found = Objects::new();
        for container in containers {
            let fitting = self
                .stored_in(container)
                .into_iter()
                .filter(|(stored, _)| stored.may_equal(key));
            found.extend(fitting.flat_map(|(_, objects)| objects).cloned());
            match container {
                Object::Parsed(source, path) => {
                    let deeper = path
                        .iter()
                        .chain([key])
                        .take(DEPTH_TOLD_APART)
                        .cloned()
                        .collect();
                    found.insert(Object::Parsed(*source, deeper));
                }
                Object::Made(_) => {}
                Object::Copy(_) => found.extend([container.clone()]),
                Object::Own(operand) => {
                    found.extend(self.parts(*operand, &self.followed[operand], key))
                }
                Object::Inside(operand, ty) => found.extend(self.parts(*operand, ty, key)),
            }
        }
        found
    }

    /// What lies under a key of one of the script's own values.
    fn parts(&self, operand: ExprId, ty: &Type, key: &Key) -> Objects {
        let types: Vec<&Type> = match ty {
            Type::Model(model) => {
                let fields = self.program[*model].fields.iter();
                let named =
                    fields.filter(|field| !matches!(key, Key::Name(name) if *name != field.name));
                named.map(|field| &field.ty).collect()
            }
            _ => ty.element().into_iter().collect(),
        };
        let mut parts = Objects::new();
        for member in types.into_iter().flat_map(Type::members) {
            if *member == Type::Json {
                parts.extend(self.stored_within(self.held(Keeper::Value(operand))));
            } else if has_identity(member) || matches!(member, Type::Enum(_)) {
                parts.insert(Object::Inside(operand, member.clone()));
            }
        }
        parts
    }

    /// These objects, and all that is stored in them at any depth.
    fn stored_within(&self, mut objects: Objects) -> Objects {
        let mut pending: Vec<Object> = objects.iter().cloned().collect();
        while let Some(container) = pending.pop() {
            let stored = self
                .stored_in(&container)
                .into_iter()
                .flat_map(|(_, objects)| objects);
            pending.extend(
                stored
                    .filter(|object| objects.insert((*object).clone()))
                    .cloned(),
            );
        }
        objects
    }

    /// As `stored_within`, with the parts of the script's own values.
    fn everything_within(&self, mut objects: Objects) -> Objects {
        loop {
            let count = objects.len();
            objects.extend(self.elements(&objects, &Key::Unknown));
            if objects.len() == count {
                return objects;
            }
        }
    }

    fn may_hold_json(&mut self, ty: &Type) -> bool {
        if let Some(&known) = self.holds_json.get(ty) {
            return known;
        }
        let verdict = any_part(self.program, ty, |part| {
            *part == Type::Json || self.copy_types.contains(part)
        });
        self.holds_json.insert(ty.clone(), verdict);
        verdict
    }

    /// What a conversion of this JSON makes of the script's own values.
    fn copies(&self, json: &Expr) -> Objects {
        let copy = |object| match object {
            Object::Own(operand) | Object::Inside(operand, _) => Some(Object::Copy(operand)),
            _ => None,
        };
        self.value(json).into_iter().filter_map(copy).collect()
    }

    fn made(&mut self, expr: &Expr, parts: impl IntoIterator<Item = (Key, Objects)>) -> Objects {
        let made = Objects::from([Object::Made(expr.id)]);
        parts
            .into_iter()
            .for_each(|(key, objects)| self.store(&made, &key, &objects));
        made
    }

    fn field(&self, base: &Type, position: usize) -> Key {
        let Type::Model(model) = base else {
            return Key::Unknown;
        };
        Key::Name(self.program[*model].fields[position].name.clone())
    }

    fn bind(&mut self, subject: &Expr, case: &Case) {
        if let Some(binding) = case.binding {
            self.hold(Keeper::Variable(binding), self.value(subject));
        }
    }

    /// The objects that an expression may give, once its operands have been visited.
    fn evaluate(&mut self, expr: &Expr) -> Objects {
        match &expr.kind {
            ExprKind::Variable(variable) => self.held(Keeper::Variable(*variable)),
            ExprKind::Array(items) => {
                let parts: Vec<_> = items
                    .iter()
                    .map(|item| (Key::Position, self.value(item)))
                    .collect();
                self.made(expr, parts)
            }
            ExprKind::Map(entries) => {
                let parts: Vec<_> = entries
                    .iter()
                    .map(|(key, value)| (key_of(key), self.value(value)))
                    .collect();
                self.made(expr, parts)
            }
            ExprKind::Construct(_, values) => {
                let values = values.iter().enumerate();
                let parts: Vec<_> = values
                    .map(|(at, value)| (self.field(&expr.ty, at), self.value(value)))
                    .collect();
                self.made(expr, parts)
            }
            ExprKind::Field(base, position) => {
                self.elements(&self.value(base), &self.field(&base.ty, *position))
            }
            ExprKind::Index(base, key) | ExprKind::Lookup(base, key) => {
                self.elements(&self.value(base), &key_of(key))
            }
            ExprKind::Call(callee, _) => self.held(Keeper::Result(*callee)),
            ExprKind::CallValue(..) => self.held(Keeper::Results),
            ExprKind::Builtin(builtin, operands) => self.result_of(expr, *builtin, operands),
            ExprKind::Widen(operand) | ExprKind::Narrow(operand) | ExprKind::Try(operand) => {
                self.value(operand)
            }
            ExprKind::Coalesce(value, fallback) => &self.value(value) | &self.value(fallback),
            ExprKind::If(_, then, otherwise) => self.tails([then].into_iter().chain(otherwise)),
            ExprKind::Switch { cases, default, .. } => {
                self.tails(cases.iter().map(|(_, body)| body).chain(default))
            }
            ExprKind::Match(_, arms) => self.tails(arms.iter().map(|arm| &arm.body)),
            ExprKind::Block(block) => self.tails([block]),
            _ => Objects::from([Object::Parsed(expr.id, Vec::new())]),
        }
    }

    fn result_of(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) -> Objects {
        match builtin {
            Builtin::ToJson if self.followed.contains_key(&operands[0].id) => {
                [Object::Own(operands[0].id)].into()
            }
            Builtin::ToJson if operands[0].ty.element().is_none() => Objects::new(),
            Builtin::ToJson if !self.value(&operands[0]).is_empty() => self.value(&operands[0]),
            Builtin::OrFault => self.value(&operands[0]),
            Builtin::FromJson if has_identity(&expr.ty.core()) => {
                let mut objects = self.copies(&operands[0]);
                let contents = self.elements(&self.value(&operands[0]), &Key::Unknown);
                objects.extend(self.made(expr, [(Key::Unknown, contents)]));
                objects
            }
            Builtin::JsonIndex | Builtin::JsonLookup => {
                self.elements(&self.value(&operands[0]), &key_of(&operands[1]))
            }
            Builtin::Pop
            | Builtin::PopOrNull
            | Builtin::JsonPop
            | Builtin::JsonPopOrNull
            | Builtin::Find => self.elements(&self.value(&operands[0]), &Key::Position),
            _ if !operands
                .iter()
                .any(|operand| self.may_hold_json(&operand.ty) || callback(operand).is_some()) =>
            {
                [Object::Parsed(expr.id, Vec::new())].into()
            }
            // Any other gives a new container, of its operands' elements or its callback's results,
            // or such a result.
            _ => {
                let results = operands
                    .iter()
                    .filter_map(callback)
                    .flat_map(|id| self.held(Keeper::Result(id)));
                let mut results: Objects = results.collect();
                let given: Objects = operands
                    .iter()
                    .flat_map(|operand| self.value(operand))
                    .collect();
                let contents = &self.elements(&given, &Key::Unknown) | &results;
                if builtin == Builtin::Reduce {
                    results.extend(self.value(&operands[1]));
                } else if expr.ty.element().is_some() {
                    results.clear();
                }
                &self.made(expr, [(Key::Unknown, contents)]) | &results
            }
        }
    }
}

/// Whether a value of this type is, or may contain, one that `is_wanted`.
fn any_part(program: &Program, ty: &Type, is_wanted: impl Fn(&Type) -> bool) -> bool {
    let mut pending = vec![ty];
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        for member in ty.members() {
            match member {
                _ if is_wanted(member) => return true,
                Type::Model(model) if seen.insert(*model) => {
                    pending.extend(program[*model].fields.iter().map(|field| &field.ty));
                }
                _ => pending.extend(member.element()),
            }
        }
    }
    false
}

fn key_of(key: &Expr) -> Key {
    match &key.kind {
        ExprKind::Literal(Literal::Str(name)) => Key::Name(name.clone()),
        _ if matches!(key.ty, Type::Int | Type::Position) => Key::Position,
        _ => Key::Unknown,
    }
}

fn callback(operand: &Expr) -> Option<FunctionId> {
    if let ExprKind::Closure(closure) = operand.kind {
        Some(closure)
    } else {
        None
    }
}
