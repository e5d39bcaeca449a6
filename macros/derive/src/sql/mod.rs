//! Parses the closed subset of SQL that `query!` takes.

mod lexer;
mod term;

use lexer::Token;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use term::Term;

/// What the tokens made here refer to.
pub struct Context<'a> {
    pub support: TokenStream,
    pub model: TokenStream,
    /// The variable that has each parameter's kind.
    pub parameters: &'a [Ident],
    pub span: Span,
}

pub struct Clauses {
    /// A constant of the runtime's `Clauses`.
    pub tree: TokenStream,
    pub checks: Vec<TokenStream>,
    /// For each parameter, whether the text names it.
    pub used: Vec<bool>,
}

pub fn parse(text: &str, context: &Context) -> Parsed<Clauses> {
    Parser {
        tokens: lexer::tokens(text)?,
        position: 0,
        used: vec![false; context.parameters.len()],
        context,
    }
    .clauses()
}

type Parsed<T> = Result<T, String>;

/// A column with one of these names goes in double quotes.
const KEYWORDS: [&str; 15] = [
    "AND", "ASC", "BY", "DESC", "FALSE", "IN", "IS", "LIMIT", "NOT", "NULL", "OFFSET", "OR",
    "ORDER", "TRUE", "WHERE",
];

/// Each operator as it is written, with the runtime's name for it.
type Operators = &'static [(&'static str, &'static str)];

const ORDERINGS: Operators = &[
    ("<", "Less"),
    ("<=", "LessOrEqual"),
    (">", "Greater"),
    (">=", "GreaterOrEqual"),
];
const TEXT_TESTS: Operators = &[
    ("starts_with", "StartsWith"),
    ("ends_with", "EndsWith"),
    ("contains", "Contains"),
];

struct Parser<'a> {
    tokens: Vec<Token>,
    position: usize,
    used: Vec<bool>,
    context: &'a Context<'a>,
}

impl Parser<'_> {
    fn clauses(mut self) -> Parsed<Clauses> {
        let mut checks = Vec::new();
        let condition = self.clause("WHERE", Self::disjunction, "condition", &mut checks)?;
        let mut order = Vec::new();
        if self.eat("ORDER") {
            self.expect("BY")?;
            while order.is_empty() || self.eat(",") {
                let Term { tree, check } = self.column()?;
                let descending = !self.eat("ASC") && self.eat("DESC");
                checks.push(self.context.check("sort_key", [check]));
                order.push(quote!((#tree, #descending)));
            }
        }
        let limit = self.clause("LIMIT", Self::amount, "amount", &mut checks)?;
        let offset = self.clause("OFFSET", Self::amount, "amount", &mut checks)?;
        if *self.next() != Token::End {
            let found = self.next();
            return Err(format!(
                "unexpected {found}; the clauses are WHERE, ORDER BY, LIMIT and OFFSET, in that order"
            ));
        }
        let support = &self.context.support;
        let tree = quote! {
            #support::Clauses { condition: #condition, order: &[#(#order),*], limit: #limit, offset: #offset }
        };
        Ok(Clauses {
            tree,
            checks,
            used: self.used,
        })
    }

    fn clause(
        &mut self,
        keyword: &str,
        operand: fn(&mut Self) -> Parsed<Term>,
        role: &str,
        checks: &mut Vec<TokenStream>,
    ) -> Parsed<TokenStream> {
        if !self.eat(keyword) {
            return Ok(quote!(::core::option::Option::None));
        }
        let Term { tree, check } = operand(self)?;
        checks.push(self.context.check(role, [check]));
        Ok(quote!(::core::option::Option::Some(#tree)))
    }

    fn amount(&mut self) -> Parsed<Term> {
        match self.next() {
            Token::Number(_) | Token::Parameter(_) => self.atom(),
            _ => self.expected("a number or a parameter"),
        }
    }

    fn disjunction(&mut self) -> Parsed<Term> {
        self.chain(&[("OR", "Or")], Self::conjunction)
    }

    fn conjunction(&mut self) -> Parsed<Term> {
        self.chain(&[("AND", "And")], Self::negation)
    }

    fn negation(&mut self) -> Parsed<Term> {
        if self.eat("NOT") {
            Ok(self.context.unary("Not", self.negation()?))
        } else {
            self.comparison()
        }
    }

    fn comparison(&mut self) -> Parsed<Term> {
        let context = self.context;
        let left = self.sum()?;
        let (negated, test) = if let Some(operator) = self.operator(ORDERINGS) {
            (false, context.binary(operator, left, self.sum()?))
        } else if self.eat("=") {
            (false, context.binary("Equal", left, self.sum()?))
        } else if self.eat("!=") || self.eat("<>") {
            (true, context.binary("Equal", left, self.sum()?))
        } else if self.eat("IS") {
            let negated = self.eat("NOT");
            self.expect("NULL")?;
            (negated, context.unary("IsNull", left))
        } else if self.is_at("NOT") || self.is_at("IN") {
            let negated = self.eat("NOT");
            self.expect("IN")?;
            (negated, context.binary("In", left, self.atom()?))
        } else {
            (false, left)
        };
        Ok(if negated {
            context.unary("Not", test)
        } else {
            test
        })
    }

    fn sum(&mut self) -> Parsed<Term> {
        self.chain(
            &[("+", "Add"), ("-", "Subtract"), ("||", "Join")],
            Self::product,
        )
    }

    fn product(&mut self) -> Parsed<Term> {
        self.chain(&[("*", "Multiply"), ("/", "Divide")], Self::signed)
    }

    fn signed(&mut self) -> Parsed<Term> {
        if self.eat("-") {
            Ok(self.context.unary("Negate", self.signed()?))
        } else {
            self.atom()
        }
    }

    fn chain(
        &mut self,
        operators: Operators,
        operand: fn(&mut Self) -> Parsed<Term>,
    ) -> Parsed<Term> {
        let mut left = operand(self)?;
        while let Some(operator) = self.operator(operators) {
            left = self.context.binary(operator, left, operand(self)?);
        }
        Ok(left)
    }

    fn atom(&mut self) -> Parsed<Term> {
        let context = self.context;
        let term = match self.next().clone() {
            Token::Symbol("(") => return self.parenthesised(),
            Token::Word(_) if self.is_at("NULL") => context.null(),
            Token::Word(_) if self.is_at("TRUE") || self.is_at("FALSE") => {
                context.literal("Boolean", self.is_at("TRUE"))
            }
            Token::Word(_) if self.tokens[self.position + 1] == Token::Symbol("(") => {
                return self.call();
            }
            Token::Word(_) | Token::Quoted(_) => return self.column(),
            Token::Text(text) => context.literal("Text", text),
            Token::Number(digits) => match (digits.parse::<i64>(), digits.parse::<f64>()) {
                (Ok(integer), _) => context.literal("Integer", integer),
                (_, Ok(float)) if float.is_finite() => context.literal("Float", float),
                _ => return Err(format!("`{digits}` is not a number")),
            },
            Token::Parameter(number) => {
                let used = self.used.get_mut(number - 1);
                *used.ok_or_else(|| format!("no argument is given for `?{number}`"))? = true;
                context.parameter(number - 1)
            }
            Token::Symbol(_) | Token::End => {
                return self.expected("a column, a parameter or a value");
            }
        };
        self.position += 1;
        Ok(term)
    }

    fn parenthesised(&mut self) -> Parsed<Term> {
        self.expect("(")?;
        let inner = self.disjunction()?;
        self.expect(")")?;
        Ok(inner)
    }

    fn call(&mut self) -> Parsed<Term> {
        if self.eat("truthy") {
            return Ok(self.context.unary("Truthy", self.parenthesised()?));
        }
        let Some(test) = self.operator(TEXT_TESTS) else {
            let found = self.next();
            return Err(format!(
                "{found} is not a function; there are starts_with, ends_with, contains and truthy"
            ));
        };
        self.expect("(")?;
        let text = self.sum()?;
        self.expect(",")?;
        let part = self.sum()?;
        self.expect(")")?;
        Ok(self.context.binary(test, text, part))
    }

    fn column(&mut self) -> Parsed<Term> {
        let mut path = Vec::new();
        while path.is_empty() || self.eat(".") {
            match self.next() {
                Token::Word(word) if KEYWORDS.iter().any(|keyword| self.is_at(keyword)) => {
                    return Err(format!(
                        "expected a column, found `{word}`; write \"{word}\" if that is its name"
                    ));
                }
                Token::Word(name) | Token::Quoted(name) => path.push(name.clone()),
                _ => return self.expected("a column"),
            }
            self.position += 1;
        }
        Ok(self.context.column(&path))
    }

    fn operator(&mut self, operators: Operators) -> Option<&'static str> {
        operators
            .iter()
            .find(|(written, _)| self.eat(written))
            .map(|(_, name)| *name)
    }

    fn next(&self) -> &Token {
        &self.tokens[self.position]
    }

    fn is_at(&self, wanted: &str) -> bool {
        match self.next() {
            Token::Word(word) => word.eq_ignore_ascii_case(wanted),
            Token::Symbol(symbol) => *symbol == wanted,
            _ => false,
        }
    }

    fn eat(&mut self, wanted: &str) -> bool {
        let found = self.is_at(wanted);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, wanted: &str) -> Parsed<()> {
        if self.eat(wanted) {
            Ok(())
        } else {
            self.expected(&format!("`{wanted}`"))
        }
    }

    fn expected<T>(&self, wanted: &str) -> Parsed<T> {
        Err(format!("expected {wanted}, found {}", self.next()))
    }
}
