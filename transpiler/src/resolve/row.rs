//! In a query's conditions `this` is the row. Finds where a script takes it for something else, or
//! leaves it out.

use super::{DeclarationId, Resolver};
use crate::diagnostic::Diagnostic;
use crate::syntax::{Comparison, Expr, ExprKind, Operator};

/// The query whose conditions are being resolved.
#[derive(Clone, Copy)]
pub struct Row {
    /// What the query's model is called, if it is a name.
    pub model: Option<DeclarationId>,
}

impl Resolver<'_, '_> {
    pub(super) fn row_of(&self, model: &Expr) -> Row {
        match &model.kind {
            ExprKind::Name(name) | ExprKind::Member { name, .. } => Row {
                model: self.names.declaration(name.span),
            },
            _ => Row { model: None },
        }
    }

    /// For a name that is not declared.
    pub(super) fn field_hint(&self, name: &str) -> Option<String> {
        let hint = format!("in a query, a field is written `this.{name}`");
        match self
            .surroundings
            .row?
            .model
            .and_then(|model| self.names.fields.get(&model))
        {
            Some(fields) => {
                (name == "_id" || fields.iter().any(|field| field == name)).then_some(hint)
            }
            None => Some(hint),
        }
    }

    /// Is called from the place around the query, where `this` may be an instance.
    pub(super) fn doubt_condition(&mut self, condition: &Expr) {
        let (left, right) = match &condition.kind {
            ExprKind::Not(operand) => return self.doubt_condition(operand),
            ExprKind::Binary(Operator::And | Operator::Or, left, right) => {
                self.doubt_condition(left);
                return self.doubt_condition(right);
            }
            ExprKind::Binary(Operator::Compare(_), left, right) => (&**left, &**right),
            ExprKind::Call(callee, arguments) => match (&callee.kind, &arguments[..]) {
                (ExprKind::Member { base, .. }, [argument]) => (&**base, argument),
                _ => return,
            },
            _ => return,
        };
        let left_fields = fields_in(left);
        let right_fields = fields_in(right);
        let ([ours], [theirs]) = (&left_fields[..], &right_fields[..]) else {
            return;
        };
        let members = self
            .surroundings
            .model
            .filter(|_| self.surroundings.has_this)
            .map(|model| &self.scopes[model].members);
        let are_bare = path_of(left).is_some() && path_of(right).is_some();
        let is_equality = matches!(
            condition.kind,
            ExprKind::Binary(Operator::Compare(Comparison::Equal), ..)
        );
        let own = match members {
            Some(_) if ours == theirs => Some(ours),
            // One field is the instance's and the other is not, so this is meant to join two
            // models.
            Some(members) if is_equality && are_bare => {
                match [ours, theirs].map(|path| members.contains(&path[0])) {
                    [true, false] => Some(ours),
                    [false, true] => Some(theirs),
                    _ => return,
                }
            }
            None if ours == theirs && are_bare => None,
            _ => return,
        };
        let warning = Diagnostic::warning(condition.span, "this compares the row with itself")
            .label("in a query's braces, every `this` is the row");
        self.diagnostics.push(warning.help(match own {
            Some(path) => format!(
                "for the instance's value, write `const wanted = this.{}` before the query, and use `wanted` in it",
                path.join(".")
            ),
            None => "compare the field with a variable, or with another field".into(),
        }));
    }
}

/// The paths of the fields that some arithmetic reads.
fn fields_in(expr: &Expr) -> Vec<Vec<&str>> {
    match &expr.kind {
        ExprKind::Negate(operand) => fields_in(operand),
        ExprKind::Binary(Operator::Arithmetic(_), left, right) => {
            [fields_in(left), fields_in(right)].concat()
        }
        _ => path_of(expr)
            .filter(|path| !path.is_empty())
            .into_iter()
            .collect(),
    }
}

/// The names of `this.a.b`.
fn path_of(expr: &Expr) -> Option<Vec<&str>> {
    match &expr.kind {
        ExprKind::This => Some(Vec::new()),
        ExprKind::Member { base, name, .. } => Some(
            path_of(base)?
                .into_iter()
                .chain([name.text.as_str()])
                .collect(),
        ),
        _ => None,
    }
}
