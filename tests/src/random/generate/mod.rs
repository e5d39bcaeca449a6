//! Makes a well-typed program from a seed.
//!
//! It grows one top-level statement at a time, and keeps a statement only if the program still runs
//! to its end. So indexes and loops need no guards, which would hide mistakes. Each program leaves
//! out a random part of the language: if all of them aliased everything, the ownership pass would
//! have nothing to prove.

mod chapters;
mod database;
mod expressions;
mod functions;
mod helpers;
mod json;
mod names;
mod paths;
mod server;
mod statements;
mod themes;
mod types;

use std::collections::HashSet;

use fastrand::Rng;

use crate::random::evaluate::evaluate;
use crate::random::tree::{Fact, Form, Node, Program, Variable};
use crate::random::types::Type;
use crate::random::write::write;
pub use themes::Themes;

pub fn generate(seed: u64) -> Program {
    let mut generator = Generator::new(seed);
    generator.whole_program();
    generator.program
}

struct Generator {
    themes: Themes,
    /// Decides which part of the language a chapter leaves out.
    style: u64,
    random: Rng,
    program: Program,
    /// The few types that this program uses, so that its values meet.
    types: Vec<Type>,
    taken: HashSet<String>,
    has_awkward_names: bool,
    /// Each method's model, name and type.
    methods: Vec<(usize, String, Type)>,
    /// The first of the models that the current chapter has added.
    first_own_model: usize,
    /// The untyped functions that are called from very many places.
    helpers: Vec<Local>,
    /// What a test sees is not settled if a statement above it reads the database.
    may_query: bool,
    server: Option<Node>,
    /// Each route's path, and the types that its handler takes.
    routes: Vec<(String, Vec<Type>)>,
    scope: Scope,
    /// How many levels an expression may still have.
    budget: usize,
}

/// How far a program had come.
struct Checkpoint {
    scope: Scope,
    methods: usize,
    routes: usize,
    statements: usize,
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
        self.ty.is_data().then(|| self.node().printed())
    }
}

/// A weight, and a way to make a node that may not apply here.
type Choice<'a> = (u32, &'a dyn Fn(&mut Generator) -> Option<Node>);

impl Generator {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let themes = Themes::of(seed);
        let program = Program {
            enumeration: String::new(),
            models: Vec::new(),
            names: Vec::new(),
            body: Node::statement(Form::Block, []),
            has_additions: random.bool() || themes.handlers || themes.tests,
            is_for_interpreter: false,
        };
        Self {
            themes,
            style: random.u64(..),
            has_awkward_names: random.u8(..4) == 0,
            random,
            program,
            types: Vec::new(),
            taken: HashSet::new(),
            methods: Vec::new(),
            first_own_model: 0,
            helpers: Vec::new(),
            may_query: !themes.tests,
            server: None,
            routes: Vec::new(),
            scope: Scope::default(),
            budget: 0,
        }
    }

    /// Adds a top-level statement if the program then still ends well, and says whether it did.
    fn grow(&mut self, make: &dyn Fn(&mut Self) -> Option<Node>) -> bool {
        self.grow_by_several(&|it| Some(vec![make(it)?]))
    }

    /// As [`Self::grow`], for statements that only make sense together.
    fn grow_by_several(&mut self, make: &dyn Fn(&mut Self) -> Option<Vec<Node>>) -> bool {
        let before = self.checkpoint();
        self.budget = self.random.usize(1..4);
        if let Some(statements) =
            make(self).filter(|made| made.iter().all(|statement| statement.size() < 150))
        {
            let first = statements[0].clone();
            self.scope
                .facts
                .extend(statements.iter().flat_map(Node::facts_after));
            self.program.body.parts.extend(statements);
            let is_function = matches!(
                first.parts.last(),
                Some(Node {
                    form: Form::Function { .. },
                    ..
                })
            );
            let needs_use = is_function
                && matches!(
                    first.form,
                    Form::Declare(..) | Form::DeclareMethod { .. } | Form::Route(_)
                );
            if self.ends_well()
                && (!needs_use
                    || (0..4)
                        .filter(|_| self.grow(&|it| it.use_of(&first)))
                        .take(2)
                        .count()
                        > 0)
            {
                return true;
            }
        }
        self.go_back(&before);
        false
    }

    fn ends_well(&self) -> bool {
        let may_fault = self.themes.fault && self.program.body.parts.len() > 8;
        write(&self.program).is_some()
            && evaluate(&self.program)
                .is_some_and(|behaviour| may_fault || !behaviour.ends_in_fault)
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            scope: self.scope.clone(),
            methods: self.methods.len(),
            routes: self.routes.len(),
            statements: self.program.body.parts.len(),
        }
    }

    /// Gives the top-level statements that have been added since.
    fn go_back(&mut self, checkpoint: &Checkpoint) -> Vec<Node> {
        self.scope = checkpoint.scope.clone();
        self.methods.truncate(checkpoint.methods);
        self.routes.truncate(checkpoint.routes);
        self.program.body.parts.split_off(checkpoint.statements)
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())].clone()
    }

    /// Tries the choices in a random order. A third of them are off throughout each chapter.
    fn choose(&mut self, choices: &[Choice]) -> Option<Node> {
        let table: u64 = choices
            .iter()
            .fold(0, |sum, choice| sum.rotate_left(5) ^ u64::from(choice.0));
        let mut switches = Rng::with_seed(self.style ^ table);
        let mut left: Vec<_> = choices.iter().filter(|_| switches.u8(..3) > 0).collect();
        while !left.is_empty() {
            let mut ticket = self
                .random
                .u32(..left.iter().map(|choice| choice.0).sum::<u32>());
            let index = left.iter().take_while(|choice| {
                ticket
                    .checked_sub(choice.0)
                    .map(|rest| ticket = rest)
                    .is_some()
            });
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
        let outer: Vec<_> = self
            .scope
            .locals
            .iter()
            .filter(|local| may_shadow(local.role))
            .collect();
        let shadowed = self.random.choice(outer).map(|local| local.variable);
        let name = match shadowed
            .filter(|_| self.scope.nesting > 0 && may_shadow(role) && self.random.u8(..8) == 0)
        {
            Some(shadowed) => {
                self.scope.locals.retain(|local| local.variable != shadowed);
                self.program.names[shadowed].clone()
            }
            None => self.fresh_name(if matches!(ty, Type::Function(..)) {
                "run"
            } else {
                "v"
            }),
        };
        self.declare_as(name, ty, role)
    }

    fn declare_as(&mut self, name: String, ty: Type, role: Role) -> Variable {
        let variable = self.program.names.len();
        self.program.names.push(name);
        self.scope.locals.push(Local { variable, ty, role });
        variable
    }

    /// Makes something that runs at another time and cannot be left by a jump, such as a deferred
    /// block.
    fn apart<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let inner = Scope {
            locals: self.scope.locals.clone(),
            nesting: self.scope.nesting,
            ..Scope::default()
        };
        let outer = std::mem::replace(&mut self.scope, inner);
        let made = make(self);
        self.scope = outer;
        made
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
