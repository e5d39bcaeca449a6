//! Resolves expressions and written types.

use super::{Binding, DeclarationKind, Resolver, Surroundings};
use crate::diagnostic::Diagnostic;
use crate::span::{FileId, Span};
use crate::syntax::*;

impl<'a> Resolver<'a, '_> {
    pub(super) fn expr(&mut self, expr: &'a Expr) {
        match &expr.kind {
            ExprKind::Null | ExprKind::Bool(_) | ExprKind::Int(_) | ExprKind::Float(_) => {}
            ExprKind::Str(text) => self.string(text, expr.span),
            ExprKind::Interpolation(pieces) => {
                self.holes.note_interpolation(pieces);
                for piece in pieces {
                    if let Piece::Value(value, _) = piece {
                        self.expr(value);
                    }
                }
            }
            ExprKind::Name(name) => self.value(name, None),
            ExprKind::This => self.this(expr.span),
            ExprKind::Array(items) => items.iter().for_each(|item| self.expr(item)),
            ExprKind::Map(entries) => {
                for (key, value) in entries {
                    self.holes.note_key(key);
                    self.expr_or(key, "a key that is text needs its quotes");
                    self.expr(value);
                }
            }
            ExprKind::Function(function) => self.function(function),
            ExprKind::Model(_) => self.unnamed("model", expr.span),
            ExprKind::Enum(_) => self.unnamed("enum", expr.span),
            ExprKind::Type(ty) => self.type_as_value(ty),
            ExprKind::Member { base, name, .. } => self.member(base, name),
            ExprKind::Call(callee, arguments) => {
                self.expr(callee);
                self.refuse_bare_find(callee, expr.span);
                self.note_arguments(callee, arguments);
                arguments.iter().for_each(|argument| self.expr(argument));
            }
            ExprKind::Query(query) => self.query(query),
            ExprKind::Negate(operand) | ExprKind::Not(operand) => self.expr(operand),
            ExprKind::Try(operand) => {
                self.refuse_leaving_defer("try", expr.span);
                self.expr(operand);
            }
            ExprKind::Binary(Operator::Arithmetic(Arithmetic::Quotient), left, right) => {
                self.expr(left);
                self.expr_or(right, "`//` divides; a comment starts with `#`");
            }
            ExprKind::Binary(_, left, right) | ExprKind::Index(left, right) => {
                self.expr(left);
                self.expr(right);
            }
            ExprKind::Range { start, end, .. } => {
                start.iter().chain(end).for_each(|bound| self.expr(bound))
            }
            ExprKind::Is(value, ty) => {
                self.expr(value);
                self.ty(ty);
            }
            ExprKind::If(condition, then, otherwise) => {
                self.expr(condition);
                self.block(then);
                otherwise.iter().for_each(|otherwise| self.block(otherwise));
            }
            ExprKind::Switch(switch) => self.switch(switch),
        }
    }

    /// With a hint for the case that the expression is just an unknown name.
    fn expr_or(&mut self, expr: &'a Expr, hint: &str) {
        match &expr.kind {
            ExprKind::Name(name) => self.value(name, Some(hint)),
            _ => self.expr(expr),
        }
    }

    fn value(&mut self, name: &'a Name, hint: Option<&str>) {
        if let Some(Binding::Module(_) | Binding::Standard(_)) = self.value_or_module(name, hint) {
            self.names.bindings.remove(&name.span);
            let error = Diagnostic::error(
                name.span,
                format!("`{}` is a module, not a value", name.text),
            );
            self.diagnostics
                .push(error.help(format!("name something in it: `{}.name`", name.text)));
        }
    }

    fn value_or_module(&mut self, name: &'a Name, hint: Option<&str>) -> Option<Binding> {
        let found = self.find_value(&name.text);
        if found.is_none() {
            self.unknown_value(name, hint);
        }
        self.bind(name, found?)
    }

    fn member(&mut self, base: &'a Expr, name: &Name) {
        let ExprKind::Name(module) = &base.kind else {
            return self.expr(base);
        };
        if let Some(Binding::Module(file)) = self.value_or_module(module, None) {
            self.export(file, module, name);
        }
    }

    fn export(&mut self, file: FileId, module: &Name, name: &Name) {
        let exports = &self.exports[&file];
        if self
            .bind(
                name,
                exports
                    .get(name.text.as_str())
                    .copied()
                    .map(Binding::Declared),
            )
            .is_none()
        {
            let error = Diagnostic::error(
                name.span,
                format!("the module `{}` has no `{}`", module.text, name.text),
            );
            self.diagnostics
                .push(error.suggest(&name.text, exports.keys().copied()));
        }
    }

    fn switch(&mut self, switch: &'a Switch) {
        self.expr(&switch.subject);
        for case in &switch.cases {
            for pattern in &case.patterns {
                match pattern {
                    Pattern::Value(value) => self.expr(value),
                    Pattern::Is(ty) => self.ty(ty),
                }
            }
            self.block(&case.body);
        }
        switch
            .default
            .iter()
            .for_each(|default| self.block(default));
    }

    fn query(&mut self, query: &'a Query) {
        let db = &query.db;
        if self
            .value_or_module(db, None)
            .is_some_and(|binding| binding != Binding::Standard("db"))
        {
            let error =
                Diagnostic::error(db.span, format!("`{}` is not the database here", db.text));
            self.diagnostics
                .push(error.help("a declaration of the same name hides the import"));
        }
        self.expr(&query.model);
        query
            .conditions
            .iter()
            .for_each(|condition| self.doubt_condition(condition));
        let row = Some(self.row_of(&query.model));
        self.within(
            Surroundings {
                has_this: true,
                model: None,
                row,
                ..self.surroundings
            },
            |resolver| {
                query
                    .conditions
                    .iter()
                    .for_each(|condition| resolver.expr(condition));
            },
        );
        query
            .limit
            .iter()
            .chain(&query.offset)
            .for_each(|amount| self.expr(amount));
    }

    fn refuse_bare_find(&mut self, callee: &Expr, call: Span) {
        if let ExprKind::Member { base, name, .. } = &callee.kind
            && let ExprKind::Name(db) = &base.kind
            && name.text == "find"
            && self.names.binding(db) == Some(Binding::Standard("db"))
        {
            self.names.bindings.remove(&db.span);
            let error = Diagnostic::error(call, "a query needs braces for its conditions");
            self.diagnostics
                .push(error.help("add `{}` after it to find every row"));
        }
    }

    fn this(&mut self, span: Span) {
        if self.surroundings.has_this {
            return;
        }
        self.diagnostics.push(match self.surroundings.model {
            Some(_) => Diagnostic::error(span, "a constructor has no `this`")
                .help("call the model with all its fields, and return that"),
            None => Diagnostic::error(span, "`this` is outside a method or a query"),
        });
    }

    fn unnamed(&mut self, keyword: &str, span: Span) {
        let span = Span {
            end: span.start + keyword.len() as u32,
            ..span
        };
        let error = Diagnostic::error(span, format!("this {keyword} needs a name"));
        self.diagnostics.push(error.help(format!(
            "declare it first: `const Name = {keyword} {{ … }}`"
        )));
    }

    fn type_as_value(&mut self, ty: &'a Type) {
        if let TypeKind::Union(members) = &ty.kind
            && let TypeKind::Named {
                module: None, name, ..
            } = &members[0].kind
            && self.find_type(&name.text).is_none()
            && self.find_value(&name.text).is_some()
        {
            let error = Diagnostic::error(
                ty.span,
                format!("`|` joins types, and `{}` is a value", name.text),
            );
            return self
                .diagnostics
                .push(error.help("write `||`; there are no bit operators"));
        }
        self.ty(ty);
    }

    pub(super) fn ty(&mut self, ty: &'a Type) {
        match &ty.kind {
            TypeKind::Null | TypeKind::AnyFunction => {}
            TypeKind::Named {
                module,
                name,
                arguments,
            } => {
                self.type_name(module.as_ref(), name);
                arguments.iter().for_each(|argument| self.ty(argument));
            }
            TypeKind::Function { params, result } => params
                .iter()
                .chain(result.as_deref())
                .for_each(|ty| self.ty(ty)),
            TypeKind::Optional(inner) => self.ty(inner),
            TypeKind::Union(members) => members.iter().for_each(|member| self.ty(member)),
        }
    }

    fn type_name(&mut self, module: Option<&'a Name>, name: &'a Name) {
        let first = module.unwrap_or(name);
        // A parameter may have been given a model, which only the checker can tell.
        let parameter = self.find_value(&first.text).filter(|found| {
            module.is_none() && self.kind(*found) == Some(DeclarationKind::Parameter)
        });
        let Some(found) = self.find_type(&first.text).or(parameter) else {
            return self.unknown_type(first, module.is_some());
        };
        let refusal = match (found, module) {
            (Some(Binding::Module(_) | Binding::Standard(_)), None) => "is a module, not a type",
            (Some(Binding::Declared(_) | Binding::Predeclared(_)), Some(_)) => "is not a module",
            _ => {
                if let Some(Binding::Module(file)) = self.bind(first, found) {
                    self.export(file, first, name);
                }
                return;
            }
        };
        self.diagnostics.push(Diagnostic::error(
            first.span,
            format!("`{}` {refusal}", first.text),
        ));
    }
}
