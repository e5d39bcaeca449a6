//! Runs a whole program, and each of its tests.

use std::collections::HashSet;

use super::statements::Deferred;
use super::{Database, Environment, Machine, Outcome, Server, Stop};
use crate::random::tree::{Form, Node, Program};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Behaviour {
    pub output: String,
    pub ends_in_fault: bool,
    /// What each `test` block prints. All of them pass.
    pub tests: Vec<String>,
}

/// What the program does, or nothing if it runs too long or does what the language does not pin
/// down.
pub fn evaluate(program: &Program) -> Option<Behaviour> {
    let statements = &program.body.parts;
    let mut machine = Machine::new(program);
    let ends_in_fault = match machine
        .top_level(statements)
        .and_then(|(_, deferred)| machine.catch_up(deferred))
    {
        Ok(()) => false,
        Err(Stop::Fault) => true,
        Err(_) => return None,
    };
    let tests = statements
        .iter()
        .enumerate()
        .filter(|(_, statement)| statement.form == Form::Test);
    let tests = tests.map(|(index, test)| Machine::new(program).test(&statements[..index], test));
    Some(Behaviour {
        output: machine.output,
        ends_in_fault,
        tests: tests.collect::<Option<_>>()?,
    })
}

impl<'a> Machine<'a> {
    fn new(program: &'a Program) -> Self {
        Self {
            program,
            output: String::new(),
            steps: 0,
            depth: 0,
            methods: Vec::new(),
            parameters: HashSet::new(),
            database: Database::default(),
            server: Server::default(),
        }
    }

    /// Gives the variables, and the blocks that the last file has deferred.
    fn top_level(
        &mut self,
        statements: &'a [Node],
    ) -> Outcome<'a, (Environment<'a>, Deferred<'a>)> {
        let mut scope = Environment::default();
        let mut deferred = Vec::new();
        for statement in statements {
            self.steps = 0;
            match statement.form {
                Form::EndOfModule(_) => self.catch_up(std::mem::take(&mut deferred))?,
                Form::Test => {}
                _ => self.execute(statement, &mut scope, &mut deferred)?,
            }
        }
        Ok((scope, deferred))
    }

    /// A test sees the variables as the statements above it leave them, and an empty database.
    fn test(mut self, above: &'a [Node], test: &'a Node) -> Option<String> {
        let (scope, deferred) = self.top_level(above).ok()?;
        // What these two give would depend on which of the statements above the test are left out.
        if !deferred.is_empty() || self.database.was_read {
            return None;
        }
        self.output.clear();
        self.database = Database::default();
        self.steps = 0;
        self.node(&test.parts[0], &scope).ok()?;
        Some(self.output)
    }
}
