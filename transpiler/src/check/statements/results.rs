//! How results leave a unit: by `return`, by `try`, or at its end.
//!
//! ```text
//! try fs.readFile(path)    adds `Error` to the result of the function around it
//! ```

use crate::builtins::Builtin;
use crate::check::node::{self, Typed, builtin, effects, fault, null, statements};
use crate::check::types::{Slot, Ty};
use crate::check::units::{Gives, Outlet, Source};
use crate::check::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind, Stmt, StmtKind};
use crate::span::Span;
use crate::syntax;

impl<'a> Checker<'a> {
    pub fn run_to_end(
        &mut self,
        block: &'a syntax::Block,
        function: Option<&'a syntax::Function>,
        stmts: &mut Vec<Stmt>,
    ) -> Checked<()> {
        let want = if self.returns_value() {
            Want::Result
        } else {
            Want::Nothing
        };
        stmts.extend(self.block(block, want).block.stmts);
        if self.frame.flow.is_dead {
            return Ok(());
        }
        let end = Span {
            start: block.span.end.saturating_sub(1),
            ..block.span
        };
        let end = if function.is_some() {
            end
        } else {
            Span {
                start: 0,
                end: 0,
                ..self.unit().span
            }
        };
        if let (
            Some(declared),
            Some(syntax::Function {
                result: Some(written),
                ..
            }),
        ) = (self.frame.outlet.declared, function)
            && !self.allows_null(declared)
        {
            let message = format!(
                "this function must return {} on every path",
                self.quoted(declared)
            );
            let error = Diagnostic::error(written.span, message)
                .related(end, "it can get here without a `return`");
            return self
                .fail(error.help("return a value at the end, or add `?` to the result type"));
        }
        if self.unit().gives == Gives::Reply {
            let warning = Diagnostic::warning(end, "this handler can end without a response");
            self.frame
                .diagnostics
                .push(warning.label("the request then gets a 500"));
            return Err(Halt::diverges(fault("the handler gave no response", end)));
        }
        let mut ending = self.give(null(end), end)?;
        if matches!(
            ending.last(),
            Some(Stmt {
                kind: StmtKind::Return(None),
                ..
            })
        ) {
            ending.pop();
        }
        stmts.extend(ending);
        Ok(())
    }

    /// Whether anything looks at what the unit returns.
    fn returns_value(&mut self) -> bool {
        match self.frame.outlet {
            Outlet {
                declared: Some(declared),
                ..
            } => declared != Ty::NULL,
            Outlet {
                slot: Some(slot), ..
            } => {
                self.unit().gives != Gives::Value
                    || self.types.is_open(slot)
                    || self.types.read(slot) != Ty::NULL
            }
            Outlet { slot: None, .. } => false,
        }
    }

    pub fn result_want(&mut self) -> Want {
        let outlet = self.frame.outlet;
        match outlet {
            Outlet {
                declared: Some(declared),
                ..
            } => Want::Declared(declared),
            _ if !self.returns_value() => Want::Nothing,
            Outlet {
                slot: Some(slot), ..
            } if self.unit().gives == Gives::Value => self.want_for(slot),
            _ => Want::Value,
        }
    }

    /// The statements that return a value.
    pub fn give(&mut self, mut value: Expr, span: Span) -> Checked<Vec<Stmt>> {
        let mut stmts = Vec::new();
        let is_builtin_error = self.may_be_builtin_error(&value);
        if let Some(declared) = self.frame.outlet.declared {
            value = self.convert(value, declared)?;
        }
        value = self.check_ensures(value, span, &mut stmts);
        let outlet = self.frame.outlet.slot.filter(|&slot| {
            self.unit().gives != Gives::Value
                || self.types.is_open(slot)
                || self.types.read(slot) != Ty::NULL
        });
        let Some(slot) = outlet else {
            stmts.extend(effects(self.dropped(value)));
            stmts.push(Stmt::new(StmtKind::Return(None), span));
            return Ok(stmts);
        };
        if is_builtin_error {
            self.types.raise(self.unit().passes_error);
        }
        let value = self
            .shape_result(value, slot)
            .and_then(|value| self.convert_into(value, slot));
        let value = value.map_err(|halt| halt.after(stmts.clone()))?;
        if value.ty() == Ty::NULL {
            stmts.extend(effects(value));
            stmts.push(Stmt::new(StmtKind::Return(None), span));
        } else {
            stmts.push(Stmt::new(StmtKind::Return(Some(value)), span));
        }
        Ok(stmts)
    }

    fn shape_result(&mut self, value: Expr, slot: Slot) -> Checked {
        let may_fail = self.types.has(value.ty(), Ty::ERROR);
        if may_fail {
            self.admit_error(slot);
        }
        match self.unit().gives {
            Gives::Value | Gives::Reply => Ok(value),
            Gives::Truth => {
                self.doubt_test(&value, value.span);
                Ok(self.truthy(value))
            }
            Gives::SortKey => self.sort_key(value),
            Gives::Outcome => {
                let groups = [
                    self.types.common(value.ty(), Ty::ERROR),
                    self.types.without(value.ty(), Ty::ERROR),
                ];
                if self.types.without(groups[1], Ty::NULL) == Ty::NEVER {
                    return Ok(value);
                }
                let groups: Vec<Ty> = groups
                    .into_iter()
                    .filter(|&group| group != Ty::NEVER)
                    .collect();
                self.split(value, &groups, |_, part| {
                    let span = part.span;
                    Ok(if part.ty() == Ty::ERROR {
                        part
                    } else {
                        node::sequence(effects(part), null(span))
                    })
                })
            }
        }
    }

    fn admit_error(&mut self, slot: Slot) {
        if matches!(self.unit().gives, Gives::Reply | Gives::Outcome) {
            let usual = self.types.peek(slot);
            let fallible = self.types.or(usual, Ty::ERROR);
            self.types.dictate(slot, fallible);
        } else {
            self.types.flow(slot, Ty::ERROR);
        }
    }

    /// `try value`
    pub fn propagate(&mut self, value: Expr, span: Span) -> Checked {
        if !self.types.has(value.ty(), Ty::ERROR) {
            return Ok(value);
        }
        let rest = self.types.without(value.ty(), Ty::ERROR);
        match self.unit().source {
            Source::Named(definition) => self.types.raise(self.definition(definition).used),
            Source::Literal(_) => self
                .unit()
                .signature
                .into_iter()
                .for_each(|own| self.types.use_result(own)),
            _ if rest == Ty::NEVER => {
                let message = node::node(ExprKind::Field(Box::new(value), 0), Ty::STR, span);
                return Err(Halt::diverges(builtin(
                    Builtin::Fault,
                    vec![message],
                    Ty::NEVER,
                    span,
                )));
            }
            _ => return Ok(builtin(Builtin::OrFault, vec![value], rest, span)),
        }
        if self.may_be_builtin_error(&value) {
            self.types.raise(self.unit().passes_error);
        }
        self.frame
            .outlet
            .slot
            .into_iter()
            .for_each(|slot| self.admit_error(slot));
        let result = self.outlet_type();
        if let Some(lacking) = self
            .frame
            .outlet
            .declared
            .into_iter()
            .chain([result])
            .find(|&ty| !self.types.has(ty, Ty::ERROR))
        {
            let message = format!(
                "`try` returns an `Error`, but this function gives {}",
                self.quoted(lacking)
            );
            let help = "add `| Error` to its result type, or deal with the error here by `is Error` or `??`";
            self.frame
                .diagnostics
                .push(Diagnostic::error(span, message).help(help));
        }
        if rest == Ty::NEVER || result == Ty::ERROR {
            return self.propagate_by_hand(value, rest, span);
        }
        Ok(node::node(ExprKind::Try(Box::new(value)), rest, span))
    }

    /// For the two cases in which a side of `try` is not a union.
    fn propagate_by_hand(&mut self, value: Expr, rest: Ty, span: Span) -> Checked {
        let groups: Vec<Ty> = [Ty::ERROR, rest]
            .into_iter()
            .filter(|&group| group != Ty::NEVER)
            .collect();
        self.split(value, &groups, |checker, part| {
            if part.ty() != Ty::ERROR {
                return Ok(part);
            }
            let stmts = checker.give(part, span)?;
            Err(Halt::diverges(node::node(
                ExprKind::Block(statements(stmts)),
                Ty::NEVER,
                span,
            )))
        })
    }
}
