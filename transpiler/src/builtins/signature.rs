//! Declarations in the script's own notation, for the docs and for an editor.

use std::fmt::{self, Display, Formatter};

use super::{Given, Omitted, Owner, Param, Row, Ty};

impl Row {
    /// Without its receiver or module: `padStart(width: integer, filler: string = " "): string`.
    pub fn signature(&self) -> String {
        let result = if matches!(self.result, Ty::Null | Ty::Never) {
            String::new()
        } else {
            format!(": {}", self.result)
        };
        if matches!(self.owner, Owner::Constant(_) | Owner::Property) {
            return format!("{}{result}", self.name);
        }
        let (by_name, by_position): (Vec<&Param>, Vec<&Param>) = self
            .arguments()
            .iter()
            .partition(|param| matches!(param.given, Given::ByName(_)));
        let mut arguments: Vec<String> = by_position.iter().map(ToString::to_string).collect();
        arguments.extend(self.takes_type().then(|| Ty::Named.to_string()));
        arguments.extend(by_name.iter().map(ToString::to_string));
        format!("{}({}){result}", self.name, arguments.join(", "))
    }
}

impl Display for Param {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self.given {
            Given::Rest => write!(f, "...{}", self.name)?,
            _ => f.write_str(self.name)?,
        }
        match (self.given, self.ty) {
            (_, Ty::Any | Ty::Inferred) => {}
            (Given::Rest, Ty::Array(each)) => write!(f, ": {each}")?,
            (_, ty) => write!(f, ": {ty}")?,
        }
        match self.given {
            Given::Maybe(omitted) | Given::ByName(omitted) => write!(f, " = {omitted}"),
            Given::Always | Given::Rest => Ok(()),
        }
    }
}

impl Display for Omitted {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Omitted::Null => f.write_str("null"),
            Omitted::Bool(value) => write!(f, "{value}"),
            Omitted::Int(value) => write!(f, "{value}"),
            Omitted::Text(text) => write!(f, "{text:?}"),
            Omitted::EmptyMap => f.write_str("{}"),
        }
    }
}

impl Display for Ty {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Ty::Never | Ty::Null | Ty::Outcome => f.write_str("null"),
            Ty::Bool | Ty::Truth => f.write_str("boolean"),
            Ty::Int => f.write_str("integer"),
            Ty::Float => f.write_str("float"),
            Ty::Str => f.write_str("string"),
            Ty::Json => f.write_str("JSON"),
            Ty::Library(which) => f.write_str(which.row().name),
            Ty::Generic(which, argument) => write!(f, "{}<{argument}>", which.row().name),
            Ty::Var(var) => write!(f, "{var:?}"),
            Ty::Array(element) => write!(f, "array<{element}>"),
            Ty::Map(key, value) => write!(f, "map<{key}, {value}>"),
            Ty::Optional(inner) => write!(f, "{inner}?"),
            Ty::Fallible(Ty::Null) => f.write_str("Error?"),
            Ty::Fallible(inner) | Ty::Reply(inner) => write!(f, "{inner} | Error"),
            Ty::Function(params, result) => {
                let params: Vec<String> = params.iter().map(ToString::to_string).collect();
                write!(f, "function({})", params.join(", "))?;
                if matches!(result, Ty::Null | Ty::Outcome) {
                    Ok(())
                } else {
                    write!(f, ": {result}")
                }
            }
            Ty::Any | Ty::Inferred | Ty::SortKey => f.write_str("…"),
            Ty::JsonKey => f.write_str("integer | string"),
            Ty::Headers => f.write_str("map"),
            Ty::Named => f.write_str("T"),
        }
    }
}
