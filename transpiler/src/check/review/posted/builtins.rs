//! Where each built-in takes the values that it is given.

use super::run::Run;
use super::{Cell, Origin, Value, posted_part};
use crate::builtins::{Builtin, Pass};
use crate::ir::{Expr, ExprKind, Literal, Type};
use crate::span::Span;

impl Run<'_, '_> {
    pub fn builtin(&mut self, which: Builtin, operands: &[Expr], whole: &Expr) -> Value {
        use Builtin::*;
        let span = whole.span;
        let values = self.each(operands);
        let (Some(first), Some(last), Some(last_operand)) =
            (values.first(), values.last(), operands.last())
        else {
            return Value::new();
        };
        let elements = self.analysis.elements(first);
        match which {
            RoutePost => self.call_value(
                last,
                &[Value::from([Origin::Posted(span, self.call)])],
                span,
            ),
            _ if which.row().takes(Pass::Store) => self.call_value(last, &[], span),
            ParseJsonAs | FromJson | JsonFits => self.decoded(first, span),
            Save | SaveUnique => self.saved(first, &operands[0].ty, span),
            SaveAll | SaveAllUnique => self.saved(
                &elements,
                operands[0].ty.element().unwrap_or(&Type::Null),
                span,
            ),
            Transaction | SaveTogether => self.callback(last_operand, &[]),
            OrFault => first.clone(),
            Push | Insert => {
                for &array in first {
                    self.analysis.add(Cell::Elements(array), last);
                }
                Value::new()
            }
            JsonSet | JsonRemove => {
                if matches!(&operands[1].kind, ExprKind::Literal(Literal::Str(key)) if key == "_id")
                {
                    self.analysis
                        .cells
                        .extend(first.iter().map(|&json| (Cell::IdKey(json), Value::new())));
                }
                Value::new()
            }
            Pop | PopOrNull => elements,
            Slice | SliceInclusive | Values => self.container(span, &elements),
            Concat => {
                let further = self.analysis.elements(last);
                self.container(span, &(&elements | &further))
            }
            MapEach => {
                let results = self.callback(last_operand, &[elements]);
                self.container(span, &results)
            }
            Filter | Find | AnyOf | AllOf | Each | SortBy => {
                self.callback(last_operand, std::slice::from_ref(&elements));
                if which == Filter {
                    self.container(span, &elements)
                } else {
                    elements
                }
            }
            Reduce => {
                let totals = self.container(span, &values[1]);
                let total = self.analysis.elements(&totals);
                let results = self.callback(last_operand, &[total, elements]);
                self.container(span, &results);
                self.analysis.elements(&totals)
            }
            // What comes from outside is not the client's, even if the client chose where to look.
            _ if which.row().acts() => Value::new(),
            _ => posted_part(first),
        }
    }

    fn decoded(&self, source: &Value, span: Span) -> Value {
        let has_id = |origin: &Origin| !self.analysis.cells.contains_key(&Cell::IdKey(*origin));
        posted_part(source)
            .iter()
            .any(has_id)
            .then_some(Origin::Posted(span, self.call))
            .into_iter()
            .collect()
    }

    fn saved(&mut self, instances: &Value, ty: &Type, span: Span) -> Value {
        if let Type::Model(model) = ty {
            self.analysis.note_saved(instances, *model, span);
        }
        Value::new()
    }
}
