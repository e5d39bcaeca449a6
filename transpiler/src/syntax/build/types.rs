//! Builds written types.

use super::Builder;
use crate::diagnostic::Diagnostic;
use crate::lexer::Token;
use crate::syntax::*;

impl Builder<'_> {
    pub fn named(module: Option<Name>, name: Name) -> Type {
        let span = module.as_ref().unwrap_or(&name).span.to(name.span);
        Type {
            span,
            kind: TypeKind::Named {
                module,
                name,
                arguments: Vec::new(),
            },
        }
    }

    pub fn generic(&mut self, name: Name, arguments: Vec<Type>, close: Token) -> Type {
        let span = name.span.to(close.span);
        let refusal = match (name.text.as_str(), arguments.len()) {
            ("array", 1) | ("map", 2) => None,
            ("array", _) => Some(("`array` takes one type".into(), "write `array<T>`")),
            ("map", _) => Some(("`map` takes two types".into(), "write `map<Key, Value>`")),
            (other, _) => Some((
                format!("`{other}` takes no types in `<…>`"),
                "only `array<T>` and `map<Key, Value>` do; `T?` is optional, and `T | Error` may fail",
            )),
        };
        if let Some((message, help)) = refusal {
            self.report(Diagnostic::error(span, message).help(help));
        }
        Type {
            span,
            kind: TypeKind::Named {
                module: None,
                name,
                arguments,
            },
        }
    }

    pub fn union(members: Type, last: Type) -> Type {
        let span = members.span.to(last.span);
        let mut members = match members.kind {
            TypeKind::Union(members) => members,
            _ => vec![members],
        };
        members.push(last);
        Type {
            span,
            kind: TypeKind::Union(members),
        }
    }
}
