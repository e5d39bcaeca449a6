//! Renders the parts of a query that give values, and narrows unions to the member that an operator
//! needs.

use super::json::Kind;
use super::tree::{Node, Operator};
use crate::db::value::{ID_KEY, Value};
use crate::schema::{Definitions, Dialect, Storage, Table, Type, quoted};

/// No name can hold this character.
const MARK: char = '\0';

/// Where the value of one of a statement's parameters comes from.
pub(in crate::db) enum Binding {
    Constant(Value),
    Argument(usize, Storage),
    /// Whether the argument is null. Its own parameter cannot tell, since NaN is bound as null to
    /// match nothing.
    IsNull(usize),
    /// An argument for the named clause, and the most that it may ask for.
    Amount(usize, &'static str, i64),
}

pub(super) struct Renderer<'a> {
    pub dialect: Dialect,
    pub table: &'a Table,
    pub arguments: &'a [Type],
    pub bindings: Vec<(Binding, Storage)>,
}

/// An expression, which needs no parentheses, whose value is as a column of its type would hold it.
pub(super) struct Operand {
    pub sql: String,
    pub ty: Type,
    /// The argument that it is.
    pub argument: Option<usize>,
}

/// An operand as a number. A union of integers and floats is of neither type.
pub(super) struct Number {
    pub sql: String,
    pub ty: Option<Type>,
}

impl Operand {
    pub fn new(sql: String, ty: Type) -> Operand {
        Operand {
            sql,
            ty,
            argument: None,
        }
    }

    /// Whether its document can hold values of several types.
    pub fn is_mixed(&self) -> bool {
        matches!(self.ty.present(), Type::Union(_) | Type::Json)
    }

    pub fn may_be(&self, member: &Type) -> bool {
        self.ty
            .members()
            .iter()
            .any(|own| own == member || *own == Type::Json)
    }
}

impl<'a> Renderer<'a> {
    /// A mark for a parameter, which [`Renderer::finish`] replaces.
    pub fn bind(&mut self, binding: Binding, storage: Storage) -> String {
        self.bindings.push((binding, storage));
        format!("{MARK}{}{MARK}", self.bindings.len() - 1)
    }

    /// Numbers the parameters that made it into the statement. An engine refuses a value for any
    /// other.
    pub fn finish(self, marked: &str) -> (String, Vec<Binding>) {
        let mut sql = marked.to_owned();
        let mut bindings = Vec::new();
        for (number, (binding, storage)) in self.bindings.into_iter().enumerate() {
            let mark = format!("{MARK}{number}{MARK}");
            if sql.contains(&mark) {
                sql = sql.replace(&mark, &self.dialect.parameter(bindings.len(), storage));
                bindings.push(binding);
            }
        }
        (sql, bindings)
    }

    pub fn operand(&mut self, node: &Node) -> Operand {
        match *node {
            Node::Column(path) => self.column(path).0,
            Node::Parameter(position) => self.argument(position),
            Node::Null => Operand::new("NULL".to_owned(), Type::Null),
            Node::Boolean(truth) => self.constant(Value::Boolean(truth), Type::Boolean),
            Node::Integer(number) => self.constant(Value::Integer(number), Type::Integer),
            Node::Float(number) => self.constant(Value::Float(number), Type::Float),
            Node::Text(text) => self.constant(Value::from(text), Type::String),
            Node::Negate(inner) => self.arithmetic("-", &Node::Integer(0), inner),
            Node::Binary(Operator::Add, left, right) => self.arithmetic("+", left, right),
            Node::Binary(Operator::Subtract, left, right) => self.arithmetic("-", left, right),
            Node::Binary(Operator::Multiply, left, right) => self.arithmetic("*", left, right),
            Node::Binary(Operator::Divide, left, right) => self.arithmetic("/", left, right),
            Node::Binary(Operator::Join, left, right) => self.join(left, right),
            Node::Not(_) | Node::IsNull(_) | Node::Truthy(_) | Node::Binary(..) => Operand::new(
                format!("(({}) IS TRUE)", self.condition(node)),
                Type::Boolean,
            ),
        }
    }

    /// A column or a field inside it, with the definitions that its type refers to.
    pub fn column(&self, path: &[&str]) -> (Operand, &'a Definitions) {
        const CHECKED: &str = "`query!` checked the path against the same declaration";
        let column = self.table.column(path[0]).expect(CHECKED);
        let mut ty = column.ty.clone();
        let mut keys = Vec::new();
        for name in &path[1..] {
            let Type::Model(model) = ty.present() else {
                unreachable!("{CHECKED}")
            };
            let field = column
                .definitions
                .fields(model)
                .iter()
                .find(|field| field.name == *name)
                .expect(CHECKED);
            keys.push(if field.generated { ID_KEY } else { name });
            // A field reached through null is null.
            ty = if ty.is_nullable() {
                Type::union([field.ty.clone(), Type::Null])
            } else {
                field.ty.clone()
            };
        }
        let mut sql = format!("r.{}", quoted(&column.name));
        if column.storage() == Storage::Document {
            sql = self.dialect.document(&sql, has_models(&ty));
            if is_unbounded(&column.ty, &column.definitions) {
                sql = self.dialect.within_reach(sql);
            }
        }
        if !keys.is_empty() {
            sql = self.dialect.extracted(
                &keys
                    .iter()
                    .fold(sql, |sql, key| self.dialect.entry(&sql, key)),
                &ty,
            );
        }
        (Operand::new(sql, ty), &column.definitions)
    }

    fn argument(&mut self, position: usize) -> Operand {
        let ty = self.arguments[position].clone();
        let sql = self.bound(Binding::Argument(position, Storage::of(&ty)), &ty);
        Operand {
            sql,
            ty,
            argument: Some(position),
        }
    }

    fn constant(&mut self, value: Value, ty: Type) -> Operand {
        Operand::new(self.bound(Binding::Constant(value), &ty), ty)
    }

    fn bound(&mut self, binding: Binding, ty: &Type) -> String {
        let storage = Storage::of(ty);
        let parameter = self.bind(binding, storage);
        match storage {
            Storage::Document if ty.mentions(&|ty| matches!(ty, Type::Json | Type::Model(_))) => {
                self.dialect
                    .within_reach(self.dialect.document(&parameter, has_models(ty)))
            }
            Storage::Document => self.dialect.document(&parameter, false),
            Storage::Text if self.dialect == Dialect::Postgres => {
                format!("({parameter}{})", self.dialect.collation())
            }
            _ => parameter,
        }
    }

    fn arithmetic(&mut self, symbol: &str, left: &Node, right: &Node) -> Operand {
        let operands = [self.operand(left), self.operand(right)];
        let [Some(left), Some(right)] = operands.each_ref().map(|operand| self.number(operand))
        else {
            return self.operand(&Node::Null);
        };
        let is_whole = symbol != "/"
            && [&left, &right]
                .iter()
                .all(|number| number.ty == Some(Type::Integer));
        let (ty, left, right) = if is_whole {
            (Type::Integer, left.sql, right.sql)
        } else {
            (Type::Float, self.float(left), self.float(right))
        };
        // An engine may divide before it tests the guard that the script put first.
        let right = if symbol == "/" {
            format!("NULLIF({right}, 0)")
        } else {
            right
        };
        let sql = format!("({left} {symbol} {right})");
        // PostgreSQL takes NaN for the greatest number. As null it meets no condition, as in
        // SQLite.
        let sql = if self.dialect == Dialect::Postgres && !is_whole {
            format!("NULLIF({sql}, 'NaN')")
        } else {
            sql
        };
        computed(sql, ty, &operands)
    }

    fn join(&mut self, left: &Node, right: &Node) -> Operand {
        let operands = [self.operand(left), self.operand(right)];
        match operands.each_ref().map(|operand| self.text(operand)) {
            [Some(left), Some(right)] => {
                computed(format!("({left} || {right})"), Type::String, &operands)
            }
            _ => self.operand(&Node::Null),
        }
    }

    pub fn number(&self, operand: &Operand) -> Option<Number> {
        let ty = match (operand.may_be(&Type::Integer), operand.may_be(&Type::Float)) {
            (false, false) => return None,
            (true, false) => Some(Type::Integer),
            (false, true) => Some(Type::Float),
            (true, true) => None,
        };
        let sql = match &ty {
            _ if !operand.is_mixed() => operand.sql.clone(),
            Some(Type::Integer) => self.narrowed(operand, Kind::Number, &Type::Integer),
            Some(_) => self.dialect.as_float(&self.dialect.number(&operand.sql)),
            None => self.dialect.number(&operand.sql),
        };
        Some(Number { sql, ty })
    }

    pub fn float(&self, number: Number) -> String {
        if number.ty == Some(Type::Float) {
            number.sql
        } else {
            self.dialect.as_float(&number.sql)
        }
    }

    pub fn text(&self, operand: &Operand) -> Option<String> {
        operand
            .may_be(&Type::String)
            .then(|| self.narrowed(operand, Kind::Text, &Type::String))
    }

    pub fn boolean(&self, operand: &Operand) -> Option<String> {
        operand
            .may_be(&Type::Boolean)
            .then(|| self.narrowed(operand, Kind::Boolean, &Type::Boolean))
    }

    fn narrowed(&self, operand: &Operand, kind: Kind, ty: &Type) -> String {
        if operand.is_mixed() {
            self.dialect
                .extracted(&self.dialect.only(&operand.sql, kind), ty)
        } else {
            operand.sql.clone()
        }
    }

    /// The operand as each enum, model or collection that it may be, and null where it is something
    /// else.
    pub fn tagged_members(&self, operand: &Operand) -> Vec<Operand> {
        let member = |ty: &Type| {
            let tag = ty.tag()?;
            let sql = if operand.is_mixed() {
                self.dialect
                    .extracted(&self.dialect.entry(&operand.sql, &tag), ty)
            } else {
                operand.sql.clone()
            };
            Some(Operand::new(sql, ty.clone()))
        };
        operand.ty.members().iter().filter_map(member).collect()
    }
}

/// The result of an operator, which is null where an operand is null or of a member that does not
/// fit.
fn computed(sql: String, ty: Type, operands: &[Operand]) -> Operand {
    let is_certain = operands
        .iter()
        .all(|operand| !matches!(operand.ty, Type::Union(_) | Type::Json));
    Operand::new(
        sql,
        if is_certain {
            ty
        } else {
            Type::union([ty, Type::Null])
        },
    )
}

/// Whether values of the type can be nested to any depth: it reaches JSON, or a model that holds
/// itself.
fn is_unbounded(ty: &Type, definitions: &Definitions) -> bool {
    let mut open: Vec<&String> = definitions.models.keys().collect();
    let is_open = |ty: &Type, open: &[&String]| {
        ty.mentions(&|ty| {
            *ty == Type::Json || matches!(ty, Type::Model(model) if open.contains(&model))
        })
    };
    let has_open_field = |model: &str, open: &[&String]| {
        definitions
            .fields(model)
            .iter()
            .any(|field| is_open(&field.ty, open))
    };
    while let Some(bounded) = open.iter().position(|model| !has_open_field(model, &open)) {
        open.swap_remove(bounded);
    }
    is_open(ty, &open)
}

fn has_models(ty: &Type) -> bool {
    ty.mentions(&|ty| matches!(ty, Type::Model(_)))
}
