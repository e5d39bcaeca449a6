//! Follows the script's own values through parsed JSON, to the places where it is changed or
//! printed.
//!
//! After `doc["tags"] = tags`, the receiver in `doc["tags"].push(1)` may be `tags`, and the one in
//! `doc["n"] = 1` is not. The order of statements plays no part.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtins::{Builtin, Effect, Pass};
use crate::ir::{
    Block, Case, Expr, ExprId, ExprKind, FunctionId, Iterable, Literal, Piece, Program, Stmt,
    StmtKind, Type, VariableId, Visit, walk_expr, walk_stmt,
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
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Culprit {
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
    held: FxHashMap<Culprit, Objects>,
    stored: BTreeMap<Object, BTreeMap<Key, Objects>>,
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
            reach.hold(Culprit::Variable(*param), from_outside.clone());
        }
        // The sets only grow, and each expression adds a bounded number of objects.
        while std::mem::take(&mut reach.has_grown) {
            reach.uses.clear();
            for (position, function) in program.functions.iter().enumerate() {
                reach.function = FunctionId(position as u32);
                reach.block(&function.body);
                reach.hold(
                    Culprit::Result(reach.function),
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
            .filter(|(culprit, _)| !matches!(culprit, Culprit::Value(_)));
        let stored = self.stored.values().flat_map(BTreeMap::values);
        let used = self.uses.iter().map(|(objects, ..)| objects);
        let objects = named
            .map(|(_, objects)| objects)
            .chain(stored)
            .chain(used)
            .flatten();
        objects
            .filter_map(|object| {
                if let Object::Own(id) = object {
                    Some(*id)
                } else {
                    None
                }
            })
            .collect()
    }

    fn held(&self, culprit: Culprit) -> Objects {
        self.held.get(&culprit).cloned().unwrap_or_default()
    }

    fn value(&self, expr: &Expr) -> Objects {
        self.held(Culprit::Value(expr.id))
    }

    fn tails<'b>(&self, blocks: impl IntoIterator<Item = &'b Block>) -> Objects {
        blocks
            .into_iter()
            .filter_map(|block| block.tail.as_ref())
            .flat_map(|tail| self.value(tail))
            .collect()
    }

    fn hold(&mut self, culprit: Culprit, objects: Objects) {
        for object in objects {
            self.has_grown |= self.held.entry(culprit).or_default().insert(object);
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
                parts.extend(self.stored_within(self.held(Culprit::Value(operand))));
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
        let verdict = any_part(self.program, ty, |part| *part == Type::Json);
        self.holds_json.insert(ty.clone(), verdict);
        verdict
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
            self.hold(Culprit::Variable(binding), self.value(subject));
        }
    }

    /// The objects that an expression may give, once its operands have been visited.
    fn evaluate(&mut self, expr: &Expr) -> Objects {
        match &expr.kind {
            ExprKind::Variable(variable) => self.held(Culprit::Variable(*variable)),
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
            ExprKind::Call(callee, _) => self.held(Culprit::Result(*callee)),
            ExprKind::CallValue(..) => self.held(Culprit::Results),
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
                    .flat_map(|id| self.held(Culprit::Result(id)));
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

    /// What a built-in stores, passes to its callback, or does to JSON.
    fn perform(&mut self, expr: &Expr, builtin: Builtin, operands: &[Expr]) {
        let Some(receiver) = operands.first() else {
            return;
        };
        let receivers = self.value(receiver);
        let key = match builtin {
            Builtin::JsonSet | Builtin::JsonRemove => key_of(&operands[1]),
            _ => Key::Position,
        };
        let stored = match builtin {
            Builtin::JsonSet
            | Builtin::JsonPush
            | Builtin::JsonInsert
            | Builtin::Push
            | Builtin::Insert => operands.last(),
            _ => None,
        };
        if let Some(value) = stored {
            self.store(&receivers, &key, &self.value(value));
        }
        if receiver.ty == Type::Json && builtin.row().has(Effect::ChangesJson) {
            self.uses.push((
                receivers.clone(),
                Action::Change(key, stored.map(type_before_json)),
                expr.span,
            ));
        }
        if matches!(builtin, Builtin::JsonTypeName) {
            self.uses.push((receivers.clone(), Action::Show, expr.span));
        }
        let is_called = |position: usize| {
            builtin
                .row()
                .params
                .get(position)
                .is_some_and(|param| param.pass == Pass::Call)
        };
        let called = operands
            .iter()
            .enumerate()
            .filter(|(position, _)| is_called(*position));
        for closure in called.filter_map(|(_, operand)| callback(operand)) {
            let params = &self.program[closure].params;
            if let Some(item) = params.last() {
                self.hold(
                    Culprit::Variable(*item),
                    self.elements(&receivers, &Key::Position),
                );
            }
            if builtin == Builtin::Reduce {
                self.hold(
                    Culprit::Variable(params[0]),
                    &self.value(&operands[1]) | &self.held(Culprit::Result(closure)),
                );
            }
        }
    }
}

impl Visit for Reach<'_> {
    fn stmt(&mut self, stmt: &Stmt) {
        walk_stmt(self, stmt);
        match &stmt.kind {
            StmtKind::Let(variable, Some(value)) => {
                self.hold(Culprit::Variable(*variable), self.value(value))
            }
            StmtKind::Assign { target, value } => match &target.kind {
                ExprKind::Variable(variable) => {
                    self.hold(Culprit::Variable(*variable), self.value(value))
                }
                ExprKind::Field(base, position) => {
                    self.store(
                        &self.value(base),
                        &self.field(&base.ty, *position),
                        &self.value(value),
                    );
                }
                ExprKind::Index(base, key) => {
                    self.store(&self.value(base), &key_of(key), &self.value(value))
                }
                _ => {}
            },
            StmtKind::For {
                item,
                source: Iterable::Each(source),
                ..
            } => {
                self.hold(
                    Culprit::Variable(*item),
                    self.elements(&self.value(source), &Key::Unknown),
                );
            }
            StmtKind::Return(Some(value)) => {
                self.hold(Culprit::Result(self.function), self.value(value))
            }
            StmtKind::LetElse {
                subject,
                case,
                otherwise,
            } => {
                self.bind(subject, case);
                self.bind(subject, &otherwise.case);
            }
            _ => {}
        }
    }

    fn expr(&mut self, expr: &Expr) {
        walk_expr(self, expr);
        match &expr.kind {
            ExprKind::Call(callee, arguments) => {
                for (param, argument) in self.program[*callee].params.iter().zip(arguments) {
                    self.hold(Culprit::Variable(*param), self.value(argument));
                }
            }
            ExprKind::CallValue(_, arguments) => {
                arguments
                    .iter()
                    .for_each(|argument| self.hold(Culprit::Arguments, self.value(argument)));
            }
            ExprKind::Closure(closure) => {
                for param in &self.program[*closure].params {
                    self.hold(Culprit::Variable(*param), self.held(Culprit::Arguments));
                }
                self.hold(Culprit::Results, self.held(Culprit::Result(*closure)));
            }
            ExprKind::Builtin(builtin, operands) => self.perform(expr, *builtin, operands),
            ExprKind::Is(subject, case) => self.bind(subject, case),
            ExprKind::Match(subject, arms) => {
                arms.iter().for_each(|arm| self.bind(subject, &arm.case))
            }
            ExprKind::Format(pieces) => {
                for piece in pieces {
                    if let Piece::Value(value, _) = piece {
                        self.uses.push((
                            self.everything_within(self.value(value)),
                            Action::Show,
                            value.span,
                        ));
                    }
                }
            }
            _ => {}
        }
        if self.may_hold_json(&expr.ty) {
            let objects = self.evaluate(expr);
            self.hold(Culprit::Value(expr.id), objects);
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

fn type_before_json(value: &Expr) -> Type {
    match &value.kind {
        ExprKind::Builtin(Builtin::ToJson, operands) => operands[0].ty.clone(),
        _ => value.ty.clone(),
    }
}
