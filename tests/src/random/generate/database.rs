//! Saving, finding, deleting and transactions.

use super::Generator;
use crate::random::query::{Comparison, FieldPath, Query};
use crate::random::tree::{Form, Node};
use crate::random::types::Type;

/// A field of a row or of a model inside it.
#[derive(Clone)]
struct Column {
    path: FieldPath,
    ty: Type,
}

impl Generator {
    pub(super) fn fill_tables(&mut self) {
        for table in self.tables() {
            for _ in 0..2 {
                self.grow(&|it| {
                    it.budget = 1;
                    Some(Node::statement(
                        Form::Global("db.saveAll"),
                        [it.literal(&Type::Model(table).array())],
                    ))
                });
            }
        }
    }

    pub(super) fn print_tables(&mut self) {
        for model in self.tables() {
            let query = Form::Query(Box::new(whole_table(model)));
            self.grow(&|_| {
                Some(Node::new(query.clone(), Type::Model(model).array(), []).printed())
            });
        }
    }

    fn tables(&self) -> Vec<usize> {
        let models = self.types.iter().filter_map(|ty| {
            if let Type::Model(model) = ty {
                Some(*model)
            } else {
                None
            }
        });
        models
            .filter(|model| self.program.models[*model].is_table)
            .collect()
    }

    pub(super) fn database_statement(&mut self) -> Option<Node> {
        let table = self.random.choice(self.tables())?;
        let row = Type::Model(table);
        let write = |name, value| Node::statement(Form::Global(name), [value]);
        let value = match self.random.u8(..20) {
            0..6 => return Some(write("db.save", self.exact(&row))),
            6 => return Some(write("db.saveAll", self.exact(&row.array()))),
            7 => return Some(write("db.delete", self.exact(&row))),
            8 if self.random.bool() => return Some(Node::statement(Form::DeleteAll(table), [])),
            9..12 => self.transaction(&row),
            _ => {
                let ending = self.pick(&[
                    None,
                    None,
                    None,
                    Some("first"),
                    Some("first"),
                    Some("count"),
                    Some("delete"),
                ]);
                self.query(table, ending)?
            }
        };
        Some(if self.random.bool() {
            value.printed()
        } else {
            self.stored(value)
        })
    }

    pub(super) fn database_value(&mut self, ty: &Type) -> Option<Node> {
        let table = self.random.choice(self.tables())?;
        match ty {
            Type::Integer => self.query(table, Some("count")),
            _ if *ty == Type::Model(table).array() => self.query(table, None),
            _ if *ty == Type::Model(table).optional() => self.query(table, Some("first")),
            _ => None,
        }
    }

    /// It saves a row, and may give an `Error` that undoes that.
    fn transaction(&mut self, row: &Type) -> Node {
        let result = Type::Union(vec![Type::Integer, Type::Error]);
        let function = self.function_with(&[], &result, true, |it, _| {
            let save = Node::statement(Form::Global("db.save"), [it.smaller(|it| it.exact(row))]);
            [vec![save], it.statements(1)].concat()
        });
        Node::new(Form::Global("db.transaction"), result, [function])
    }

    fn query(&mut self, model: usize, ending: Option<&'static str>) -> Option<Node> {
        self.may_query.then_some(())?;
        let columns = self.columns(model, 2);
        let mut query = Query {
            ending,
            ..whole_table(model)
        };
        let mut operands = Vec::new();
        for _ in 0..self.pick(&[0, 1, 1, 1, 2, 2]) {
            let column = self.pick(&columns);
            let (relation, operand) = self.smaller(|it| it.comparison(&column.ty))?;
            query.comparisons.push(Comparison {
                field: column.path,
                relation,
                is_negated: self.random.u8(..4) == 0,
            });
            operands.push(operand);
        }
        query.needs_only_one = operands.len() > 1 && self.random.bool();
        for column in (0..2).map(|_| self.pick(&columns)).collect::<Vec<_>>() {
            let has_order = matches!(
                column.ty.present(),
                Type::Integer | Type::Float | Type::String | Type::Enum
            );
            if has_order
                && self.random.u8(..3) == 0
                && query.order.iter().all(|(path, _)| *path != column.path)
            {
                query.order.push((column.path, self.random.bool()));
            }
        }
        for clause in ["limit", "offset"] {
            if self.random.u8(..5) == 0 {
                query.paging.push(clause);
                let literal = Node::integer(self.random.i64(0..3));
                operands.push(
                    self.random
                        .bool()
                        .then(|| self.found(&Type::Integer))
                        .flatten()
                        .unwrap_or(literal),
                );
            }
        }
        let ty = match ending {
            None => Type::Model(model).array(),
            Some("first") => Type::Model(model).optional(),
            Some(_) => Type::Integer,
        };
        Some(Node::new(Form::Query(Box::new(query)), ty, operands))
    }

    /// A relation that suits a field of this type, and its operand.
    fn comparison(&mut self, ty: &Type) -> Option<(&'static str, Node)> {
        let present = ty.present();
        let relations: &[_] = match present {
            Type::Integer | Type::Float => &["<", ">=", ">="],
            Type::String => &["<", ">=", "contains", "startsWith", "endsWith"],
            Type::Array(element) if element.is_plain() && self.random.bool() => {
                return Some(("contains", self.exact(element)));
            }
            _ => &[],
        };
        let relation = self.pick(&[relations, &["==", "!="]].concat());
        let wanted = if relations.contains(&relation) {
            present.clone()
        } else {
            self.pick(ty.members())
        };
        let operand = if wanted == Type::Null {
            self.literal(&wanted)
        } else {
            self.any(&wanted)?
        };
        Some((relation, operand))
    }

    fn columns(&self, model: usize, depth: usize) -> Vec<Column> {
        let mut columns = Vec::new();
        for (name, ty) in &self.program.models[model].fields {
            columns.push(Column {
                path: vec![name.clone()],
                ty: ty.clone(),
            });
            if let (Type::Model(inner), 1..) = (ty.present(), depth) {
                let nested = self.columns(*inner, depth - 1).into_iter();
                columns.extend(nested.map(|it| Column {
                    path: [vec![name.clone()], it.path].concat(),
                    ty: it.ty,
                }));
            }
        }
        columns
    }
}

fn whole_table(model: usize) -> Query {
    Query {
        model,
        comparisons: Vec::new(),
        needs_only_one: false,
        order: Vec::new(),
        paging: Vec::new(),
        ending: None,
    }
}
