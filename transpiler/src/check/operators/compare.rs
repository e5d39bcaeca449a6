//! Equality and order.
//!
//! ```text
//! count == 2.5    Equal(IntToFloat(count), 2.5)
//! ```

use super::type_tests::Sought;
use crate::check::node::{self, Typed, boolean, comparison, effects, not, sequence, to_float};
use crate::check::types::{Kind, Ty};
use crate::check::{Checked, Checker};
use crate::diagnostic::Diagnostic;
use crate::ir::{Comparison, Expr, ExprKind};
use crate::span::Span;

impl Checker<'_> {
    pub fn compare(
        &mut self,
        operator: Comparison,
        left: Expr,
        right: Expr,
        span: Span,
    ) -> Checked {
        if matches!(operator, Comparison::Equal | Comparison::NotEqual) {
            return self.equality(operator, left, right, span);
        }
        let orderable = |checker: &mut Self, left: Ty, right: Ty| {
            let is_text = |ty| ty == Ty::STR || ty == Ty::JSON;
            let is_number = |ty: Ty| ty.is_number() || ty == Ty::JSON;
            (is_text(left) && is_text(right))
                || (is_number(left) && is_number(right))
                || checker
                    .common_library_type(left, right)
                    .is_some_and(|ty| checker.is_declared(ty, |row| row.ordered))
        };
        let (left, right) = self.numbers_as_floats(left, right)?;
        let types = (left.ty(), right.ty());
        let compared = self.each_pair(left, right, orderable, |checker, left, right| {
            let ty = match (left.ty(), right.ty()) {
                (one, other) if one == other => one,
                (one, other) if let Some(ty) = checker.common_library_type(one, other) => ty,
                (Ty::STR, _) | (_, Ty::STR) => Ty::STR,
                _ => Ty::FLOAT,
            };
            Ok(comparison(
                operator,
                checker.convert(left, ty)?,
                checker.convert(right, ty)?,
                span,
            ))
        });
        compared.unwrap_or_else(|| {
            let message = format!(
                "{} and {} have no order",
                self.quoted(types.0),
                self.quoted(types.1)
            );
            self.fail(
                Diagnostic::error(span, message)
                    .help("`<` and its like compare two numbers or two strings"),
            )
        })
    }

    /// An order between `integer | float` and another number needs no case for each member.
    fn numbers_as_floats(&mut self, left: Expr, right: Expr) -> Checked<(Expr, Expr)> {
        let numbers = self.types.or(Ty::INT, Ty::FLOAT);
        let [left, right] = [left, right].map(|side| {
            if side.ty() == numbers {
                self.convert(side, Ty::FLOAT)
            } else {
                Ok(side)
            }
        });
        Ok((left?, right?))
    }

    fn equality(&mut self, operator: Comparison, left: Expr, right: Expr, span: Span) -> Checked {
        let signed = |equal: Expr| {
            if operator == Comparison::Equal {
                equal
            } else {
                not(equal)
            }
        };
        let left = self.retested(left);
        let right = self.retested(right);
        if left.ty() == Ty::NULL || right.ty() == Ty::NULL {
            let mut stmts = Vec::new();
            let (nothing, subject) = if left.ty() == Ty::NULL {
                (left, right)
            } else if node::is_inert(&right) {
                (right, left)
            } else {
                (right, self.bind("left", left, &mut stmts))
            };
            stmts.extend(effects(nothing));
            return Ok(sequence(
                stmts,
                signed(self.test(subject, Sought::Type(Ty::NULL)).expr),
            ));
        }
        if let Some(ty) = self.common_library_type(left.ty(), right.ty()) {
            return Ok(comparison(
                operator,
                self.convert(left, ty)?,
                self.convert(right, ty)?,
                span,
            ));
        }
        [left.ty(), right.ty()]
            .into_iter()
            .for_each(|ty| self.note_compared(ty));
        let ours = self.types.members(left.ty());
        let theirs = self.types.members(right.ty());
        let mut can_meet = false;
        let mut needs_json = false;
        let mut needs_floats = false;
        for &one in &ours {
            for &other in &theirs {
                let are_containers = matches!(
                    (self.types.kind(one), self.types.kind(other)),
                    (Kind::Array(_), Kind::Array(_)) | (Kind::Map(..), Kind::Map(..))
                );
                let are_alike = self.types.alike(one, other);
                if are_alike {
                    self.types.unify(one, other);
                }
                let has_json = (one == Ty::JSON && other != Ty::ERROR)
                    || (other == Ty::JSON && one != Ty::ERROR);
                can_meet |= are_alike
                    || are_containers
                    || has_json
                    || (one.is_number() && other.is_number());
                needs_floats |= one != other && one.is_number() && other.is_number();
                needs_json |= are_containers && (!are_alike || self.mixes_numbers(one));
            }
        }
        if !can_meet {
            self.warn_of_unequal(&left, &right, span);
            let stmts = [left, right].into_iter().flat_map(effects).collect();
            return Ok(sequence(stmts, signed(boolean(false, span))));
        }
        if let Some(equal) = self
            .equals_constant(&left, &right, span)
            .or_else(|| self.equals_constant(&right, &left, span))
        {
            return Ok(signed(equal));
        }
        let mut ty = self.types.union([
            left.ty(),
            right.ty(),
            if needs_json { Ty::JSON } else { Ty::NEVER },
        ]);
        // An instance equals the JSON that it would be written as.
        let as_json = self.types.all_json(ty);
        let functions = self
            .types
            .filter(ty, |_, kind| matches!(kind, Kind::Function(_)));
        ty = self.types.or(as_json, functions);
        if needs_floats {
            ty = self.types.without(ty, Ty::INT);
        }
        Ok(comparison(
            operator,
            self.convert(left, ty)?,
            self.convert(right, ty)?,
            span,
        ))
    }

    /// Compares a union that is an enum in Rust with a literal, without making one of that.
    fn equals_constant(&mut self, union: &Expr, constant: &Expr, span: Span) -> Option<Expr> {
        let core = self.types.filter(union.ty(), |member, _| {
            member != Ty::NULL && member != Ty::ERROR
        });
        if !matches!(constant.kind, ExprKind::Literal(_))
            || !self.types.is_union(core)
            || self.types.has(core, Ty::JSON)
        {
            return None;
        }
        let wanted = constant.ty();
        let partners = self.types.filter(core, |member, _| {
            member == wanted || (member.is_number() && wanted.is_number())
        });
        let mut stmts = Vec::new();
        let union = self.repeatable("value", union.clone(), &mut stmts);
        let tests = self.types.members(partners).into_iter().map(|member| {
            let (ours, theirs) =
                Self::balanced(self.narrow(union.clone(), member), constant.clone());
            node::and(
                node::is(union.clone(), member),
                comparison(Comparison::Equal, ours, theirs, span),
            )
        });
        Some(sequence(stmts, tests.reduce(node::or)?))
    }

    /// Whether it holds both integers and floats, of which Rust's own equality would tell `1` from
    /// `1.0`.
    fn mixes_numbers(&mut self, container: Ty) -> bool {
        let (Kind::Array(contents) | Kind::Map(_, contents)) = self.types.kind(container) else {
            return false;
        };
        let contents = self.types.read(contents);
        let members = self.types.members(contents);
        let is_plain =
            |member: &Ty| member.is_number() || [Ty::NULL, Ty::BOOL, Ty::STR].contains(member);
        members.contains(&Ty::INT) && members.contains(&Ty::FLOAT) && members.iter().all(is_plain)
    }

    fn warn_of_unequal(&mut self, left: &Expr, right: &Expr, span: Span) {
        // In a function without annotations, another specialisation may well make sense of it.
        if !self.is_specialised() {
            let message = format!(
                "{} is never equal to {}",
                self.quoted(left.ty()),
                self.quoted(right.ty())
            );
            self.frame
                .diagnostics
                .push(Diagnostic::warning(span, message).help("convert one side first"));
        }
    }

    /// Both numbers as floats, unless both are integers.
    pub fn balanced(left: Expr, right: Expr) -> (Expr, Expr) {
        if left.ty() == right.ty() {
            (left, right)
        } else {
            (to_float(left), to_float(right))
        }
    }
}
