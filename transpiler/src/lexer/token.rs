//! The kinds of token. Operators of one precedence share a kind, which keeps the parser's tables
//! small.

use logos::Logos;

use crate::span::Span;

#[derive(Debug, Clone, Copy)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// No token comes before it on its line.
    pub starts_line: bool,
}

#[derive(Logos, Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Matches too much beyond ASCII: the scanner cuts it at the first character that no name may
    /// hold.
    #[regex(r"([A-Za-z_]|[^\x00-\x7F])([A-Za-z0-9_]|[^\x00-\x7F])*")]
    Name,
    #[regex(r"[0-9]+(_[0-9]+)*(\.[0-9]+(_[0-9]+)*)?([eE][+-]?[0-9]+)?")]
    Number,
    #[token("\"")]
    Str,
    #[token("$\"")]
    InterpolationOpen,
    #[token("#")]
    Comment,

    #[token("(")]
    ParenOpen,
    #[token(")")]
    ParenClose,
    #[token("[")]
    BracketOpen,
    #[token("]")]
    BracketClose,
    /// After layout, only that of a map.
    #[token("{")]
    BraceOpen,
    #[token("}")]
    BraceClose,
    #[token(",")]
    Comma,
    #[token(":")]
    Colon,
    /// After layout, only those of a C-style `for`.
    #[token(";")]
    Semicolon,
    #[token("@")]
    At,
    #[token("?")]
    Question,
    #[token("|")]
    Pipe,
    #[token(".")]
    #[token("?.")]
    Dot,
    #[token("!")]
    Bang,
    #[token("**")]
    Power,
    #[token("*")]
    #[token("/")]
    #[token("//")]
    #[token("%")]
    Product,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("..")]
    #[token("..=")]
    Range,
    #[token("??")]
    Coalesce,
    #[token("<")]
    #[token("<=")]
    #[token(">")]
    #[token(">=")]
    Order,
    #[token("==")]
    #[token("!=")]
    Equality,
    #[token("&&")]
    And,
    #[token("||")]
    Or,
    #[token("=")]
    Assign,
    #[token("+=")]
    #[token("-=")]
    #[token("*=")]
    #[token("/=")]
    #[token("%=")]
    Update,

    // Words that are always keywords.
    /// `var` or `const`.
    Declare,
    Function,
    Model,
    Enum,
    If,
    Else,
    Switch,
    Case,
    Default,
    For,
    In,
    While,
    /// `break` or `continue`.
    Jump,
    Return,
    Import,
    Is,
    Null,
    /// `true`, `false` or `this`.
    Constant,

    // Made by the scanner.
    /// An import's path, without quotes around it.
    Path,
    /// Text of an interpolation.
    Text,
    HoleOpen,
    /// What follows the `:` in a hole.
    Format,
    HoleClose,
    InterpolationClose,
    /// A mistake whose diagnostic waits until the parser gets there, so that a statement has only
    /// one.
    Mistake,

    // Made by layout.
    /// The end of a statement, a model's or an enum's member, a case, or a condition of a query.
    End,
    /// The `{` of a list of those.
    ListOpen,
    /// Before a type that stands where an expression could.
    TypeStart,
    TypeOpen,
    TypeClose,
    /// Before the result of a function type.
    TypeColon,
    As,
    Try,
    Defer,
    Extern,
    Test,
    /// `assert`, `require` or `ensure`.
    Claim,
    /// `db.find`, with the span of `db`.
    Find,
    OrderBy,
    OrderComma,
    Descending,
    /// `limit` or `offset`.
    Window,
    /// `first`, `count` or `delete`.
    Finish,
    QueryEnd,

    /// Made by the parser, in place of all tokens of a statement that has a syntax error.
    Invalid,
}

impl Kind {
    pub fn of_word(word: &str) -> Kind {
        match word {
            "var" | "const" => Kind::Declare,
            "function" => Kind::Function,
            "model" => Kind::Model,
            "enum" => Kind::Enum,
            "if" => Kind::If,
            "else" => Kind::Else,
            "switch" => Kind::Switch,
            "case" => Kind::Case,
            "default" => Kind::Default,
            "for" => Kind::For,
            "in" => Kind::In,
            "while" => Kind::While,
            "break" | "continue" => Kind::Jump,
            "return" => Kind::Return,
            "import" => Kind::Import,
            "is" => Kind::Is,
            "null" => Kind::Null,
            "true" | "false" | "this" => Kind::Constant,
            _ => Kind::Name,
        }
    }

    pub fn is_keyword(self) -> bool {
        use Kind::*;
        matches!(self, Else | In | Is) || self.is_leading_keyword()
    }

    fn is_leading_keyword(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Function | Model | Enum | If | Switch | Case | Default | Null | Constant
        ) || self.only_starts_statement()
    }

    pub fn only_starts_statement(self) -> bool {
        use Kind::*;
        matches!(self, Declare | For | While | Jump | Return | Import)
    }

    /// Whether it begins something, and cannot continue an expression.
    pub fn begins(self) -> bool {
        use Kind::*;
        matches!(self, Name | Number | Str | InterpolationOpen | Bang) || self.is_leading_keyword()
    }

    pub fn ends_operand(self) -> bool {
        use Kind::*;
        matches!(self, Name | Number | Str | Null | Constant) || self.closes()
    }

    pub fn opens(self) -> bool {
        use Kind::*;
        matches!(
            self,
            ParenOpen | BracketOpen | BraceOpen | ListOpen | InterpolationOpen | HoleOpen
        )
    }

    pub fn closes(self) -> bool {
        use Kind::*;
        matches!(
            self,
            ParenClose | BracketClose | BraceClose | InterpolationClose | HoleClose
        )
    }
}
