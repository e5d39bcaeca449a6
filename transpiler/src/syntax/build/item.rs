//! Builds functions, models and enums.

use rustc_hash::FxHashMap;

use super::Builder;
use super::literal::unquote;
use crate::diagnostic::Diagnostic;
use crate::lexer::Token;
use crate::span::Span;
use crate::syntax::*;

/// `@name` or `@name("argument")`.
pub struct Annotation {
    pub name: Name,
    pub argument: Option<Token>,
    pub span: Span,
}

/// A member of a model.
pub enum Item {
    Field {
        field: Field,
        span: Span,
        /// The marks after its type, up to the end of the last one's name or argument.
        trailing: Option<Span>,
    },
    Method(Method),
    Refused(Span),
}

impl Builder<'_> {
    pub fn function(
        &mut self,
        keyword: Token,
        params: Vec<Param>,
        result: Option<Type>,
        body: Block,
    ) -> Function {
        self.require_distinct(
            params
                .iter()
                .map(|param| &param.name)
                .filter(|name| name.text != "_"),
            "function",
        );
        let mut after_default = params.iter().skip_while(|param| param.default.is_none());
        if let Some(Param { name, .. }) = after_default.find(|param| param.default.is_none()) {
            let message = format!(
                "`{}` needs a default, because a parameter before it has one",
                name.text
            );
            self.report(
                Diagnostic::error(name.span, message).help("put the parameters with defaults last"),
            );
        }
        Function {
            span: keyword.span.to(body.span),
            params,
            result,
            body,
        }
    }

    pub fn field(
        &mut self,
        before: Vec<Annotation>,
        name: Name,
        annotation: Type,
        after: Vec<Annotation>,
    ) -> Item {
        let first = before.first().map_or(name.span, |first| first.span);
        let span = first.to(after.last().map_or(annotation.span, |last| last.span));
        let trailing = after.first().zip(after.last());
        let trailing = trailing.map(|(first, last)| {
            first
                .span
                .to(last.argument.map_or(last.span, |old| old.span))
        });
        let mut field = Field {
            name,
            annotation,
            id: false,
            index: false,
            unique: false,
            was: None,
            docs: Vec::new(),
        };
        for Annotation {
            name,
            argument,
            span,
        } in before.into_iter().chain(after)
        {
            match (name.text.as_str(), argument) {
                ("id", None) => field.id = true,
                ("index", None) => field.index = true,
                ("unique", None) => field.unique = true,
                ("was", Some(old)) if field.was.is_none() => {
                    field.was = Some(unquote(self.word(old)))
                }
                ("was", Some(_)) => {
                    self.report(Diagnostic::error(span, "a field can have only one `@was`"))
                }
                ("was", None) => {
                    self.report(
                        Diagnostic::error(span, "`@was` needs the old name")
                            .help("write `@was(\"name\")`"),
                    );
                }
                (known @ ("id" | "index" | "unique"), Some(_)) => {
                    self.report(Diagnostic::error(
                        span,
                        format!("`@{known}` takes no argument"),
                    ));
                }
                (unknown, _) => {
                    let error =
                        Diagnostic::error(span, format!("there is no annotation `@{unknown}`"));
                    self.report(
                        error.help(
                            "a field can have `@id`, `@index`, `@unique` and `@was(\"old\")`",
                        ),
                    );
                }
            }
        }
        Item::Field {
            field,
            span,
            trailing,
        }
    }

    pub fn method(&mut self, annotations: Vec<Annotation>, name: Name, value: Expr) -> Item {
        if let Some(first) = annotations.first() {
            self.report(Diagnostic::error(
                first.span,
                "only a field can have an annotation",
            ));
        }
        let ExprKind::Function(function) = value.kind else {
            let error = Diagnostic::error(
                value.span,
                format!("the method `{}` must be a function", name.text),
            );
            self.report(error.help(format!(
                "a field is written `{}: type`, and has no default value",
                name.text
            )));
            return Item::Refused(name.span.to(value.span));
        };
        Item::Method(Method {
            name,
            function: *function,
            docs: Vec::new(),
        })
    }

    pub fn model(&mut self, keyword: Token, (items, braces): (Vec<Item>, Span)) -> Expr {
        items
            .windows(2)
            .for_each(|pair| self.doubt_marks(&pair[0], &pair[1]));
        let spans = items.iter().map(|item| match item {
            Item::Field { span, .. } | Item::Refused(span) => *span,
            Item::Method(method) => method.name.span.to(method.function.span),
        });
        let docs = self.docs(spans.collect(), braces);
        let mut model = Model::default();
        for (item, docs) in items.into_iter().zip(docs) {
            match item {
                Item::Field { field, .. } => model.fields.push(Field { docs, ..field }),
                Item::Method(method) if method.name.text == "constructor" => {
                    model.constructors.push(Method { docs, ..method });
                }
                Item::Method(method) => model.methods.push(Method { docs, ..method }),
                Item::Refused(_) => {}
            }
        }
        let fields = model.fields.iter().map(|field| &field.name);
        self.require_distinct(
            fields.chain(model.methods.iter().map(|method| &method.name)),
            "model",
        );
        self.expr(keyword.span.to(braces), ExprKind::Model(Box::new(model)))
    }

    /// A mark between two fields on one line belongs to the earlier, and can be read as the
    /// later's.
    fn doubt_marks(&mut self, earlier: &Item, later: &Item) {
        let Item::Field {
            field: owner,
            trailing: Some(marks),
            ..
        } = earlier
        else {
            return;
        };
        let Item::Field {
            field: next, span, ..
        } = later
        else {
            return;
        };
        if self.text[marks.end as usize..span.start as usize].contains([',', ';', '\n']) {
            return;
        }
        let owner = &owner.name.text;
        let next = &next.name.text;
        let warning = Diagnostic::warning(
            *marks,
            format!("this mark belongs to `{owner}`, and not to `{next}`"),
        );
        self.report(warning.help(format!(
            "put a comma before it to mark `{next}`, or after it to mark `{owner}`"
        )));
    }

    pub fn enumeration(
        &mut self,
        keyword: Token,
        (mut members, braces): (Vec<EnumMember>, Span),
    ) -> Expr {
        let span = keyword.span.to(braces);
        if members.is_empty() && !self.recovering {
            self.report(Diagnostic::error(span, "an enum needs at least one member"));
        }
        self.require_distinct(members.iter().map(|member| &member.name), "enum");
        let docs = self.docs(
            members
                .iter()
                .map(|member| member.name.span.to(member.value.span))
                .collect(),
            braces,
        );
        for (member, docs) in members.iter_mut().zip(docs) {
            member.docs = docs;
        }
        self.expr(span, ExprKind::Enum(members))
    }

    fn docs(&mut self, members: Vec<Span>, braces: Span) -> Vec<Vec<String>> {
        let (notes, closing) = self.comments.distribute(&members, braces);
        let mut docs: Vec<Vec<String>> = notes
            .into_iter()
            .map(|notes| notes.above.into_iter().chain(notes.beside).collect())
            .collect();
        if let Some(last) = docs.last_mut() {
            last.extend(closing);
        }
        docs
    }

    fn require_distinct<'n>(&mut self, names: impl Iterator<Item = &'n Name>, owner: &str) {
        let mut seen: FxHashMap<&str, Span> = FxHashMap::default();
        for name in names {
            if let Some(other) = seen.insert(&name.text, name.span) {
                let message = format!("`{}` is declared twice in this {owner}", name.text);
                self.report(
                    Diagnostic::error(other.max(name.span), message)
                        .related(other.min(name.span), "first here"),
                );
            }
        }
    }
}
