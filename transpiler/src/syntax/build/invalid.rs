//! Builds what stands in for a statement with a syntax error.

use super::Builder;
use crate::lexer::{Kind, Token};
use crate::span::Span;
use crate::syntax::*;

impl Builder<'_> {
    pub fn invalid(&mut self, span: Span) -> Stmt {
        let start = self
            .tokens
            .partition_point(|token| token.span.start < span.start);
        let end = self
            .tokens
            .partition_point(|token| token.span.start < span.end);
        let written = self.tokens[start..end]
            .iter()
            .filter(|token| token.span.start < token.span.end);
        let tokens: Vec<Token> = written.copied().collect();
        let (declares, rest) = match &tokens[..] {
            [keyword, name, rest @ ..]
                if keyword.kind == Kind::Declare && name.kind == Kind::Name =>
            {
                (Some(self.name(*name)), rest)
            }
            all => (None, all),
        };
        let paths = self.paths(rest);
        Stmt {
            kind: StmtKind::Invalid { declares, paths },
            span,
            notes: Notes::default(),
        }
    }

    fn paths(&mut self, tokens: &[Token]) -> Vec<Expr> {
        let mut paths: Vec<Expr> = Vec::new();
        for (position, &token) in tokens.iter().enumerate() {
            let is_name = token.kind == Kind::Name;
            match tokens[..position] {
                [.., before, dot] if dot.kind == Kind::Dot => {
                    if let Some(base) =
                        paths.pop_if(|base| is_name && base.span.end == before.span.end)
                    {
                        let path = self.member(base, dot, self.name(token));
                        paths.push(path);
                    }
                }
                _ if is_name => paths.push(self.expr(token.span, ExprKind::Name(self.name(token)))),
                _ if token.kind == Kind::Constant && self.word(token) == "this" => {
                    paths.push(self.literal(token))
                }
                _ => {}
            }
        }
        paths
    }
}
