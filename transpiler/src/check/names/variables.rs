//! Variables: one for each declaration in each unit.

use std::ops::{Index, IndexMut};

use crate::check::node::{self, fault};
use crate::check::types::{Slot, Ty, UnitId};
use crate::check::units::{Local, Occurrence, OccurrenceRole};
use crate::check::{Checked, Checker, Halt};
use crate::ir::{ExprKind, ModuleId, Type, Variable, VariableId, VariableKind};
use crate::resolve::{DeclarationId, DeclarationKind};
use crate::span::Span;
use crate::syntax;

/// Beside `Program::variables`.
#[derive(Default)]
pub struct Variables(Vec<VariableInfo>);

impl Index<VariableId> for Variables {
    type Output = VariableInfo;

    fn index(&self, id: VariableId) -> &VariableInfo {
        &self.0[id.0 as usize]
    }
}

impl IndexMut<VariableId> for Variables {
    fn index_mut(&mut self, id: VariableId) -> &mut VariableInfo {
        &mut self.0[id.0 as usize]
    }
}

pub struct VariableInfo {
    /// Empty until its declaration has been reached.
    pub slot: Slot,
    pub owner: UnitId,
    pub declaration: Option<DeclarationId>,
    /// Declared without a value and assigned where that cannot be followed, so it holds null until
    /// then.
    pub hides_null: bool,
}

impl Checker<'_> {
    fn add_variable(
        &mut self,
        row: Variable,
        slot: Slot,
        owner: UnitId,
        declaration: Option<DeclarationId>,
    ) -> VariableId {
        self.program.variables.push(row);
        self.variables.0.push(VariableInfo {
            slot,
            owner,
            declaration,
            hides_null: false,
        });
        VariableId(self.variables.0.len() as u32 - 1)
    }

    /// A variable that no declaration makes, and that is the same in each check of its unit.
    pub fn occurrence_variable(
        &mut self,
        occurrence: Occurrence,
        name: &str,
        kind: VariableKind,
        ty: Ty,
    ) -> VariableId {
        if !self.occurrences.variables.contains_key(&occurrence) {
            let row = Variable {
                name: name.into(),
                ty: Type::Null,
                kind,
                constant: true,
                span: occurrence.span,
            };
            let slot = self.types.open(Some(occurrence.span));
            let variable = self.add_variable(row, slot, occurrence.unit, None);
            self.occurrences.variables.insert(occurrence, variable);
        }
        let variable = self.occurrences.variables[&occurrence];
        self.types.dictate(self.slot_of(variable), ty);
        variable
    }

    pub fn slot_of(&self, variable: VariableId) -> Slot {
        self.variables[variable].slot
    }

    pub(super) fn type_argument(&self, id: DeclarationId) -> Option<Ty> {
        if self.names[id].kind != DeclarationKind::Parameter {
            return None;
        }
        match self.units[self.owner(id)?].locals.get(&id)? {
            Local::Type(ty) => Some(*ty),
            Local::Variable(_) => None,
        }
    }

    pub fn variable_named(&mut self, name: &syntax::Name) -> Checked<VariableId> {
        let id = self.names.declaration(name.span).ok_or(Halt::Failed)?;
        let Some(owner) = self.owner(id) else {
            return self.refuse(
                name.span,
                format!("`{}` cannot be reached from here", name.text),
            );
        };
        if let Some(Local::Variable(variable)) = self.units[owner].locals.get(&id) {
            return Ok(*variable);
        }
        let declaration = &self.names[id];
        let module = ModuleId(declaration.span.file.0);
        let row = Variable {
            name: declaration.name.clone(),
            ty: Type::Null,
            kind: if declaration.top_level {
                VariableKind::Global(module)
            } else {
                VariableKind::Local
            },
            constant: !matches!(
                declaration.kind,
                DeclarationKind::Var | DeclarationKind::Parameter | DeclarationKind::Loop
            ),
            span: declaration.span,
        };
        let slot = self.types.open(Some(declaration.span));
        let variable = self.add_variable(row, slot, owner, Some(id));
        self.units[owner]
            .locals
            .insert(id, Local::Variable(variable));
        Ok(variable)
    }

    /// The variable with its declared type.
    pub fn variable(&mut self, variable: VariableId, span: Span) -> Checked {
        let ty = self.types.read(self.slot_of(variable));
        if ty == Ty::NEVER {
            let message = format!(
                "`{}` is used before its declaration has run",
                self.program[variable].name
            );
            return Err(self.vacant(fault(message, span)));
        }
        Ok(node::node(ExprKind::Variable(variable), ty, span))
    }

    pub fn allows_null(&mut self, ty: Ty) -> bool {
        self.types.has(ty, Ty::NULL) || self.types.has(ty, Ty::JSON)
    }

    /// Raised if the script tests the variable for null, and so expects that of its first value.
    pub fn null_test_flag(&mut self, variable: VariableId) -> Slot {
        let unit = self.variables[variable].owner;
        let span = self.program[variable].span;
        self.slot_at(Occurrence {
            unit,
            span,
            variant: 0,
            role: OccurrenceRole::TestedForNull,
        })
    }

    pub fn temporary(&mut self, name: &str, ty: Ty, span: Span) -> VariableId {
        let slot = self.types.fixed(ty);
        let row = Variable {
            name: name.into(),
            ty: Type::Null,
            kind: VariableKind::Temporary,
            constant: true,
            span,
        };
        self.add_variable(row, slot, self.frame.unit, None)
    }
}
