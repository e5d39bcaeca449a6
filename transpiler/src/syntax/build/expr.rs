//! Builds operators, `if` and `switch`.

use super::Builder;
use crate::diagnostic::Diagnostic;
use crate::lexer::Token;
use crate::span::Span;
use crate::syntax::*;

impl Builder<'_> {
    pub fn binary(&mut self, left: Expr, sign: Token, right: Expr) -> Expr {
        let operator = match self.word(sign) {
            "||" => Operator::Or,
            "&&" => Operator::And,
            "??" => Operator::Coalesce,
            "==" | "=" => Operator::Compare(Comparison::Equal),
            "!=" => Operator::Compare(Comparison::NotEqual),
            "<" => Operator::Compare(Comparison::Less),
            "<=" => Operator::Compare(Comparison::LessOrEqual),
            ">" => Operator::Compare(Comparison::Greater),
            ">=" => Operator::Compare(Comparison::GreaterOrEqual),
            sign => Operator::Arithmetic(arithmetic(sign)),
        };
        let span = left.span.to(right.span);
        if operator == Operator::Arithmetic(Arithmetic::Power) && !left.parenthesized {
            self.warn_of_grouping(&left, sign.span);
        }
        self.expr(
            span,
            ExprKind::Binary(operator, Box::new(left), Box::new(right)),
        )
    }

    /// `**` groups unlike the power of mathematics.
    fn warn_of_grouping(&mut self, base: &Expr, sign: Span) {
        let (message, help) = match base.kind {
            ExprKind::Binary(..) => (
                "`a ** b ** c` means `(a ** b) ** c`",
                "add parentheses: `(a ** b) ** c` or `a ** (b ** c)`",
            ),
            _ if self.text[base.span.start as usize..].starts_with('-') => (
                "`-a ** b` means `(-a) ** b`",
                "add parentheses: `(-a) ** b` or `-(a ** b)`",
            ),
            _ => return,
        };
        self.report(Diagnostic::warning(sign, message).help(help));
    }

    pub fn range(&mut self, start: Option<Expr>, dots: Token, end: Option<Expr>) -> Expr {
        let bound = |bound: &Option<Expr>| bound.as_ref().map_or(dots.span, |expr| expr.span);
        let span = bound(&start).to(bound(&end));
        let inclusive = self.word(dots) == "..=" && end.is_some();
        self.expr(
            span,
            ExprKind::Range {
                start: start.map(Box::new),
                end: end.map(Box::new),
                inclusive,
            },
        )
    }

    pub fn member(&mut self, base: Expr, dot: Token, name: Name) -> Expr {
        let optional = self.word(dot) == "?.";
        self.expr(
            base.span.to(name.span),
            ExprKind::Member {
                base: Box::new(base),
                name,
                optional,
            },
        )
    }

    pub fn parenthesize(&self, inner: Expr, span: Span) -> Expr {
        Expr {
            span,
            parenthesized: true,
            ..inner
        }
    }

    pub fn conditional(
        &mut self,
        keyword: Token,
        condition: Expr,
        then: Block,
        mut otherwise: Option<Block>,
    ) -> Expr {
        if let Some(otherwise) = &mut otherwise {
            self.lead_into(otherwise, then.span.end);
        }
        let span = keyword.span.to(otherwise.as_ref().unwrap_or(&then).span);
        self.expr(span, ExprKind::If(Box::new(condition), then, otherwise))
    }

    pub fn else_if(conditional: Expr) -> Block {
        Block {
            span: conditional.span,
            stmts: vec![Self::evaluate(conditional)],
            closing_comments: Vec::new(),
        }
    }

    pub fn switch(
        &mut self,
        keyword: Token,
        subject: Expr,
        (cases, braces): (Vec<(Token, Case)>, Span),
    ) -> Expr {
        let mut switch = Switch {
            subject,
            cases: Vec::new(),
            default: None,
        };
        let spans: Vec<Span> = cases
            .iter()
            .map(|(keyword, case)| keyword.span.to(case.body.span))
            .collect();
        let (notes, closing) = self.comments.distribute(&spans, braces);
        let mut closing = Some(closing);
        for (index, ((keyword, mut case), notes)) in cases.into_iter().zip(notes).enumerate() {
            open_with(
                &mut case.body,
                notes.above.into_iter().chain(notes.beside).collect(),
            );
            case.body.closing_comments.extend(
                closing
                    .take_if(|_| index + 1 == spans.len())
                    .unwrap_or_default(),
            );
            if !case.patterns.is_empty() {
                switch.cases.push(case);
            } else if switch.default.replace(case.body).is_some() {
                self.report(Diagnostic::error(
                    keyword.span,
                    "this `switch` has a `default` already",
                ));
            }
        }
        self.expr(keyword.span.to(braces), ExprKind::Switch(Box::new(switch)))
    }

    /// Moves the comments around an `else` into the branch that they describe.
    fn lead_into(&mut self, branch: &mut Block, from: u32) {
        let lines = self.comments.take(from, branch.span.start);
        match branch.stmts.as_mut_slice() {
            [
                Stmt {
                    kind:
                        StmtKind::Expr(Expr {
                            kind: ExprKind::If(_, then, _),
                            ..
                        }),
                    span,
                    ..
                },
            ] if *span == branch.span => {
                open_with(then, lines);
            }
            _ => open_with(branch, lines),
        }
    }
}

fn open_with(block: &mut Block, lines: Vec<String>) {
    let existing = match block.stmts.first_mut() {
        Some(first) => &mut first.notes.above,
        None => &mut block.closing_comments,
    };
    existing.splice(..0, lines);
}

pub fn arithmetic(sign: &str) -> Arithmetic {
    match sign {
        "+" => Arithmetic::Add,
        "-" => Arithmetic::Subtract,
        "*" => Arithmetic::Multiply,
        "/" => Arithmetic::Divide,
        "//" => Arithmetic::Quotient,
        "%" => Arithmetic::Remainder,
        "**" => Arithmetic::Power,
        _ => unreachable!("`{sign}` is not an arithmetic operator"),
    }
}
