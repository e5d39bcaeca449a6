//! Whether middleware can await `next`, for which Rust must be able to send all that it holds to
//! another thread.

use crate::ir::{Type, VariableId};
use crate::ownership::program::{
    ClassId, Classes, Expr, ExprKind, Function, Hold, Operation, Part, Stmt, StmtKind, Visit,
    walk_expr, walk_stmt,
};

/// It also must not use `next` again after a call, which uses it up.
pub fn can_await(classes: &Classes, middleware: &Function) -> bool {
    let mut finder = Finder {
        classes,
        next: middleware.params[1].variable,
        has_called: false,
        can_await: true,
    };
    finder.block(&middleware.body);
    finder.can_await
}

struct Finder<'a> {
    classes: &'a Classes,
    next: VariableId,
    has_called: bool,
    can_await: bool,
}

impl Finder<'_> {
    /// The request, if the expression calls `next`.
    fn argument_of<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        let ExprKind::Operation(Operation::CallValue(_), operands) = &expr.kind else {
            return None;
        };
        matches!(operands[0].source().kind, ExprKind::Variable(callee) if callee == self.next)
            .then(|| &operands[1])
    }

    fn is_plain(&self, ty: &Type, class: ClassId) -> bool {
        match ty.core() {
            Type::Array(element) | Type::Map(_, element) => {
                self.classes.hold(class) == Hold::Owned
                    && self.is_plain(&element, self.classes.part(class, Part::Element))
            }
            Type::Model(model) => model.is_builtin() && self.classes.hold(class) == Hold::Owned,
            core => core.is_copy() || matches!(core, Type::Str | Type::Null | Type::Never),
        }
    }
}

impl Visit for Finder<'_> {
    /// Only a call that is a statement's whole value has no temporaries around it.
    fn stmt(&mut self, stmt: &Stmt) {
        if let StmtKind::Let(_, Some(value)) | StmtKind::Return(Some(value)) = &stmt.kind
            && let Some(request) = self.argument_of(value)
        {
            self.can_await &= !self.has_called;
            self.has_called |= matches!(stmt.kind, StmtKind::Let(..));
            return self.expr(request);
        }
        walk_stmt(self, stmt);
    }

    fn expr(&mut self, expr: &Expr) {
        self.can_await &=
            self.is_plain(&expr.ty, expr.class) && !matches!(expr.kind, ExprKind::Guard(..));
        walk_expr(self, expr);
    }
}
