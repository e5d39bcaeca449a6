//! The top level. A small program is one chapter. A large one has many, each of which sees only the
//! first, so that it can be grown without running all the others again for each statement.

use super::{Generator, Role};
use crate::random::tree::{Form, Node};
use crate::random::types::Type;
use crate::random::write::write;

impl Generator {
    pub(super) fn whole_program(&mut self) {
        self.program.enumeration = self.type_name();
        self.types = vec![Type::Integer, Type::String];
        self.choose_types();
        for _ in 0..3 {
            self.grow(&Self::declaration);
        }
        if self.themes.helpers {
            self.declare_helpers();
        }
        if self.themes.handlers {
            self.start_server();
        }
        if self.themes.large {
            self.many_chapters();
        } else {
            let modules = if self.themes.modules {
                self.random.usize(1..4)
            } else {
                0
            };
            self.chapter(modules, self.themes.tests);
        }
    }

    fn many_chapters(&mut self) {
        if self.themes.modules {
            self.end_module();
        }
        let first = self.checkpoint();
        let first_types = self.types.clone();
        let wanted_lines = self.random.usize(2_000..3_000);
        let mut kept = Vec::new();
        let mut lines = 0;
        let mut refused_in_a_row = 0;
        // The chapters so far may leave the first in a state that no further one can run in.
        while lines < wanted_lines && refused_in_a_row < 15 {
            self.style = self.random.u64(..);
            self.types.clone_from(&first_types);
            self.choose_types();
            self.chapter(0, false);
            if self.themes.modules {
                self.end_module();
            }
            let chapter = self.go_back(&first);
            self.program
                .body
                .parts
                .extend(kept.iter().chain(&chapter).cloned());
            // The chapters before it may have changed the variables of the first.
            if self.ends_well() {
                lines = write(&self.program).map_or(lines, |script| script.lines());
                kept.extend(chapter);
                refused_in_a_row = 0;
            } else {
                refused_in_a_row += 1;
            }
            self.go_back(&first);
        }
        self.program.body.parts.extend(kept);
        if self.themes.tests {
            self.types = first_types;
            self.add_tests();
        }
    }

    /// It ends this many modules on its way. Tests stand after them.
    fn chapter(&mut self, modules: usize, has_tests: bool) {
        let share = self.random.usize(60..320) / (modules + 1);
        if self.themes.database {
            self.fill_tables();
        }
        if self.themes.handlers {
            (0..3).any(|_| self.grow(&Self::route));
        }
        for _ in 0..modules {
            self.add_statements(share);
            self.end_module();
        }
        if self.themes.helpers {
            self.call_helpers(if self.themes.large { 12 } else { 90 });
        }
        self.add_statements(share);
        if has_tests {
            self.add_tests();
        }
        // A variable that is never printed has a last use, where it can be moved.
        for local in self.scope.locals.clone() {
            if self.random.u8(..5) > 0 {
                self.grow(&|_| local.printed());
            }
        }
        if self.themes.database {
            self.print_tables();
        }
    }

    /// Makes the program larger by about this many nodes.
    fn add_statements(&mut self, size: usize) {
        let wanted_size = self.program.body.size() + size;
        for _ in 0..200 {
            if self.program.body.size() >= wanted_size {
                break;
            }
            self.grow(&Self::statement);
        }
    }

    fn end_module(&mut self) {
        let folder = self.pick(&["", "", "parts/"]);
        let path = format!("{folder}{}", self.module_name());
        self.grow(&|it| {
            it.scope.facts.clear();
            for local in it
                .scope
                .locals
                .iter_mut()
                .filter(|local| local.role == Role::Assignable)
            {
                local.role = Role::Constant;
            }
            Some(Node::statement(Form::EndOfModule(path.clone()), []))
        });
    }

    fn add_tests(&mut self) {
        self.may_query = true;
        for _ in 0..self.random.usize(1..4) {
            (0..4).any(|_| {
                self.grow(&|it| Some(Node::statement(Form::Test, [it.apart(Self::test_body)])))
            });
            self.grow(&Self::change);
        }
    }

    fn test_body(&mut self) -> Node {
        self.scope.nesting += 1;
        let mut statements = self.body();
        statements.extend(self.request().map(Node::printed));
        let shown = self.datum();
        statements.push(shown.printed());
        if self.random.bool() {
            let value = self.found_where(&|ty| ty.is_data() && ty.is_plain());
            let is_itself =
                value.map(|value| Node::operator("==", Type::Boolean, [value.clone(), value]));
            let condition = is_itself
                .filter(|_| self.random.bool())
                .unwrap_or_else(|| self.exact(&Type::Boolean));
            statements.push(Node::statement(Form::Assert, [condition]));
        }
        Node::statement(Form::Block, statements)
    }
}
