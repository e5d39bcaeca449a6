//! Variables: one for each declaration in each unit.

use super::facts::{Basis, Change, Path};
use super::node::{self, Typed, fault};
use super::types::{Kind, Slot, Ty};
use super::unit::{Role, Site, UnitId};
use super::{Checked, Checker, Halt, Want};
use crate::diagnostic::Diagnostic;
use crate::ir::{Block, Expr, ExprKind, Literal, ModuleId, Stmt, StmtKind, Type, Variable, VariableId, VariableKind};
use crate::resolve::{DeclarationId, DeclarationKind};
use crate::span::Span;
use crate::syntax;

pub struct Info {
    /// Empty until its declaration has been reached.
    pub slot: Slot,
    pub owner: UnitId,
    pub declaration: Option<DeclarationId>,
    /// Declared without a value and assigned where that cannot be followed, so it holds null until then.
    pub hides_null: bool,
}

#[derive(Clone, Copy)]
pub enum Local {
    Variable(VariableId),
    /// A parameter that was given a model or another type.
    Type(Ty),
}

impl<'a> Checker<'a> {
    pub(super) fn add_variable(
        &mut self,
        row: Variable,
        slot: Slot,
        owner: UnitId,
        declaration: Option<DeclarationId>,
    ) -> VariableId {
        self.program.variables.push(row);
        self.variables.push(Info { slot, owner, declaration, hides_null: false });
        VariableId(self.variables.len() as u32 - 1)
    }

    /// A variable that no declaration makes, and that is the same in each check of its unit.
    pub(super) fn site_variable(&mut self, site: Site, name: &str, kind: VariableKind, ty: Ty) -> VariableId {
        if !self.site_variables.contains_key(&site) {
            let row = Variable { name: name.into(), ty: Type::Null, kind, constant: true, span: site.span };
            let slot = self.types.open(Some(site.span));
            let variable = self.add_variable(row, slot, site.unit, None);
            self.site_variables.insert(site, variable);
        }
        let variable = self.site_variables[&site];
        self.types.dictate(self.slot_of(variable), ty);
        variable
    }

    pub(super) fn slot_of(&self, variable: VariableId) -> Slot {
        self.variables[variable.0 as usize].slot
    }

    pub(super) fn type_argument(&self, id: DeclarationId) -> Option<Ty> {
        if self.names[id].kind != DeclarationKind::Parameter {
            return None;
        }
        match self.units[self.owner(id)?.index()].locals.get(&id)? {
            Local::Type(ty) => Some(*ty),
            Local::Variable(_) => None,
        }
    }

    pub(super) fn variable_named(&mut self, name: &syntax::Name) -> Checked<VariableId> {
        let id = self.names.declaration(name.span).ok_or(Halt::Failed)?;
        let Some(owner) = self.owner(id) else {
            return self.refuse(name.span, format!("`{}` cannot be reached from here", name.text));
        };
        if let Some(Local::Variable(variable)) = self.units[owner.index()].locals.get(&id) {
            return Ok(*variable);
        }
        let declaration = &self.names[id];
        let module = ModuleId(declaration.span.file.0);
        let row = Variable {
            name: declaration.name.clone(),
            ty: Type::Null,
            kind: if declaration.top_level { VariableKind::Global(module) } else { VariableKind::Local },
            constant: !matches!(
                declaration.kind,
                DeclarationKind::Var | DeclarationKind::Parameter | DeclarationKind::Loop
            ),
            span: declaration.span,
        };
        let slot = self.types.open(Some(declaration.span));
        let variable = self.add_variable(row, slot, owner, Some(id));
        self.units[owner.index()].locals.insert(id, Local::Variable(variable));
        Ok(variable)
    }

    /// The variable with its declared type.
    pub(super) fn variable(&mut self, variable: VariableId, span: Span) -> Checked {
        let ty = self.types.read(self.slot_of(variable));
        if ty == Ty::NEVER {
            let message = format!("`{}` is used before its declaration has run", self.program[variable].name);
            return Err(self.vacant(fault(message, span)));
        }
        Ok(node::node(ExprKind::Variable(variable), ty, span))
    }

    pub(super) fn read_name(&mut self, name: &syntax::Name, span: Span) -> Checked {
        let id = self.names.declaration(name.span);
        if let Some((_, value)) = self.frame.aliases.iter().rev().find(|(alias, _)| Some(*alias) == id) {
            let value = Expr { span, ..value.clone() };
            return Ok(self.narrowed(value));
        }
        let variable = self.variable_named(name)?;
        if self.frame.flow.unassigned.contains(&variable) {
            let error = Diagnostic::error(span, format!("`{}` may be read before it is assigned", name.text))
                .related(self.program[variable].span, "declared here without a value");
            return self.fail(error.help("give it a value on every path, or make its type optional"));
        }
        let value = self.variable(variable, span)?;
        if self.variables[variable.0 as usize].hides_null {
            let assigned = self.types.without(value.ty(), Ty::NULL);
            let value = self.narrowed(value);
            return Ok(if self.types.has(value.ty(), Ty::NULL) { self.narrow(value, assigned) } else { value });
        }
        Ok(self.narrowed(value))
    }

    pub(super) fn read_this(&mut self, span: Span) -> Checked {
        if self.frame.is_in_query {
            let error = Diagnostic::error(span, "the database cannot work this out from a row");
            return self.fail(error.help(super::query::WHAT_CONDITIONS_ALLOW));
        }
        if let Some(receiver) = &self.frame.this_alias {
            return Ok(Expr { span, ..receiver.clone() });
        }
        let this = self.enclosing().find_map(|unit| self.units[unit.index()].this).ok_or(Halt::Failed)?;
        self.variable(this, span)
    }

    /// `var` or `const` with a value that exists when the program runs.
    pub(super) fn declare_variable(
        &mut self,
        name: &syntax::Name,
        annotation: Option<&'a syntax::Type>,
        value: Option<&'a syntax::Expr>,
        span: Span,
    ) -> Checked<Stmt> {
        let variable = self.variable_named(name)?;
        let Some(annotation) = annotation else {
            let flag = self.null_test_flag(variable);
            let want = if self.types.is_raised(flag) { Want::Nullable } else { Want::Value };
            let value = self.expr(value.ok_or(Halt::Failed)?, want)?;
            return self.initialise(variable, value, span);
        };
        let declared = self.annotation(annotation, self.frame.unit)?;
        let Some(value) = value else { return Ok(self.declare_unassigned(variable, declared, span)) };
        let value = self.expr_as(value, declared);
        if !matches!(value, Err(Halt::Diverges(_))) {
            self.types.dictate(self.slot_of(variable), declared);
        }
        self.initialise(variable, value?, span)
    }

    pub(super) fn initialise(&mut self, variable: VariableId, value: Expr, span: Span) -> Checked<Stmt> {
        let value = self.convert_into(value, self.slot_of(variable))?;
        self.note_assigned(Some(Path::of_variable(variable)), Change::Variable(variable), &value);
        Ok(Stmt::new(StmtKind::Let(variable, Some(value)), span))
    }

    fn declare_unassigned(&mut self, variable: VariableId, mut ty: Ty, span: Span) -> Stmt {
        let mut value = self.zero_value(ty, span);
        let info = &mut self.variables[variable.0 as usize];
        if value.is_none() {
            if info.declaration.is_some_and(|id| self.names[id].captured) {
                info.hides_null = true;
                ty = self.types.or(ty, Ty::NULL);
                value = self.zero_value(ty, span);
            }
            self.frame.flow.unassigned.push(variable);
        }
        self.types.dictate(self.slot_of(variable), ty);
        Stmt::new(StmtKind::Let(variable, value), span)
    }

    pub(super) fn zero_value(&mut self, ty: Ty, span: Span) -> Option<Expr> {
        let kind = match self.types.kind(ty) {
            Kind::Bool => ExprKind::Literal(Literal::Bool(false)),
            Kind::Int => ExprKind::Literal(Literal::Int(0)),
            Kind::Float => ExprKind::Literal(Literal::Float(0.0)),
            Kind::Str => ExprKind::Literal(Literal::Str(String::new())),
            Kind::Array(_) => ExprKind::Array(Vec::new()),
            Kind::Map(..) => ExprKind::Map(Vec::new()),
            _ if self.allows_null(ty) => return self.convert(node::null(span), ty).ok(),
            _ => return None,
        };
        Some(node::node(kind, ty, span))
    }

    pub(super) fn allows_null(&mut self, ty: Ty) -> bool {
        self.types.has(ty, Ty::NULL) || self.types.has(ty, Ty::JSON)
    }

    /// Remembers which members a place has just been given.
    pub(super) fn note_assigned(&mut self, path: Option<Path>, change: Change, value: &Expr) {
        let given = if self.types.is_union(value.ty()) { self.given_members(value, true) } else { value.ty() };
        self.frame.flow.doubt(change);
        let Some(path) = path else { return };
        self.frame.flow.forget(&path);
        if given != Ty::NULL && !self.types.same(given, value.ty()) {
            self.frame.flow.learn(path, given, Basis::Assigned);
        }
    }

    /// The members that a value had before it was widened. The current facts hold for it only if it `is_direct`.
    fn given_members(&mut self, value: &Expr, is_direct: bool) -> Ty {
        let blocks: Vec<&Block> = match &value.kind {
            ExprKind::Widen(given) => return given.ty(),
            ExprKind::Variable(_) | ExprKind::Field(..) if is_direct && !self.types.has(value.ty(), Ty::JSON) => {
                return self.narrowed(value.clone()).ty();
            }
            ExprKind::Block(block) => vec![block],
            ExprKind::If(_, then, otherwise) => std::iter::once(then).chain(otherwise).collect(),
            ExprKind::Switch { cases, default, .. } => cases.iter().map(|(_, body)| body).chain(default).collect(),
            _ => return value.ty(),
        };
        let tails = blocks.into_iter().filter_map(|block| block.tail.as_deref());
        let members: Vec<Ty> = tails.map(|tail| self.given_members(tail, false)).collect();
        self.types.union(members)
    }

    /// Raised if the script tests the variable for null, and so expects that of its first value.
    pub(super) fn null_test_flag(&mut self, variable: VariableId) -> Slot {
        let (unit, span) = (self.variables[variable.0 as usize].owner, self.program[variable].span);
        self.slot_at(Site { unit, span, variant: 0, role: Role::TestedForNull })
    }
}
