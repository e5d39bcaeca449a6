//! JSON, queries, routes and requests.

use super::{Writer, braced};
use crate::random::query::Query;
use crate::random::tree::{Form, Node};
use crate::random::types::Type;

impl<'a> Writer<'a> {
    pub(super) fn service(&mut self, node: &'a Node) -> Option<String> {
        Some(match (&node.form, &node.parts[..]) {
            (Form::Parsed, [value]) if self.program.is_for_interpreter => {
                format!("json.parse({})", self.json(value)?)
            }
            (Form::Parsed, [value]) => format!("(json.parse({}) ?? null)", self.json(value)?),
            (Form::ParsedAs, [value]) => format!(
                "json.parse({}, {})",
                self.json(value)?,
                self.annotation(&value.ty)
            ),
            (Form::Query(query), operands) => self.query(query, operands)?,
            (Form::DeleteAll(model), _) => {
                format!(
                    "{}({})",
                    self.files.standard("db.deleteAll"),
                    self.annotation(&Type::Model(*model))
                )
            }
            (Form::Route(path), [server, handler]) => {
                let handler = self.inside(Vec::new(), |writer| writer.handler(handler))?;
                self.routes.push(path);
                format!("{}.post(\"{path}/:key\", {handler})", self.node(server)?)
            }
            (Form::Middleware, [server, block]) => {
                format!(
                    "{}.use({})",
                    self.node(server)?,
                    self.inside(Vec::new(), |writer| writer.middleware(block))?
                )
            }
            (Form::Next, _) => self
                .scope
                .is_in_middleware
                .then_some("const response = next(request)")?
                .into(),
            (Form::Request(path), [server, key, body @ ..]) => {
                self.routes.contains(&path.as_str()).then_some(())?;
                let mut arguments = format!("\"POST\", \"{path}/\" + {}", self.operand(key)?);
                for value in body {
                    arguments += &format!(", {}", self.json(value)?);
                }
                format!("{}.request({arguments})", self.node(server)?)
            }
            (form, parts) => unreachable!("{form:?} with {} parts", parts.len()),
        })
    }

    fn json(&mut self, value: &'a Node) -> Option<String> {
        Some(format!(
            "{}({})",
            self.files.standard("json.stringify"),
            self.node(value)?
        ))
    }

    fn query(&mut self, query: &Query, operands: &'a [Node]) -> Option<String> {
        let (compared, paging) = operands.split_at(query.comparisons.len());
        let mut conditions = Vec::new();
        for (comparison, operand) in query.comparisons.iter().zip(compared) {
            let field = comparison.field.join(".");
            let relation = comparison.relation;
            // In a condition, `this` is the row.
            let operand = self
                .operand(operand)
                .filter(|operand| !operand.contains("this"))?;
            let condition = if relation.starts_with(char::is_alphabetic) {
                format!("this.{field}.{relation}({operand})")
            } else {
                format!("this.{field} {relation} {operand}")
            };
            conditions.push(if comparison.is_negated {
                format!("!({condition})")
            } else {
                condition
            });
        }
        let conditions = conditions.join(if query.needs_only_one { " || " } else { " && " });
        let model = self.annotation(&Type::Model(query.model));
        let mut text = format!(
            "{}({model}) {{ {conditions} }}",
            self.files.standard("db.find")
        );
        for (index, (field, descends)) in query.order.iter().enumerate() {
            let before = if index == 0 { " orderBy" } else { "," };
            text += &format!(
                "{before} {}{}",
                field.join("."),
                if *descends { " desc" } else { "" }
            );
        }
        for (clause, number) in query.paging.iter().zip(paging) {
            text += &format!(" {clause} {}", self.operand(number)?);
        }
        Some(
            query
                .ending
                .map_or(text.clone(), |ending| format!("{text} {ending}")),
        )
    }

    /// Takes the handler's parameters from the request.
    fn handler(&mut self, handler: &'a Node) -> Option<String> {
        let (Form::Function { parameters, .. }, Type::Function(types, _)) =
            (&handler.form, &handler.ty)
        else {
            return None;
        };
        self.enter_function();
        let response = self.annotation(&Type::Response);
        let mut lines = format!(
            "var {} = request.params[\"key\"] ?? \"\"\n",
            self.declare(parameters[0])
        );
        for (parameter, ty) in parameters.iter().zip(types).skip(1) {
            let ty = self.annotation(ty);
            lines += &format!(
                "const posted = request.json({ty})\nif posted is Error {{ return {response}(400) }}\n"
            );
            lines += &format!("var {}: {ty} = posted\n", self.declare(*parameter));
        }
        lines += &self.lines(&handler.parts[0], "return ")?;
        Some(format!(
            "function(request: http.Request): {response} {}",
            braced(&lines)
        ))
    }

    fn middleware(&mut self, block: &'a Node) -> Option<String> {
        block
            .parts
            .iter()
            .find(|statement| statement.form == Form::Next)?;
        self.enter_function();
        self.scope.is_in_middleware = true;
        let response = self.annotation(&Type::Response);
        let lines = self.lines(block, "")? + "return response\n";
        Some(format!(
            "function(request: http.Request, next: function): {response} {}",
            braced(&lines)
        ))
    }
}
