//! A random program. Statements and expressions are one kind of node, so that the shrinker treats
//! them alike.

use crate::random::query::Query;
use crate::random::types::Type;

#[derive(Debug, Clone)]
pub struct Program {
    pub enumeration: String,
    pub models: Vec<Model>,
    /// The name of each variable. Several may have one name.
    pub names: Vec<String>,
    pub body: Node,
    /// Whether it may use what only tsl2rs adds to the language.
    pub has_additions: bool,
    /// Whether it is written for an interpreter, with bare `function` types and no default for
    /// parsed JSON.
    pub is_for_interpreter: bool,
}

impl Program {
    /// Whether `test` is true of `ty`, of a type inside it, or of a field of a model there.
    pub fn reaches(&self, ty: &Type, test: &dyn Fn(&Type) -> bool) -> bool {
        self.reaches_below(self.models.len(), ty, test)
    }

    /// A model's fields name only itself and earlier ones, so a model from `limit` on has been
    /// looked at.
    fn reaches_below(&self, limit: usize, ty: &Type, test: &dyn Fn(&Type) -> bool) -> bool {
        ty.holds(&|part| match part {
            _ if test(part) => true,
            Type::Model(model) if *model < limit => self.models[*model]
                .fields
                .iter()
                .any(|(_, field)| self.reaches_below(*model, field, test)),
            _ => false,
        })
    }
}

pub const ENUM_MEMBERS: [&str; 3] = ["Low", "Middle", "High"];

#[derive(Debug, Clone)]
pub struct Model {
    pub name: String,
    pub fields: Vec<(String, Type)>,
    /// Whether the database stores it, with its first field as the key.
    pub is_table: bool,
}

/// An index into [`Program::names`].
pub type Variable = usize;

#[derive(Debug, Clone, PartialEq)]
pub struct Node {
    pub form: Form,
    pub ty: Type,
    pub parts: Vec<Node>,
}

/// What a node is. The comments list its parts.
#[derive(Debug, Clone, PartialEq)]
pub enum Form {
    Null,
    Integer(i64),
    Float(f64),
    String(String),
    Boolean(bool),
    Member(usize),
    Variable(Variable),
    /// The elements.
    Array,
    /// A key, its value, and so on.
    Map,
    /// The fields.
    Construct,
    /// A value that takes this type from where it is put. It is written as that value alone, as are
    /// the next two.
    Fitted,
    /// A variable or field that a test has narrowed.
    Narrowed,
    /// An optional receiver that is used without a test.
    Assumed,
    /// The owner.
    Field(String),
    /// The owner, for `?.`.
    FieldIfPresent(String),
    /// The container and the index or key.
    Index,
    /// The start and the end.
    Range,
    Operator(&'static str),
    /// The operand.
    Is(Type),
    /// The operand.
    Try,
    /// The values between braces.
    Interpolation,
    /// The arguments of a global function.
    Global(&'static str),
    /// The receiver and the arguments, for a built-in or a model's method.
    Method(String),
    /// The function and the arguments.
    Call,
    /// The body.
    Function {
        parameters: Vec<Variable>,
        is_typed: bool,
        ends_in_return: bool,
    },
    /// The statements, and unless its type is null, its value.
    Block,
    /// The condition and one or two blocks.
    If,
    /// The subject, a pattern and its block and so on, and the default block.
    Switch,
    /// The pattern `is T`.
    TypeCase(Type),
    /// The value.
    Declare(Variable, Declaration),
    /// The function. It is written inside its model.
    DeclareMethod {
        model: usize,
        name: String,
        this: Variable,
    },
    /// The target and the value.
    Assign(&'static str),
    /// The source and the body.
    ForIn(Option<Variable>, Variable),
    /// The limit and the body of a C-style loop from zero.
    Count(Variable),
    /// The condition and the body.
    While,
    /// The value, if any.
    Return,
    Break,
    Continue,
    /// The block.
    Defer,
    /// Puts the top-level statements since the last such mark in the module with this path.
    EndOfModule(String),
    /// A value that is written as JSON and parsed again.
    Parsed,
    /// The same, parsed as the type that it had.
    ParsedAs,
    /// JSON that is put where this type is declared. It is written as that value alone.
    Converted,
    /// The operands of its comparisons, then its limit and its offset if it has them.
    Query(Box<Query>),
    DeleteAll(usize),
    /// The server and the handler, which takes the path's last segment and perhaps the request's
    /// body.
    Route(String),
    /// The server and a block, one of whose statements is `Next`.
    Middleware,
    Next,
    /// The server and the handler's arguments.
    Request(String),
    /// The block.
    Test,
    /// The condition.
    Assert,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Declaration {
    Constant,
    Inferred,
    Annotated,
    /// An array literal, written as `[]` and a `push` for each element.
    Filled,
    /// An array of integer literals, which only a later `push` makes one of floats.
    Widened,
}

/// A variable or field, and the member of its type that it is known to hold.
pub type Fact = (Node, Type);

impl Node {
    pub fn new(form: Form, ty: Type, parts: impl Into<Vec<Node>>) -> Self {
        Self {
            form,
            ty,
            parts: parts.into(),
        }
    }

    pub fn statement(form: Form, parts: impl Into<Vec<Node>>) -> Self {
        Self::new(form, Type::Null, parts)
    }

    pub fn integer(number: i64) -> Self {
        Self::new(Form::Integer(number), Type::Integer, [])
    }

    pub fn string(text: &str) -> Self {
        Self::new(Form::String(text.into()), Type::String, [])
    }

    pub fn operator(symbol: &'static str, ty: Type, operands: impl Into<Vec<Node>>) -> Self {
        Self::new(Form::Operator(symbol), ty, operands)
    }

    pub fn method(self, name: &str, ty: Type, arguments: impl Into<Vec<Node>>) -> Self {
        Self::new(
            Form::Method(name.into()),
            ty,
            [vec![self], arguments.into()].concat(),
        )
    }

    pub fn printed(self) -> Self {
        Self::statement(Form::Global("println"), [self])
    }

    pub fn fitted(self, ty: &Type) -> Self {
        Self::new(Form::Fitted, ty.clone(), [self])
    }

    pub fn size(&self) -> usize {
        1 + self.parts.iter().map(Self::size).sum::<usize>()
    }

    /// The variable that a path of fields starts from.
    pub fn root(&self) -> Option<Variable> {
        match self.form {
            Form::Variable(variable) => Some(variable),
            Form::Field(_) => self.parts[0].root(),
            _ => None,
        }
    }

    /// What follows from this condition being `truth`.
    pub fn facts(&self, truth: bool) -> Vec<Fact> {
        match (&self.form, &self.parts[..]) {
            (Form::Operator("!"), [operand]) => operand.facts(!truth),
            (Form::Operator(symbol @ ("&&" | "||")), both) if truth == (*symbol == "&&") => both
                .iter()
                .flat_map(|operand| operand.facts(truth))
                .collect(),
            (Form::Is(member), [subject]) => subject.facts_of_test(member, truth),
            (Form::Operator(symbol @ ("==" | "!=")), [subject, other])
                if other.form == Form::Null =>
            {
                subject.facts_of_test(&Type::Null, truth == (*symbol == "=="))
            }
            _ => Vec::new(),
        }
    }

    /// What follows from this value being `member`, or not.
    pub fn facts_of_test(&self, member: &Type, truth: bool) -> Vec<Fact> {
        let known = if truth {
            Some(member)
        } else {
            self.ty.other_than(member)
        };
        let known = known.filter(|known| self.root().is_some() && **known != Type::Null);
        // JSON that is known to be an array still holds JSON.
        let known =
            known.filter(|known| !matches!(self.ty, Type::Json(_)) || known.element().is_none());
        known
            .map(|known| (self.clone(), known.clone()))
            .into_iter()
            .collect()
    }

    /// What the statements after this one know, because it assigns that or leaves early otherwise.
    pub fn facts_after(&self) -> Vec<Fact> {
        let leaves = |last: &Node| matches!(last.form, Form::Return | Form::Break | Form::Continue);
        match (&self.form, &self.parts[..]) {
            (Form::If, [condition, block]) if block.parts.last().is_some_and(leaves) => {
                condition.facts(false)
            }
            (
                Form::Assign("="),
                [
                    target,
                    Node {
                        form: Form::Fitted,
                        ty: Type::Union(_),
                        parts,
                    },
                ],
            ) => {
                let is_member =
                    target.ty.members().contains(&parts[0].ty) && parts[0].ty.element().is_none();
                if is_member && parts[0].form != Form::Index {
                    target.facts_of_test(&parts[0].ty, true)
                } else {
                    Vec::new()
                }
            }
            _ => Vec::new(),
        }
    }
}
