//! Renders conditions. SQL's null stands for false in all of them, so a negation is written
//! `IS NOT TRUE`.

use super::json::Kind;
use super::operand::{Binding, Operand, Renderer};
use super::tree::{Node, Operator};
use crate::schema::{Dialect, Storage, Type};

/// One way in which two operands can be equal: both narrowed to the same kind of value.
struct Pair {
    left: String,
    right: String,
    are_documents: bool,
}

impl Renderer<'_> {
    pub fn condition(&mut self, node: &Node) -> String {
        match *node {
            Node::Not(inner) => format!("({}) IS NOT TRUE", self.condition(inner)),
            Node::IsNull(inner) => {
                let operand = self.operand(inner);
                self.is_null(&operand)
            }
            Node::Truthy(inner) => self.truthy(inner),
            Node::Binary(Operator::And, ..) => balanced(&self.terms(node, Operator::And), "AND"),
            Node::Binary(Operator::Or, ..) => balanced(&self.terms(node, Operator::Or), "OR"),
            Node::Binary(Operator::Equal, left, right) => {
                self.on_operands(left, right, Self::equal)
            }
            Node::Binary(Operator::In, element, list) => {
                self.on_operands(element, list, Self::element)
            }
            Node::Binary(Operator::Less, left, right) => self.order(left, "<", right),
            Node::Binary(Operator::LessOrEqual, left, right) => self.order(left, "<=", right),
            Node::Binary(Operator::Greater, left, right) => self.order(left, ">", right),
            Node::Binary(Operator::GreaterOrEqual, left, right) => self.order(left, ">=", right),
            Node::Binary(
                test @ (Operator::StartsWith | Operator::EndsWith | Operator::Contains),
                text,
                part,
            ) => self.on_operands(text, part, |this, text, part| {
                any(this.text_test(test, text, part))
            }),
            _ => self.truthy(node),
        }
    }

    /// The conditions that a chain of one operator joins, in order.
    fn terms(&mut self, chain: &Node, joint: Operator) -> Vec<String> {
        let mut pending = vec![chain];
        let mut terms = Vec::new();
        while let Some(node) = pending.pop() {
            match *node {
                Node::Binary(operator, left, right) if operator == joint => {
                    pending.extend([right, left])
                }
                _ => terms.push(self.condition(node)),
            }
        }
        terms
    }

    fn on_operands(
        &mut self,
        left: &Node,
        right: &Node,
        render: impl FnOnce(&mut Self, &Operand, &Operand) -> String,
    ) -> String {
        let left = self.operand(left);
        let right = self.operand(right);
        render(self, &left, &right)
    }

    fn is_null(&mut self, operand: &Operand) -> String {
        match operand.argument {
            Some(position) => self.bind(Binding::IsNull(position), Storage::Boolean),
            None => format!("{} IS NULL", operand.sql),
        }
    }

    fn truthy(&mut self, node: &Node) -> String {
        let operand = self.operand(node);
        if *operand.ty.present() == Type::Boolean {
            return operand.sql;
        }
        let falsehoods = [
            Some(self.is_null(&operand)),
            self.boolean(&operand).map(|truth| format!("NOT {truth}")),
            self.number(&operand)
                .map(|number| format!("{} = 0", number.sql)),
            self.text(&operand).map(|text| format!("{text} = ''")),
        ];
        format!("({}) IS NOT TRUE", any(falsehoods.into_iter().flatten()))
    }

    fn equal(&mut self, left: &Operand, right: &Operand) -> String {
        let mut ways: Vec<_> = self
            .pairs(left, right)
            .iter()
            .map(|pair| self.same(pair))
            .collect();
        if left.ty.is_nullable() && right.ty.is_nullable() {
            ways.push(format!(
                "{} AND {}",
                self.is_null(left),
                self.is_null(right)
            ));
        }
        any(ways)
    }

    fn same(
        &self,
        Pair {
            left,
            right,
            are_documents,
        }: &Pair,
    ) -> String {
        if *are_documents {
            self.dialect.same_document(left, right)
        } else {
            format!("{left} = {right}")
        }
    }

    fn element(&mut self, sought: &Operand, list: &Operand) -> String {
        let mut arrays = self.tagged_members(list);
        let mut ways = Vec::new();
        if list.ty.members().contains(&Type::Json) {
            arrays.push(Operand::new(
                self.dialect.only(&list.sql, Kind::Array),
                Type::Array(Box::new(Type::Json)),
            ));
        }
        ways.extend(self.text_test(Operator::Contains, list, sought));
        for array in arrays {
            let Type::Array(ty) = array.ty else { continue };
            let (source, sql) = self.dialect.elements(&array.sql, &ty);
            let element = Operand::new(sql, *ty);
            for pair in self.pairs(sought, &element) {
                ways.push(if pair.are_documents {
                    format!("EXISTS (SELECT 1 FROM {source} WHERE {})", self.same(&pair))
                } else {
                    format!("{} IN (SELECT {} FROM {source})", pair.left, pair.right)
                });
            }
            if sought.ty.is_nullable() && element.ty.is_nullable() {
                let is_null = if self.dialect == Dialect::Sqlite {
                    "e.type = 'null'"
                } else {
                    "e.value = 'null'"
                };
                ways.push(format!(
                    "{} AND EXISTS (SELECT 1 FROM {source} WHERE {is_null})",
                    self.is_null(sought)
                ));
            }
        }
        any(ways)
    }

    fn pairs(&self, left: &Operand, right: &Operand) -> Vec<Pair> {
        let documents = |left: &Operand, right: &Operand| Pair {
            left: left.sql.clone(),
            right: right.sql.clone(),
            are_documents: Storage::of(&left.ty) == Storage::Document,
        };
        let is_json = |operand: &Operand| operand.ty.members().contains(&Type::Json);
        let is_document = |operand: &&Operand| Storage::of(&operand.ty) == Storage::Document;
        if is_json(left) && is_json(right) {
            return vec![documents(left, right)];
        }
        let scalars = self
            .ordered_pairs(left, right)
            .chain(self.boolean(left).zip(self.boolean(right)));
        let mut pairs: Vec<_> = scalars
            .map(|(left, right)| Pair {
                left,
                right,
                are_documents: false,
            })
            .collect();
        let lefts = self.tagged_members(left);
        let rights = self.tagged_members(right);
        for left in &lefts {
            pairs.extend(
                rights
                    .iter()
                    .filter(|right| are_alike(&left.ty, &right.ty))
                    .map(|r| documents(left, r)),
            );
        }
        if is_json(left) {
            pairs.extend(
                rights
                    .iter()
                    .filter(is_document)
                    .map(|right| documents(left, right)),
            );
        } else if is_json(right) {
            pairs.extend(
                lefts
                    .iter()
                    .filter(is_document)
                    .map(|left| documents(left, right)),
            );
        }
        pairs
    }

    /// Both as numbers and both as text, where they can be. An integer meets a float as a float.
    fn ordered_pairs(
        &self,
        left: &Operand,
        right: &Operand,
    ) -> impl Iterator<Item = (String, String)> + use<> {
        let numbers = self
            .number(left)
            .zip(self.number(right))
            .map(|(left, right)| {
                if left.ty == Some(Type::Float) || right.ty == Some(Type::Float) {
                    (self.float(left), self.float(right))
                } else {
                    (left.sql, right.sql)
                }
            });
        numbers
            .into_iter()
            .chain(self.text(left).zip(self.text(right)))
    }

    fn order(&mut self, left: &Node, symbol: &str, right: &Node) -> String {
        self.on_operands(left, right, |this, left, right| {
            any(this
                .ordered_pairs(left, right)
                .map(|(left, right)| format!("{left} {symbol} {right}")))
        })
    }

    fn text_test(&self, test: Operator, text: &Operand, part: &Operand) -> Option<String> {
        let (text, part) = self.text(text).zip(self.text(part))?;
        Some(match (test, self.dialect) {
            (Operator::StartsWith, _) => format!("starts_with({text}, {part})"),
            (Operator::EndsWith, Dialect::Sqlite) => format!("ends_with({text}, {part})"),
            (Operator::EndsWith, Dialect::Postgres) => {
                format!("right({text}, length({part})) = {part}")
            }
            (_, Dialect::Sqlite) => format!("instr({text}, {part}) > 0"),
            (_, Dialect::Postgres) => format!("strpos({text}, {part}) > 0"),
        })
    }
}

/// Whether values of two enums, models or collections can be equal.
fn are_alike(left: &Type, right: &Type) -> bool {
    matches!(
        (left, right),
        (Type::Array(_), Type::Array(_)) | (Type::Map(..), Type::Map(..))
    ) || left.tag() == right.tag()
}

/// SQLite refuses an expression of more than 1,000 levels, which a long chain would be.
fn balanced(terms: &[String], joint: &str) -> String {
    if let [only] = terms {
        return only.clone();
    }
    let (left, right) = terms.split_at(terms.len().div_ceil(2));
    format!(
        "({} {joint} {})",
        balanced(left, joint),
        balanced(right, joint)
    )
}

fn any(conditions: impl IntoIterator<Item = String>) -> String {
    let mut conditions: Vec<_> = conditions.into_iter().collect();
    match conditions.len() {
        0 => "FALSE".to_owned(),
        1 => conditions.remove(0),
        _ => format!("({})", conditions.join(" OR ")),
    }
}
