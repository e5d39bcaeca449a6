//! Function values. Each is a closure with a unit of its own, whose parameters and result are those
//! of a signature.
//!
//! ```text
//! var step = half    a closure that passes its argument on to `half`
//! ```

use crate::check::declarations::Meaning;
use crate::check::node::{self, Typed, sequence};
use crate::check::types::{FunctionShape, Kind, Signature, Slot, Ty, UnitId};
use crate::check::units::{Callee, Gives, Occurrence, OccurrenceRole, Source};
use crate::check::{Checked, Checker};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, FunctionId, Stmt, StmtKind, VariableId, VariableKind};
use crate::span::Span;
use crate::syntax;

/// What a built-in passes to its callback, and what it takes from it.
pub struct Callback<'c> {
    pub params: &'c [Ty],
    pub result: Slot,
    pub gives: Gives,
}

impl<'a> Checker<'a> {
    pub fn function_literal(&mut self, function: &'a syntax::Function, span: Span) -> Checked {
        let occurrence = self.occurrence(span, OccurrenceRole::Value);
        let signature =
            self.signature_at(occurrence, |checker| checker.written_shape(function, span))?;
        Ok(self.closure(
            occurrence,
            Source::Literal(function),
            signature,
            Gives::Value,
        ))
    }

    /// A named function, a model or a built-in, used as a value.
    pub fn function_value(&mut self, meaning: Meaning<'a>, span: Span) -> Checked {
        if let Meaning::Function(id) = meaning
            && self.types.is_raised(self.definition(id).has_identity)
        {
            let variable = self.variable_named(self.definition(id).name)?;
            return self.variable(variable, span);
        }
        self.wrapped_function(meaning, span)
    }

    /// Functions are equal only to themselves, so each mention of one that gets here must give the
    /// same value.
    pub fn note_compared(&mut self, ty: Ty) {
        for member in self.types.members(ty) {
            let Kind::Function(signature) = self.types.kind(member) else {
                continue;
            };
            self.types.shape(signature);
            for body in self.types.bodies(signature) {
                if let Source::Forward(Callee::Meaning(Meaning::Function(id))) =
                    self.units[body].source
                {
                    self.types.raise(self.definition(id).has_identity);
                }
            }
        }
    }

    pub fn wrapped_function(&mut self, meaning: Meaning<'a>, span: Span) -> Checked {
        let occurrence = self.occurrence(span, OccurrenceRole::Value);
        let signature = self.signature_at(occurrence, |checker| match meaning {
            Meaning::Function(id) => checker.written_shape(checker.definition(id).function, span),
            _ => Ok(FunctionShape {
                params: None,
                required: 0,
                result: checker.types.open(Some(span)),
                used: false,
            }),
        })?;
        Ok(self.closure(
            occurrence,
            Source::Forward(Callee::Meaning(meaning)),
            signature,
            Gives::Value,
        ))
    }

    /// `value.method` without a call.
    pub fn bound_method(
        &mut self,
        receiver: Expr,
        name: &'a syntax::Name,
        method: &'a syntax::Function,
    ) -> Checked {
        let occurrence = self.occurrence(name.span, OccurrenceRole::Value);
        let mut stmts = Vec::new();
        let receiver = self.hold(occurrence, "receiver", receiver, &mut stmts);
        let signature = self.signature_at(occurrence, |checker| {
            checker.written_shape(method, name.span)
        })?;
        Ok(sequence(
            stmts,
            self.closure(
                occurrence,
                Source::Forward(Callee::Method(receiver, name)),
                signature,
                Gives::Value,
            ),
        ))
    }

    /// Whether a wrapper can make a function value one of another type.
    pub(super) fn can_adapt(&mut self, from: Ty, to: Ty) -> bool {
        let (Kind::Function(from), Kind::Function(to)) =
            (self.types.kind(from), self.types.kind(to))
        else {
            return false;
        };
        let from = self.types.shape(from);
        let to = self.types.shape(to);
        let (Some(taken), Some(passed)) = (from.params, to.params) else {
            return true;
        };
        let count_fits = (from.required..=taken.len()).contains(&passed.len());
        let mut reaches = |source: Slot, target: Slot| {
            let given = self.types.read(source);
            let wanted = self.types.read(target);
            self.types.is_open(target)
                || given == Ty::NEVER
                || self.distance(given, wanted).is_some()
        };
        count_fits
            && passed
                .into_iter()
                .zip(taken)
                .all(|(passed, taken)| reaches(passed, taken))
    }

    pub(super) fn adapter(&mut self, function: Expr, target: Ty) -> Expr {
        let Kind::Function(signature) = self.types.kind(target) else {
            return function;
        };
        let occurrence = self.occurrence(function.span, OccurrenceRole::Adapter);
        let mut stmts = Vec::new();
        let occurrence = Occurrence {
            variant: occurrence.variant ^ u64::from(self.types.canonical(target).0),
            ..occurrence
        };
        let callee = Callee::Value(self.hold(occurrence, "function", function, &mut stmts));
        sequence(
            stmts,
            self.closure(occurrence, Source::Forward(callee), signature, Gives::Value),
        )
    }

    /// Puts a value into a variable that a closure can capture.
    pub fn hold(
        &mut self,
        occurrence: Occurrence,
        name: &str,
        value: Expr,
        stmts: &mut Vec<Stmt>,
    ) -> VariableId {
        if let ExprKind::Variable(variable) = value.kind
            && self.variables[variable]
                .declaration
                .is_some_and(|id| !self.names[id].reassigned)
        {
            return variable;
        }
        let variable =
            self.occurrence_variable(occurrence, name, VariableKind::Temporary, value.ty());
        stmts.push(Stmt::new(
            StmtKind::Let(variable, Some(value)),
            occurrence.span,
        ));
        variable
    }

    /// A closure that converts each element of an array.
    pub fn conversion(&mut self, callback: Callback, span: Span) -> Expr {
        self.called_closure(
            self.occurrence(span, OccurrenceRole::Conversion),
            Source::Forward(Callee::Identity),
            callback,
        )
    }

    pub fn called_closure(
        &mut self,
        occurrence: Occurrence,
        source: Source<'a>,
        callback: Callback,
    ) -> Expr {
        let Callback {
            params,
            result,
            gives,
        } = callback;
        let types = &mut self.types;
        let signature = *self
            .occurrences
            .signatures
            .entry(occurrence)
            .or_insert_with(|| {
                let slots = params
                    .iter()
                    .map(|_| types.open(Some(occurrence.span)))
                    .collect();
                types.signature(FunctionShape {
                    params: Some(slots),
                    required: params.len(),
                    result,
                    used: true,
                })
            });
        for (slot, &ty) in self
            .types
            .shape(signature)
            .params
            .into_iter()
            .flatten()
            .zip(params)
        {
            self.types.dictate(slot, ty);
        }
        let closure = self.closure(occurrence, source, signature, gives);
        let unit = self.occurrences.units[&occurrence];
        self.run(unit);
        self.after_call(unit);
        closure
    }

    fn signature_at(
        &mut self,
        occurrence: Occurrence,
        shape: impl FnOnce(&mut Self) -> Checked<FunctionShape>,
    ) -> Checked<Signature> {
        if !self.occurrences.signatures.contains_key(&occurrence) {
            let shape = shape(self)?;
            let signature = self.types.signature(shape);
            self.occurrences.signatures.insert(occurrence, signature);
        }
        Ok(self.occurrences.signatures[&occurrence])
    }

    fn written_shape(
        &mut self,
        function: &'a syntax::Function,
        span: Span,
    ) -> Checked<FunctionShape> {
        let mut params = Vec::new();
        for param in &function.params {
            params.push(
                match param
                    .annotation
                    .as_ref()
                    .filter(|annotation| self.is_complete(annotation))
                {
                    Some(annotation) => {
                        let ty = self.annotation(annotation, UnitId::NONE)?;
                        self.types.fixed(ty)
                    }
                    None => self.types.open_parameter(param.name.span),
                },
            );
        }
        let result = self.types.open(Some(span));
        if let Some(declared) = function
            .result
            .as_ref()
            .filter(|declared| self.is_complete(declared))
        {
            let declared = self.annotation(declared, UnitId::NONE)?;
            self.types.flow(result, declared);
        }
        let required = function
            .params
            .iter()
            .take_while(|param| param.default.is_none())
            .count();
        Ok(FunctionShape {
            params: Some(params),
            required,
            result,
            used: function.result.is_some(),
        })
    }

    fn closure(
        &mut self,
        occurrence: Occurrence,
        source: Source<'a>,
        signature: Signature,
        gives: Gives,
    ) -> Expr {
        if !self.occurrences.units.contains_key(&occurrence) {
            let span = if let Source::Literal(function) = source {
                function.span
            } else {
                occurrence.span
            };
            let id = self.add_unit(source, span, Some(self.frame.unit));
            let unit = &mut self.units[id];
            unit.signature = Some(signature);
            unit.gives = gives;
            self.types.add_body(signature, id);
            self.occurrences.units.insert(occurrence, id);
        }
        let id = self.occurrences.units[&occurrence];
        let facts = self.lasting_facts();
        let unit = &mut self.units[id];
        let is_redirected = matches!((unit.source, source), (Source::Forward(old), Source::Forward(new)) if old != new);
        if unit.inherited != facts || is_redirected {
            unit.inherited = facts;
            unit.source = source;
            self.types.agenda.wake(id);
        }
        self.frame.uses.push((id, occurrence.span));
        node::node(
            ExprKind::Closure(FunctionId(id.0)),
            self.types.intern(Kind::Function(signature)),
            occurrence.span,
        )
    }

    pub fn not_a_value<T>(&mut self, what: &str, span: Span) -> Checked<T> {
        let written = self.sources.text(span);
        self.fail(Diagnostic::error(
            span,
            format!("`{written}` is {what}, not a value"),
        ))
    }
}
