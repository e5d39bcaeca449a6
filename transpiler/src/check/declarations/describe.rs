//! Types in the script's words.

use crate::check::Checker;
use crate::check::types::{Kind, Slot, Ty};
use crate::ir::Expr;

/// What lies deeper in a type is left out of a message.
const SHOWN_DEPTH: usize = 4;

/// A longer type is shown less deeply.
const SHOWN_LENGTH: usize = 120;

impl Checker<'_> {
    pub fn quoted(&mut self, ty: Ty) -> String {
        if ty == Ty::JSON {
            "parsed JSON".into()
        } else {
            format!("`{}`", self.describe(ty))
        }
    }

    pub fn describe(&mut self, ty: Ty) -> String {
        let mut descriptions = (0..=SHOWN_DEPTH)
            .rev()
            .map(|depth| (depth, self.describe_within(ty, depth)));
        let short = descriptions.find(|(depth, text)| *depth == 0 || text.len() <= SHOWN_LENGTH);
        short.map(|(_, text)| text).unwrap_or_default()
    }

    /// What `typeof` gives for a value of a type that is neither a union nor JSON.
    pub fn type_name(&self, member: Ty) -> &str {
        match self.types.kind(member) {
            Kind::Never | Kind::Union(_) => "…",
            Kind::Null => "null",
            Kind::Bool => "boolean",
            Kind::Int => "integer",
            Kind::Float => "float",
            Kind::Str => "string",
            Kind::Json => "JSON",
            Kind::Library(which, _) => which.row().name,
            Kind::Model(model) => &self.program[model].name,
            Kind::Enum(id) => &self.program[id].name,
            Kind::Array(_) => "array",
            Kind::Map(..) => "map",
            Kind::Function(_) => "function",
        }
    }

    fn describe_within(&mut self, ty: Ty, depth: usize) -> String {
        match self.types.kind(ty) {
            Kind::Union(_) => {
                let mut members = self.types.members(ty);
                members.sort_by_key(|&member| (member == Ty::NULL, member == Ty::ERROR));
                let names: Vec<String> = members
                    .iter()
                    .map(|&member| self.describe_within(member, depth))
                    .collect();
                match members[..] {
                    [only, Ty::NULL] if !matches!(self.types.kind(only), Kind::Function(_)) => {
                        format!("{}?", names[0])
                    }
                    _ => names.join(" | "),
                }
            }
            Kind::Array(element) if depth > 0 && self.types.peek(element) != Ty::NEVER => {
                format!("array<{}>", self.describe_slot(element, depth))
            }
            Kind::Map(key, value) if depth > 0 && self.types.peek(value) != Ty::NEVER => {
                format!(
                    "map<{}, {}>",
                    self.describe_slot(key, depth),
                    self.describe_slot(value, depth)
                )
            }
            Kind::Library(which, Some(argument))
                if depth > 0 && self.types.peek(argument) != Ty::NEVER =>
            {
                format!(
                    "{}<{}>",
                    which.row().name,
                    self.describe_slot(argument, depth)
                )
            }
            Kind::Function(signature) if depth > 0 => {
                let shape = self.types.shape(signature);
                let Some(params) = shape.params else {
                    return "function".into();
                };
                let params: Vec<String> = params
                    .into_iter()
                    .map(|param| self.describe_slot(param, depth))
                    .collect();
                match self.types.peek(shape.result) {
                    Ty::NEVER | Ty::NULL => format!("function({})", params.join(", ")),
                    _ => format!(
                        "function({}): {}",
                        params.join(", "),
                        self.describe_slot(shape.result, depth)
                    ),
                }
            }
            _ => self.type_name(ty).to_owned(),
        }
    }

    fn describe_slot(&mut self, slot: Slot, depth: usize) -> String {
        let ty = self.types.peek(slot);
        self.describe_within(ty, depth - 1)
    }

    /// The expression as it is written, if that is short.
    pub fn excerpt(&self, value: &Expr) -> String {
        let written = self.sources.text(value.span);
        if written.len() <= 40 && !written.contains('\n') {
            format!("`{written}`")
        } else {
            "this value".into()
        }
    }
}

/// "1 argument", "2 or 3 arguments", "1 to 4 arguments".
pub fn argument_count(least: usize, most: usize) -> String {
    match (least, most) {
        (0, 0) => "no arguments".into(),
        (1, 1) => "1 argument".into(),
        (1, usize::MAX) => "at least 1 argument".into(),
        (_, usize::MAX) => format!("at least {least} arguments"),
        _ if least == most => format!("{least} arguments"),
        _ if least + 1 == most => format!("{least} or {most} arguments"),
        _ => format!("{least} to {most} arguments"),
    }
}

pub fn wrong_count(name: &str, least: usize, most: usize, given: usize) -> String {
    let verb = if given == 1 { "is" } else { "are" };
    format!(
        "`{name}` takes {}, but {given} {verb} given",
        argument_count(least, most)
    )
}
