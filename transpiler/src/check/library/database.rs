//! The functions of `db`, and what a model must be like to be stored.

use rustc_hash::FxHashSet;

use crate::builtins::Builtin;
use crate::check::arguments::{Argument, Call};
use crate::check::convert::Callback;
use crate::check::declarations::plain_field;
use crate::check::node::{self, Typed, builtin, effects, null, sequence, statement, statements};
use crate::check::types::{Kind, Ty};
use crate::check::units::Gives;
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Field, Finish, Iterable, ModelId, Query, Stmt, StmtKind, Type};
use crate::span::Span;
use crate::syntax;

impl<'a> Checker<'a> {
    pub(super) fn write_rows(&mut self, call: Call<'a, '_>) -> Checked {
        let value = self.argument(&call.arguments[0], Want::Value)?;
        let is_array =
            |checker: &mut Self, member| matches!(checker.types.kind(member), Kind::Array(_));
        self.each_suitable(value, is_array, |checker, rows| {
            checker.save_all(rows, call.span)
        })
    }

    pub(super) fn write_row(&mut self, which: Builtin, row: Expr, span: Span) -> Checked {
        let is_storable = |checker: &mut Self, member| checker.own_model(member).is_some();
        self.each_suitable(row, is_storable, |checker, row| {
            let Some(model) = checker.own_model(row.ty()) else {
                let message = format!(
                    "the database holds instances of models, not {}",
                    checker.quoted(row.ty())
                );
                return checker.refuse(row.span, message);
            };
            Ok(checker.write(which, Builtin::SaveUnique, model, row, span))
        })
    }

    /// `checked` is the form that reports a broken `@unique`.
    fn write(
        &mut self,
        which: Builtin,
        checked: Builtin,
        model: ModelId,
        operand: Expr,
        span: Span,
    ) -> Expr {
        self.mark_stored(model, span);
        if which == Builtin::InsertRow {
            return builtin(
                which,
                vec![operand],
                self.types.or(Ty::NULL, Ty::ERROR),
                span,
            );
        }
        if which != Builtin::Delete && self.program[model].fields.iter().any(|field| field.unique) {
            return builtin(
                checked,
                vec![operand],
                self.types.or(Ty::NULL, Ty::ERROR),
                span,
            );
        }
        builtin(which, vec![operand], Ty::NULL, span)
    }

    fn save_all(&mut self, rows: Expr, span: Span) -> Checked {
        if !matches!(self.types.kind(rows.ty()), Kind::Array(_)) {
            let message = format!("`saveAll` takes an array, not {}", self.quoted(rows.ty()));
            return self.refuse(rows.span, message);
        }
        let element = self.element_type(rows.ty());
        if element == Ty::NEVER {
            return Ok(sequence(effects(rows), null(span)));
        }
        if let Some(model) = self.own_model(element) {
            return Ok(self.write(Builtin::SaveAll, Builtin::SaveAllUnique, model, rows, span));
        }
        let mut stmts = Vec::new();
        let result = self.types.fixed(Ty::NULL);
        let closure = self.saving_closure(
            rows,
            Callback {
                params: &[],
                result,
                gives: Gives::Value,
            },
            &mut stmts,
        );
        Ok(sequence(
            stmts,
            builtin(Builtin::SaveTogether, vec![closure], Ty::NULL, span),
        ))
    }

    /// Saves the elements of an array of several models one by one.
    pub fn save_each(&mut self, rows: Expr) -> Checked {
        let element = self.element_type(rows.ty());
        let span = rows.span;
        let item = self.temporary("row", element, span);
        let saved = self.write_row(
            Builtin::Save,
            node::node(ExprKind::Variable(item), element, span),
            span,
        )?;
        let body = statements(vec![statement(self.dropped(saved))]);
        Ok(sequence(
            vec![Stmt::new(
                StmtKind::For {
                    key: None,
                    item,
                    source: Iterable::Each(rows),
                    body,
                },
                span,
            )],
            null(span),
        ))
    }

    pub(super) fn delete_all(&mut self, call: Call<'a, '_>) -> Checked {
        let Argument::Written(written) = call.arguments[0] else {
            return self.refuse(call.span, "expected a model");
        };
        let model = self.queried_model(written)?;
        let params = Vec::new();
        let order = Vec::new();
        let query = Query {
            model,
            params,
            condition: None,
            order,
            limit: None,
            offset: None,
            finish: Finish::Delete,
        };
        Ok(sequence(
            vec![statement(node::node(
                ExprKind::Query(Box::new(query)),
                Ty::INT,
                call.span,
            ))],
            null(call.span),
        ))
    }

    pub fn queried_model(&mut self, written: &'a syntax::Expr) -> Checked<ModelId> {
        let Some(model) = self.named_type(written)?.and_then(|ty| self.own_model(ty)) else {
            let error = Diagnostic::error(
                written.span,
                "expected a model that is known when transpiling",
            );
            self.frame.diagnostics.push(
                error.help("name the model here, or pass it to a parameter without an annotation"),
            );
            return Err(Halt::Failed);
        };
        self.mark_stored(model, written.span);
        Ok(model)
    }

    fn own_model(&self, ty: Ty) -> Option<ModelId> {
        match self.types.kind(ty) {
            Kind::Model(model) if !model.is_builtin() => Some(model),
            _ => None,
        }
    }

    /// Whether it has `_id` if it is stored, and the program might store it.
    pub fn may_get_id(&self, model: ModelId) -> bool {
        let has_key = self.program[model].fields.iter().any(|field| field.id);
        !model.is_builtin() && !has_key && self.names.standard_modules.contains(&"db")
    }

    pub fn mark_stored(&mut self, id: ModelId, at: Span) {
        self.declared.models[id.0 as usize]
            .stored_at
            .get_or_insert(at);
        let model = &mut self.program[id];
        model.stored = true;
        if !model
            .fields
            .iter()
            .any(|field| field.id || field.name == "_id")
        {
            model.fields.push(Field {
                generated: true,
                ..plain_field("_id", model.span)
            });
        }
    }

    /// What a bare `array` or `map` of a stored model holds, if the script never says, is whatever
    /// was stored.
    pub fn fill_stored_fields(&mut self) -> bool {
        let stored = (0..self.program.models.len() as u32)
            .map(ModelId)
            .filter(|&model| self.program[model].stored);
        let mut pending: Vec<Ty> = stored
            .collect::<Vec<_>>()
            .into_iter()
            .map(|model| self.types.intern(Kind::Model(model)))
            .collect();
        let mut seen = FxHashSet::default();
        let mut has_changed = false;
        while let Some(ty) = pending.pop() {
            for member in self
                .types
                .members(ty)
                .into_iter()
                .filter(|&member| seen.insert(member))
            {
                match self.types.kind(member) {
                    Kind::Model(model) => {
                        let fields = 0..self.program[model].fields.len();
                        pending.extend(
                            fields.filter_map(|position| self.field_type(model, position).ok()),
                        );
                    }
                    Kind::Array(contents) | Kind::Map(_, contents)
                        if self.types.peek(contents) != Ty::NEVER =>
                    {
                        let held = self.types.peek(contents);
                        if self.types.has(held, Ty::JSON) {
                            self.types.make_all_json(contents);
                            has_changed |= self.types.peek(contents) != held;
                        }
                        pending.push(self.types.peek(contents));
                    }
                    Kind::Array(contents) | Kind::Map(_, contents)
                        if self.types.is_open(contents) =>
                    {
                        self.expect_json_in(member);
                        has_changed = true;
                    }
                    _ => {}
                }
            }
        }
        has_changed
    }

    /// Runs once fields have their final types. Rust may store the models of an exported file that
    /// imports `db`.
    pub fn check_stored_models(&mut self) {
        for id in (0..self.program.models.len() as u32)
            .map(ModelId)
            .filter(|id| !id.is_builtin())
        {
            let module = &self.script.modules[self.program[id].module.0 as usize];
            let imports_db = |stmt: &syntax::Stmt| match &stmt.kind {
                syntax::StmtKind::Import(import) => import.path.text == "db",
                _ => false,
            };
            let unstorable = self.unstorable_field(id, &mut FxHashSet::default());
            let is_used = self.declared.models[id.0 as usize].stored_at.is_some();
            self.program[id].hosted = is_used && self.options.target.exports();
            if self.options.target.exports()
                && unstorable.is_none()
                && module.syntax.body.stmts.iter().any(imports_db)
            {
                self.mark_stored(id, self.program[id].span);
                self.program[id]
                    .fields
                    .iter_mut()
                    .filter(|field| field.generated)
                    .for_each(|field| field.ty = Type::Str);
            }
            let Some(stored_at) = self.declared.models[id.0 as usize].stored_at else {
                continue;
            };
            let model = &self.program[id];
            if let Some((name, span, held)) = unstorable {
                let message = format!(
                    "`{}` cannot be stored, because the field `{name}` holds {held}",
                    model.name
                );
                self.reported
                    .push(Diagnostic::error(stored_at, message).related(span, "the field"));
            }
            for key in model
                .fields
                .iter()
                .filter(|field| field.id && field.ty.has(&Type::Null))
            {
                self.reported.push(Diagnostic::error(
                    key.span,
                    format!("the key `{}` cannot be optional", key.name),
                ));
            }
            let earlier = &self.program.models[..id.0 as usize];
            if let Some(twin) = earlier
                .iter()
                .find(|other| other.stored && other.name == model.name)
            {
                let error = Diagnostic::error(
                    model.span,
                    format!("two stored models are named `{}`", model.name),
                );
                self.reported.push(
                    error
                        .related(twin.span, "the other one")
                        .help("they would share a table; rename one"),
                );
            }
        }
    }

    /// The name and place of a field, at any depth, that cannot be stored, and what it holds.
    fn unstorable_field(
        &self,
        model: ModelId,
        seen: &mut FxHashSet<ModelId>,
    ) -> Option<(String, Span, String)> {
        if !seen.insert(model) {
            return None;
        }
        self.program[model].fields.iter().find_map(|field| {
            let mut pending: Vec<&Type> = field.ty.members().iter().collect();
            while let Some(ty) = pending.pop() {
                match ty {
                    Type::Function(_) => {
                        return Some((field.name.clone(), field.span, "a function".into()));
                    }
                    Type::Library(which, _) if which.row().stored.is_none() => {
                        return Some((
                            field.name.clone(),
                            field.span,
                            format!("a `{}`", which.row().name),
                        ));
                    }
                    Type::Model(inner) if let Some(found) = self.unstorable_field(*inner, seen) => {
                        return Some(found);
                    }
                    _ => pending.extend(ty.element().into_iter().flat_map(Type::members)),
                }
            }
            None
        })
    }
}
