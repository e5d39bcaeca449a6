//! Makes a well-typed program from a seed.
//!
//! It grows one top-level statement at a time, and keeps a statement only if the program still runs to its end. So
//! indexes and loops need no guards, which would hide mistakes. Each program leaves out a random part of the language:
//! if all of them aliased everything, the ownership pass would have nothing to prove.

mod expressions;
mod functions;
mod names;
mod paths;
mod statements;

use std::collections::HashSet;

use fastrand::Rng;

use crate::random::evaluate::evaluate;
use crate::random::tree::{Fact, Form, Model, Node, Program, Variable};
use crate::random::types::Type;
use crate::random::write::write;

pub fn generate(seed: u64) -> Program {
    let mut generator = Generator::new(seed);
    generator.choose_types();
    let wanted_size = generator.random.usize(60..320);
    for attempt in 0..200 {
        if generator.program.body.size() >= wanted_size {
            break;
        }
        generator.grow(&|generator| if attempt < 3 { generator.declaration() } else { generator.statement() });
    }
    // A variable that is never printed has a last use, where it can be moved.
    for local in generator.scope.locals.clone() {
        if generator.random.u8(..5) > 0 {
            generator.grow(&|_| local.printed());
        }
    }
    generator.program
}

struct Generator {
    seed: u64,
    random: Rng,
    program: Program,
    /// The few types that this program uses, so that its values meet.
    types: Vec<Type>,
    taken: HashSet<String>,
    has_awkward_names: bool,
    /// Each method's model, name and type.
    methods: Vec<(usize, String, Type)>,
    scope: Scope,
    /// How many levels an expression may still have.
    budget: usize,
}

#[derive(Clone, Default)]
struct Scope {
    locals: Vec<Local>,
    facts: Vec<Fact>,
    /// How many facts date from before the innermost loop, whose next pass relies on them too.
    lasting_facts: usize,
    /// What a `return` gives, and whether that is declared.
    result: Option<(Type, bool)>,
    is_in_loop: bool,
    nesting: usize,
}

#[derive(Clone)]
struct Local {
    variable: Variable,
    ty: Type,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Assignable,
    Constant,
    /// Neither assigned nor shadowed.
    Fixed,
    /// A function without annotations, whose arguments decide its types.
    Untyped,
    /// A function inside itself, and the parameter that counts its calls down.
    Recursing(Variable),
}

impl Local {
    fn node(&self) -> Node {
        Node::new(Form::Variable(self.variable), self.ty.clone(), [])
    }

    fn printed(&self) -> Option<Node> {
        is_data(&self.ty).then(|| Node::statement(Form::Global("println"), [self.node()]))
    }
}

/// Whether it can be printed and compared.
fn is_data(ty: &Type) -> bool {
    !ty.holds(&|part| matches!(part, Type::Function(..)))
}

/// A weight, and a way to make a node that may not apply here.
type Choice<'a> = (u32, &'a dyn Fn(&mut Generator) -> Option<Node>);

impl Generator {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let program = Program {
            enumeration: String::new(),
            models: Vec::new(),
            names: Vec::new(),
            body: Node::statement(Form::Block, []),
            has_additions: random.bool(),
            has_bare_function_types: false,
        };
        Self {
            seed,
            has_awkward_names: random.u8(..4) == 0,
            random,
            program,
            types: vec![Type::Integer, Type::String],
            taken: HashSet::new(),
            methods: Vec::new(),
            scope: Scope::default(),
            budget: 0,
        }
    }

    fn choose_types(&mut self) {
        self.program.enumeration = self.type_name();
        for _ in 0..self.random.usize(2..7) {
            let mut ty = self.derived_type();
            if self.random.u8(..3) == 0 {
                ty = self.new_model();
            }
            if !self.types.contains(&ty) {
                self.types.push(ty);
            }
        }
    }

    fn derived_type(&mut self) -> Type {
        let (inner, other) = (self.some_type(), self.some_type());
        let is_member = |ty: &Type| !matches!(ty, Type::Union(_) | Type::Function(..) | Type::Float);
        let are_apart = std::mem::discriminant(&inner) != std::mem::discriminant(&other)
            || (matches!(inner, Type::Model(_)) && inner != other);
        let is_simple = |ty: &Type| is_data(ty) && !matches!(ty, Type::Union(_));
        match self.random.u8(..20) {
            0..3 => Type::Map(Box::new(if is_data(&inner) { inner } else { Type::Integer })),
            3..6 if is_member(&inner) => inner.optional(),
            6..9 if is_member(&inner) && is_member(&other) && are_apart => {
                let union = Type::Union(vec![inner, other]);
                if self.random.u8(..4) == 0 { union.optional() } else { union }
            }
            9 | 13 if is_member(&inner) => Type::Union(vec![inner, Type::Error]),
            10..12 if is_data(&inner) && is_simple(&other) => {
                Type::Function(vec![inner; self.random.usize(..2)], Box::new(other))
            }
            12 => self.pick(&[Type::Float, Type::Boolean, Type::Enum]),
            _ => inner.array(),
        }
    }

    fn new_model(&mut self) -> Type {
        let itself = Type::Model(self.program.models.len());
        let mut types: Vec<_> = (0..self.random.usize(1..4)).map(|_| self.some_type()).collect();
        match self.random.u8(..6) {
            0 => types.push(itself.clone().optional()),
            1 => types.push(itself.clone().array()),
            _ => {}
        }
        self.types.extend(types.last().filter(|last| last.holds(&|part| *part == itself)).cloned());
        let fields = types.into_iter().map(|ty| (self.fresh_name("part"), ty)).collect();
        let name = self.type_name();
        self.program.models.push(Model { name, fields });
        itself
    }

    fn some_type(&mut self) -> Type {
        let count = self.types.len();
        self.types[self.random.usize(..count).max(self.random.usize(..count))].clone()
    }

    /// Adds a top-level statement if the program then still ends well, and says whether it did.
    fn grow(&mut self, make: &dyn Fn(&mut Self) -> Option<Node>) -> bool {
        let before = (self.scope.clone(), self.methods.len(), self.program.body.parts.len());
        self.budget = self.random.usize(1..4);
        if let Some(statement) = make(self).filter(|statement| statement.size() < 150) {
            self.scope.facts.extend(statement.facts_after());
            self.program.body.parts.push(statement.clone());
            let may_fault = self.seed.is_multiple_of(16) && self.program.body.parts.len() > 8;
            let ends_well = write(&self.program).is_some()
                && evaluate(&self.program).is_some_and(|behaviour| may_fault || !behaviour.ends_in_fault);
            let is_function = matches!(statement.parts.first(), Some(Node { form: Form::Function { .. }, .. }));
            let uses = (0..4).filter(|_| self.grow(&|it| it.use_of(&statement)));
            if ends_well && (!is_function || uses.take(2).count() > 0) {
                return true;
            }
        }
        self.scope = before.0;
        self.methods.truncate(before.1);
        self.program.body.parts.truncate(before.2);
        false
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    /// Tries the choices in a random order. A third of them are off throughout each program.
    fn choose(&mut self, choices: &[Choice]) -> Option<Node> {
        let table: u64 = choices.iter().fold(0, |sum, choice| sum.rotate_left(5) ^ u64::from(choice.0));
        let mut switches = Rng::with_seed(self.seed.wrapping_mul(0x9e37_79b9_7f4a_7c15) ^ table);
        let mut left: Vec<_> = choices.iter().filter(|_| switches.u8(..3) > 0).collect();
        while !left.is_empty() {
            let mut ticket = self.random.u32(..left.iter().map(|choice| choice.0).sum::<u32>());
            let index =
                left.iter().take_while(|choice| ticket.checked_sub(choice.0).map(|rest| ticket = rest).is_some());
            let (_, make) = left.remove(index.count());
            if let Some(node) = make(self) {
                return Some(node);
            }
        }
        None
    }

    /// Lets a choice go on only in a program that may use the additions to the language.
    fn addition(&self) -> Option<()> {
        self.program.has_additions.then_some(())
    }

    fn declare(&mut self, ty: Type, role: Role) -> Variable {
        let may_shadow = |role| matches!(role, Role::Assignable | Role::Constant);
        let outer: Vec<_> = self.scope.locals.iter().filter(|local| may_shadow(local.role)).collect();
        let shadowed = self.random.choice(outer).map(|local| local.variable);
        let name = match shadowed.filter(|_| self.scope.nesting > 0 && may_shadow(role) && self.random.u8(..8) == 0) {
            Some(shadowed) => {
                self.scope.locals.retain(|local| local.variable != shadowed);
                self.program.names[shadowed].clone()
            }
            None => self.fresh_name(if matches!(ty, Type::Function(..)) { "run" } else { "v" }),
        };
        self.declare_as(name, ty, role)
    }

    fn declare_as(&mut self, name: String, ty: Type, role: Role) -> Variable {
        let variable = self.program.names.len();
        self.program.names.push(name);
        self.scope.locals.push(Local { variable, ty, role });
        variable
    }

    /// Makes something in a scope of its own. Facts that an assignment in it ends stay ended.
    fn inside<T>(&mut self, facts: Vec<Fact>, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        self.scope.nesting += 1;
        self.scope.facts.extend(facts);
        let made = make(self);
        let inner = std::mem::replace(&mut self.scope, outer);
        self.scope.facts.retain(|fact| inner.facts.contains(fact));
        made
    }
}
