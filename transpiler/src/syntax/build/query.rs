//! Builds a query from its conditions and the clauses of its tail.

use super::Builder;
use crate::diagnostic::Diagnostic;
use crate::lexer::{Kind, Token};
use crate::span::Span;
use crate::syntax::*;

pub enum Clause {
    Order(Vec<Name>, Direction),
    /// `limit` or `offset`.
    Window(Expr),
    Finish,
}

impl Builder<'_> {
    pub fn query(
        &mut self,
        db: Token,
        model: Expr,
        (conditions, _): (Vec<Expr>, Span),
        tail: Vec<(Token, Clause)>,
        end: Token,
    ) -> Expr {
        let order = Vec::new();
        let finish = Finish::All;
        let mut query = Query {
            db: self.name(db),
            model,
            conditions,
            order,
            limit: None,
            offset: None,
            finish,
        };
        let mut finisher = None;
        for (keyword, clause) in tail {
            let word = self.word(keyword);
            if let Some(finisher) = finisher {
                let error =
                    Diagnostic::error(keyword.span, format!("`{word}` cannot follow `{finisher}`"));
                self.report(error.help(format!("`{finisher}` is the last word of a query")));
                break;
            }
            let repeated = match clause {
                Clause::Order(path, direction) => {
                    query.order.push((path, direction));
                    keyword.kind == Kind::OrderBy && query.order.len() > 1
                }
                Clause::Window(amount) if word == "limit" => query.limit.replace(amount).is_some(),
                Clause::Window(amount) => query.offset.replace(amount).is_some(),
                Clause::Finish => {
                    query.finish = match word {
                        "first" => Finish::First,
                        "count" => Finish::Count,
                        _ => Finish::Delete,
                    };
                    finisher.replace(word).is_some()
                }
            };
            if repeated {
                let mut error =
                    Diagnostic::error(keyword.span, format!("this query has `{word}` already"));
                error.help.extend(
                    (word == "orderBy")
                        .then(|| "list the fields with commas: `orderBy a, b desc`".into()),
                );
                self.report(error);
            }
        }
        self.expr(db.span.to(end.span), ExprKind::Query(Box::new(query)))
    }
}
