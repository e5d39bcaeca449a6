//! Resolves statements, and the functions and models that they declare.

use super::scope::{Scope, declares_type};
use super::{Binding, DeclarationKind, Resolver, Surroundings};
use crate::builtins::standard_modules;
use crate::diagnostic::Diagnostic;
use crate::span::Span;
use crate::syntax::*;

impl<'a> Resolver<'a, '_> {
    pub(super) fn block(&mut self, block: &'a Block) {
        self.scoped_statements(&block.stmts);
    }

    pub(super) fn scoped_statements(&mut self, stmts: &'a [Stmt]) -> Scope<'a> {
        self.scoped(|resolver| {
            stmts.iter().for_each(|stmt| resolver.look_ahead(stmt));
            stmts.iter().for_each(|stmt| resolver.stmt(stmt));
        })
    }

    fn look_ahead(&mut self, stmt: &'a Stmt) {
        let (name, kind) = match &stmt.kind {
            StmtKind::Declare {
                constant,
                name,
                value,
                ..
            } => (name, declaration_kind(*constant, value.as_ref())),
            StmtKind::Extern { name, .. } => (name, DeclarationKind::Extern),
            StmtKind::Invalid {
                declares: Some(name),
                ..
            } => (name, DeclarationKind::Const),
            StmtKind::Import(import) => {
                return self.announce(&import.name.text, self.imported(import));
            }
            _ => return,
        };
        let binding = self.create(&name.text, name.span, kind);
        self.announce(&name.text, Some(binding));
        if let StmtKind::Declare {
            value:
                Some(Expr {
                    kind: ExprKind::Model(model),
                    ..
                }),
            ..
        } = &stmt.kind
            && let Binding::Declared(id) = binding
        {
            self.names.fields.insert(
                id,
                model
                    .fields
                    .iter()
                    .map(|field| field.name.text.clone())
                    .collect(),
            );
        }
    }

    fn stmt(&mut self, stmt: &'a Stmt) {
        match &stmt.kind {
            StmtKind::Import(import) => self.import(import, stmt.span),
            StmtKind::Declare {
                constant,
                name,
                annotation,
                value,
            } => {
                self.declaration(
                    name,
                    declaration_kind(*constant, value.as_ref()),
                    annotation.as_ref(),
                    value.as_ref(),
                );
            }
            StmtKind::Extern { name, annotation } => {
                self.require_top_level("extern", name.span);
                self.declaration(name, DeclarationKind::Extern, Some(annotation), None);
            }
            StmtKind::Assign { target, value, .. } => {
                self.expr(value);
                self.target(target);
            }
            StmtKind::Expr(expr) | StmtKind::Assert(expr) => self.expr(expr),
            StmtKind::While { condition, body } => {
                self.expr(condition);
                self.loop_body(body);
            }
            StmtKind::ForIn {
                key,
                item,
                source,
                body,
            } => {
                self.expr(source);
                self.scoped(|resolver| {
                    key.iter()
                        .chain([item])
                        .for_each(|name| resolver.declare(name, DeclarationKind::Loop));
                    resolver.loop_body(body);
                });
            }
            StmtKind::For {
                init,
                condition,
                step,
                body,
            } => {
                self.scoped(|resolver| {
                    init.iter().for_each(|init| resolver.stmt(init));
                    condition
                        .iter()
                        .for_each(|condition| resolver.expr(condition));
                    resolver.loop_body(body);
                    step.iter().for_each(|step| resolver.stmt(step));
                });
            }
            StmtKind::Return(value) => {
                self.refuse_leaving_defer("return", stmt.span);
                value.iter().for_each(|value| self.expr(value));
            }
            StmtKind::Break => self.jump("break", stmt.span),
            StmtKind::Continue => self.jump("continue", stmt.span),
            StmtKind::Defer(body) => {
                self.within(
                    Surroundings {
                        in_defer: true,
                        in_loop: false,
                        ..self.surroundings
                    },
                    |resolver| resolver.block(body),
                );
            }
            StmtKind::Require(_) => self.misplaced_contract("require", stmt.span),
            StmtKind::Ensure(_) => self.misplaced_contract("ensure", stmt.span),
            StmtKind::Test { name, body } => {
                self.require_top_level("test", name.span);
                self.within(self.inside_function(stmt.span), |resolver| {
                    resolver.block(body)
                });
            }
            StmtKind::Invalid { declares, paths } => {
                paths.iter().for_each(|path| self.expr(path));
                declares
                    .iter()
                    .for_each(|name| self.declare(name, DeclarationKind::Const));
            }
        }
    }

    fn declaration(
        &mut self,
        name: &'a Name,
        kind: DeclarationKind,
        ty: Option<&'a Type>,
        value: Option<&'a Expr>,
    ) {
        ty.iter().for_each(|ty| self.ty(ty));
        // Functions and types may refer to themselves; in any other value the name is still the
        // earlier one.
        if kind == DeclarationKind::Function || declares_type(kind) {
            self.declare(name, kind);
        }
        match value.map(|value| (value, &value.kind)) {
            Some((_, ExprKind::Model(model))) => self.model(model),
            Some((_, ExprKind::Enum(members))) => {
                members.iter().for_each(|member| self.expr(&member.value))
            }
            Some((value, _)) => self.expr(value),
            None => {}
        }
        self.declare(name, kind);
    }

    fn model(&mut self, model: &'a Model) {
        model
            .fields
            .iter()
            .for_each(|field| self.ty(&field.annotation));
        let names = model
            .fields
            .iter()
            .map(|field| &field.name)
            .chain(model.methods.iter().map(|method| &method.name));
        let inside = Surroundings {
            model: Some(self.scopes.len()),
            ..self.surroundings
        };
        self.scopes.push(Scope {
            members: names.map(|name| name.text.as_str()).collect(),
            ..Scope::default()
        });
        for (functions, has_this) in [(&model.methods, true), (&model.constructors, false)] {
            self.within(Surroundings { has_this, ..inside }, |resolver| {
                functions
                    .iter()
                    .for_each(|method| resolver.function(&method.function));
            });
        }
        self.scopes.pop();
    }

    pub(super) fn function(&mut self, function: &'a Function) {
        let annotations = function
            .params
            .iter()
            .filter_map(|param| param.annotation.as_ref());
        annotations
            .chain(&function.result)
            .for_each(|ty| self.ty(ty));
        self.within(self.inside_function(function.span), |resolver| {
            resolver.scoped(|resolver| {
                for param in &function.params {
                    param
                        .default
                        .iter()
                        .for_each(|default| resolver.expr(default));
                    resolver.declare(&param.name, DeclarationKind::Parameter);
                }
                let contracts = function
                    .body
                    .stmts
                    .iter()
                    .take_while(|stmt| resolver.contract(stmt))
                    .count();
                resolver.scoped_statements(&function.body.stmts[contracts..]);
            });
        });
    }

    /// Resolves the statement if it is a contract.
    fn contract(&mut self, stmt: &'a Stmt) -> bool {
        match &stmt.kind {
            StmtKind::Require(condition) => self.expr(condition),
            StmtKind::Ensure(condition) => {
                self.scoped(|resolver| {
                    let result = resolver.create("result", stmt.span, DeclarationKind::Result);
                    resolver.reveal("result", Some(result));
                    resolver.expr(condition);
                });
            }
            _ => return false,
        }
        true
    }

    fn inside_function(&self, span: Span) -> Surroundings {
        Surroundings {
            function: Some(span),
            outer_scopes: self.scopes.len(),
            in_loop: false,
            in_defer: false,
            ..self.surroundings
        }
    }

    fn loop_body(&mut self, body: &'a Block) {
        self.within(
            Surroundings {
                in_loop: true,
                ..self.surroundings
            },
            |resolver| resolver.block(body),
        );
    }

    fn imported(&self, import: &Import) -> Option<Binding> {
        let standard = standard_modules().find(|module| *module == import.path.text);
        standard.map(Binding::Standard).or(self
            .module
            .imports
            .get(&import.path.span)
            .copied()
            .map(Binding::Module))
    }

    fn import(&mut self, import: &'a Import, span: Span) {
        self.require_top_level("import", span);
        let binding = self.imported(import);
        match binding {
            Some(Binding::Standard(module)) if !self.names.standard_modules.contains(&module) => {
                self.names.standard_modules.push(module);
            }
            None if !import.is_file() => self.unknown_module(&import.path),
            Some(_) | None => {}
        }
        self.bind(&import.name, binding);
        self.reveal(&import.name.text, binding);
    }

    fn target(&mut self, target: &'a Expr) {
        if let ExprKind::Name(name) = &target.kind
            && self.find_value(&name.text).is_none()
        {
            return self.undeclared_target(name);
        }
        self.expr(target);
        let (ExprKind::Name(name) | ExprKind::Member { name, .. }) = &target.kind else {
            return;
        };
        let text = &name.text;
        let error = match self.names.binding(name) {
            Some(Binding::Declared(id)) => {
                let declaration = &mut self.names.declarations[id.0 as usize];
                match declaration.kind {
                    _ if declaration.span.file != name.span.file => Diagnostic::error(
                        name.span,
                        format!("cannot assign to `{text}` from outside its module"),
                    )
                    .help("give the module a function that changes it"),
                    DeclarationKind::Var | DeclarationKind::Parameter | DeclarationKind::Loop => {
                        declaration.reassigned = true;
                        return;
                    }
                    kind => {
                        let mut error = Diagnostic::error(
                            name.span,
                            format!("cannot assign to the constant `{text}`"),
                        );
                        let could_vary =
                            matches!(kind, DeclarationKind::Const | DeclarationKind::Function);
                        error
                            .help
                            .extend(could_vary.then(|| "declare it with `var`".into()));
                        error.related(declaration.span, "declared here")
                    }
                }
            }
            Some(Binding::Predeclared(_)) => {
                Diagnostic::error(name.span, format!("cannot assign to the built-in `{text}`"))
                    .help(format!(
                        "to declare a variable of that name, write `var {text} = …`"
                    ))
            }
            Some(Binding::Module(_) | Binding::Standard(_)) | None => return,
        };
        self.names.bindings.remove(&name.span);
        self.diagnostics.push(error);
    }

    fn jump(&mut self, keyword: &str, span: Span) {
        if self.surroundings.in_loop {
            return;
        }
        if self.surroundings.in_defer {
            return self.refuse_leaving_defer(keyword, span);
        }
        let help = "a `case` ends by itself, and a function is left with `return`";
        self.diagnostics
            .push(Diagnostic::error(span, format!("`{keyword}` is outside a loop")).help(help));
    }

    pub(super) fn refuse_leaving_defer(&mut self, keyword: &str, span: Span) {
        if self.surroundings.in_defer {
            self.diagnostics.push(Diagnostic::error(
                span,
                format!("`{keyword}` cannot leave a `defer` block"),
            ));
        }
    }

    fn require_top_level(&mut self, keyword: &str, span: Span) {
        if self.scopes.len() > 1 {
            self.diagnostics.push(Diagnostic::error(
                span,
                format!("`{keyword}` belongs at the top level of a file"),
            ));
        }
    }

    fn misplaced_contract(&mut self, keyword: &str, span: Span) {
        let error = Diagnostic::error(
            span,
            format!("`{keyword}` belongs at the top of a function"),
        );
        self.diagnostics
            .push(error.help("to check a condition anywhere else, write `assert`"));
    }
}

fn declaration_kind(constant: bool, value: Option<&Expr>) -> DeclarationKind {
    match value.map(|value| &value.kind) {
        _ if !constant => DeclarationKind::Var,
        Some(ExprKind::Function(_)) => DeclarationKind::Function,
        Some(ExprKind::Model(_)) => DeclarationKind::Model,
        Some(ExprKind::Enum(_)) => DeclarationKind::Enum,
        Some(ExprKind::Type(_)) => DeclarationKind::Type,
        Some(_) | None => DeclarationKind::Const,
    }
}
