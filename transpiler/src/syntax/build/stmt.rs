//! Builds statements and blocks.

use super::expr::arithmetic;
use super::literal::unquote;
use super::{Builder, composed_name};
use crate::diagnostic::Diagnostic;
use crate::lexer::{Kind, Token, import_name, is_name};
use crate::span::Span;
use crate::syntax::*;

impl Builder<'_> {
    pub fn block(&mut self, (mut stmts, span): (Vec<Stmt>, Span)) -> Block {
        let spans: Vec<Span> = stmts.iter().map(|stmt| stmt.span).collect();
        let (notes, closing_comments) = self.comments.distribute(&spans, span);
        for (stmt, notes) in stmts.iter_mut().zip(notes) {
            stmt.notes = notes;
        }
        Block {
            stmts,
            closing_comments,
            span,
        }
    }

    pub fn stmt(keyword: Token, last: Span, kind: StmtKind) -> Stmt {
        Stmt {
            kind,
            span: keyword.span.to(last),
            notes: Notes::default(),
        }
    }

    pub fn evaluate(expr: Expr) -> Stmt {
        Stmt {
            span: expr.span,
            kind: StmtKind::Expr(expr),
            notes: Notes::default(),
        }
    }

    pub fn import(&mut self, keyword: Token, path: Token, alias: Option<Name>) -> Stmt {
        let written = self.word(path);
        let text = if written.starts_with('"') {
            unquote(written)
        } else {
            written.to_owned()
        };
        let name = alias.unwrap_or_else(|| composed_name(import_name(&text), path.span));
        let import = Import {
            path: Name {
                text,
                span: path.span,
            },
            name,
        };
        if import.is_file() && !is_name(&import.name.text) {
            let error = Diagnostic::error(
                path.span,
                format!("`{}` cannot be the name of a module", import.name.text),
            );
            self.report(error.help(format!("give it one: `import {written} as name`")));
        }
        Self::stmt(keyword, import.name.span, StmtKind::Import(import))
    }

    pub fn declare(
        &mut self,
        keyword: Token,
        name: Name,
        annotation: Option<Type>,
        mut value: Option<Expr>,
    ) -> Stmt {
        let last = value
            .as_ref()
            .map(|value| value.span)
            .or(annotation.as_ref().map(|ty| ty.span))
            .unwrap_or(name.span);
        let mut constant = self.word(keyword) == "const";
        match &value {
            Some(Expr {
                kind: ExprKind::Model(_) | ExprKind::Enum(_) | ExprKind::Type(_),
                ..
            }) => constant = true,
            None if constant => {
                self.report(Diagnostic::error(
                    name.span,
                    format!("the constant `{}` needs a value", name.text),
                ));
            }
            None if annotation.is_none() => value = Some(self.expr(name.span, ExprKind::Null)),
            Some(_) | None => {}
        }
        Self::stmt(
            keyword,
            last,
            StmtKind::Declare {
                constant,
                name,
                annotation,
                value,
            },
        )
    }

    pub fn external(
        &mut self,
        keyword: Token,
        declare: Token,
        name: Name,
        annotation: Type,
    ) -> Stmt {
        if self.word(declare) != "const" {
            self.report(
                Diagnostic::error(declare.span, "what Rust supplies is constant")
                    .help("write `extern const`"),
            );
        }
        Self::stmt(
            keyword,
            annotation.span,
            StmtKind::Extern { name, annotation },
        )
    }

    pub fn assign(&mut self, target: Expr, sign: Token, value: Expr) -> Stmt {
        let refusal = match &target.kind {
            ExprKind::Member { optional: true, .. } => Some("a field that is reached with `?.`"),
            ExprKind::Index(_, index) if matches!(index.kind, ExprKind::Range { .. }) => {
                Some("a slice")
            }
            ExprKind::Name(_) | ExprKind::Member { .. } | ExprKind::Index(..) => None,
            _ => Some("this"),
        };
        if let Some(what) = refusal {
            let error = Diagnostic::error(target.span, format!("cannot assign to {what}"));
            self.report(error.help("assign to a variable, a field, or one element"));
        }
        let op =
            (sign.kind == Kind::Update).then(|| arithmetic(self.word(sign).trim_end_matches('=')));
        Stmt {
            span: target.span.to(value.span),
            kind: StmtKind::Assign { target, op, value },
            notes: Notes::default(),
        }
    }

    pub fn jump(&self, keyword: Token) -> Stmt {
        let kind = if self.word(keyword) == "break" {
            StmtKind::Break
        } else {
            StmtKind::Continue
        };
        Self::stmt(keyword, keyword.span, kind)
    }

    pub fn claim(&self, keyword: Token, condition: Expr) -> Stmt {
        let kind = match self.word(keyword) {
            "require" => StmtKind::Require,
            "ensure" => StmtKind::Ensure,
            _ => StmtKind::Assert,
        };
        Self::stmt(keyword, condition.span, kind(condition))
    }

    pub fn test(&self, keyword: Token, name: Token, body: Block) -> Stmt {
        let name = Name {
            text: unquote(self.word(name)),
            span: name.span,
        };
        Self::stmt(keyword, body.span, StmtKind::Test { name, body })
    }
}
