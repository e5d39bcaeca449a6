//! Reports what the final checks found, and assembles the program from the units that it needs.
//!
//! ```text
//! three units of `size` for arrays that all end as `array<integer>`    one function
//! ```

mod distinct;
mod lower;
mod report;
mod table;

use rustc_hash::FxHashMap;

use self::lower::Lowering;
pub use self::table::{KnownType, TypeTable, table_of};
use crate::check::Checker;
use crate::check::declarations::{DefinitionId, Item, Meaning};
use crate::check::node::Typed;
use crate::check::types::{Ty, UnitId};
use crate::check::units::Source;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::ir::{
    self, Expr, ExprKind, Function, FunctionId, FunctionKind, ModelId, ModuleId, Stmt, StmtKind,
    Term, Type, VariableId, VisitMut,
};
use crate::span::Span;

/// Replaces the stand-ins in one body.
struct Finisher<'f, 'a> {
    checker: &'f mut Checker<'a>,
    lowering: &'f mut Lowering,
    unit: UnitId,
    ids: &'f FxHashMap<UnitId, FunctionId>,
    /// By function.
    params: &'f [Vec<VariableId>],
    specialisations: &'f FxHashMap<(DefinitionId, Option<UnitId>), Vec<FunctionId>>,
}

impl Finisher<'_, '_> {
    fn variable(&mut self, variable: VariableId) {
        let slot = self.checker.slot_of(variable);
        let span = self.checker.program[variable].span;
        let ty = self.checker.types.peek(slot);
        self.checker.program[variable].ty =
            self.lowering.of_place(&mut self.checker.types, ty, span);
    }

    /// The function that stands in for the one that was called may take null too.
    fn widen_to(&mut self, param: VariableId, argument: &mut Expr) {
        self.variable(param);
        let ty = &self.checker.program[param].ty;
        if argument.ty == *ty {
            return;
        }
        *argument = match argument.clone().kind {
            ExprKind::Narrow(whole) if whole.ty == *ty => *whole,
            ExprKind::Widen(part) => Expr::new(ExprKind::Widen(part), ty.clone(), argument.span),
            _ => Expr::new(
                ExprKind::Widen(Box::new(argument.clone())),
                ty.clone(),
                argument.span,
            ),
        };
    }

    fn ty(&mut self, ty: &mut Type, span: Span) {
        *ty = self
            .lowering
            .of_expression(&mut self.checker.types, ty.ty(), span);
    }

    fn term(&mut self, term: &mut Term, span: Span) {
        match term {
            Term::Field(path) | Term::Truthy(path) => self.ty(&mut path.ty, span),
            Term::Param(_) | Term::Literal(_) => {}
            Term::Not(operand) | Term::Negate(operand) => self.term(operand, span),
            Term::And(left, right)
            | Term::Or(left, right)
            | Term::Compare(_, left, right)
            | Term::Arithmetic(_, left, right)
            | Term::StartsWith(left, right)
            | Term::EndsWith(left, right)
            | Term::Contains(left, right)
            | Term::Includes(left, right) => {
                self.term(left, span);
                self.term(right, span);
            }
        }
    }
}

impl VisitMut for Finisher<'_, '_> {
    fn block(&mut self, block: &mut ir::Block) {
        ir::walk_block_mut(self, block);
        block.stmts.retain(
            |stmt| !matches!(&stmt.kind, StmtKind::Functions(functions) if functions.is_empty()),
        );
    }

    fn stmt(&mut self, stmt: &mut Stmt) {
        match &mut stmt.kind {
            StmtKind::Let(variable, _) => self.variable(*variable),
            StmtKind::For { key, item, .. } => key
                .iter()
                .chain([&*item])
                .for_each(|&variable| self.variable(variable)),
            StmtKind::Functions(functions) => {
                let key = (DefinitionId(functions[0].0 as usize), Some(self.unit));
                *functions = self.specialisations.get(&key).cloned().unwrap_or_default();
            }
            _ => {}
        }
        ir::walk_stmt_mut(self, stmt);
    }

    fn expr(&mut self, expr: &mut Expr) {
        let span = expr.span;
        self.ty(&mut expr.ty, span);
        match &mut expr.kind {
            ExprKind::Variable(variable) => self.variable(*variable),
            ExprKind::Call(function, _) | ExprKind::Closure(function) => {
                *function = self.ids[&UnitId(function.0)]
            }
            ExprKind::Is(_, case) => self.ty(&mut case.members, span),
            ExprKind::Query(query) => {
                query
                    .condition
                    .iter_mut()
                    .for_each(|term| self.term(term, span));
                query
                    .order
                    .iter_mut()
                    .for_each(|(path, _)| self.ty(&mut path.ty, span));
            }
            _ => {}
        }
        ir::walk_expr_mut(self, expr);
        if let ExprKind::Call(function, arguments) = &mut expr.kind {
            for (argument, &param) in arguments.iter_mut().zip(&self.params[function.0 as usize]) {
                self.widen_to(param, argument);
            }
        }
    }
}

impl Checker<'_> {
    pub fn finish(&mut self, diagnostics: &mut Diagnostics) {
        self.types.agenda.reader = UnitId::NONE;
        if let Some(error) = self.schedule.stopped.clone() {
            diagnostics.push(error);
            return;
        }
        // What is left to do takes time in proportion to the types, and must get true answers.
        self.types.lift_step_limit();
        let is_partial = self.report(diagnostics);
        let mut lowering = Lowering::default();
        self.lower_declarations(&mut lowering);
        self.check_stored_models();
        self.warn_of_foreign_keys();
        diagnostics.extend(self.reported.drain(..));
        if is_partial && !diagnostics.has_errors() {
            let error =
                Diagnostic::error(self.first_partial(), "some types here cannot be inferred");
            diagnostics.push(error.help("annotate the parameters, variables and results"));
        }
        if !diagnostics.has_errors() {
            self.assemble(&mut lowering);
            diagnostics.extend(self.reported.drain(..));
        }
        diagnostics.extend(lowering.errors);
    }

    fn lower_fields(&mut self, lowering: &mut Lowering) {
        for model in (0..self.program.models.len() as u32).map(ModelId) {
            for position in 0..self.program[model].fields.len() {
                let ty = self.field_type(model, position).unwrap_or(Ty::NULL);
                let span = self.program[model].fields[position].span;
                self.program[model].fields[position].ty =
                    lowering.of_place(&mut self.types, ty, span);
            }
        }
    }

    fn lower_declarations(&mut self, lowering: &mut Lowering) {
        self.lower_fields(lowering);
        let mut items: Vec<_> = self
            .declared
            .items
            .iter()
            .map(|(id, item)| (*id, *item))
            .collect();
        items.sort_by_key(|(id, _)| *id);
        for (id, item) in items {
            if let Item::Type(stmt, _) = item
                && let Ok(Some(Meaning::Type(ty))) = self.declaration_meaning(id)
                && self.types.is_union(ty)
            {
                let name = self.names[id].name.clone();
                let span = self.names[id].span;
                let ty = lowering.of_place(&mut self.types, ty, span);
                let docs = stmt.notes.above.clone();
                self.program.named_unions.push(ir::NamedUnion {
                    name,
                    ty,
                    module: ModuleId(span.file.0),
                    docs,
                    span,
                });
            }
        }
        self.program.standard_modules = self
            .names
            .standard_modules
            .iter()
            .map(|&module| module.to_owned())
            .collect();
    }

    fn assemble(&mut self, lowering: &mut Lowering) {
        let (kept, stand_ins) = self.distinct_units(lowering);
        let positions: FxHashMap<UnitId, FunctionId> =
            kept.iter().copied().zip((0..).map(FunctionId)).collect();
        let ids: FxHashMap<UnitId, FunctionId> = stand_ins
            .into_iter()
            .map(|(unit, stand_in)| (unit, positions[&stand_in]))
            .collect();
        let mut specialisations: FxHashMap<(DefinitionId, Option<UnitId>), Vec<FunctionId>> =
            FxHashMap::default();
        for &id in &kept {
            if let Source::Named(definition) = self.units[id].source {
                specialisations
                    .entry((definition, self.units[id].parent))
                    .or_default()
                    .push(ids[&id]);
            }
        }
        self.warn_of_untyped_exports(&specialisations);
        let params: Vec<_> = kept
            .iter()
            .map(|&unit| self.units[unit].outcome.params.clone())
            .collect();
        for &unit in &kept {
            let mut body = std::mem::take(&mut self.units[unit].outcome.body);
            let span = self.units[unit].span;
            let outcome = &self.units[unit].outcome;
            let own_params = outcome.params.clone();
            let result =
                lowering.of_place(&mut self.types, outcome.result.unwrap_or(Ty::NULL), span);
            let mut finisher = Finisher {
                checker: self,
                lowering,
                unit,
                ids: &ids,
                params: &params,
                specialisations: &specialisations,
            };
            own_params
                .iter()
                .for_each(|&param| finisher.variable(param));
            finisher.block(&mut body);
            let getter;
            let (name, kind, docs, annotated) = match self.units[unit].source {
                Source::Named(definition) => {
                    let definition = self.definition(definition);
                    (
                        definition.name.text.as_str(),
                        definition.kind,
                        definition.docs,
                        self.is_annotated(definition.function),
                    )
                }
                Source::Test(name, stmt, _) => (
                    name.text.as_str(),
                    FunctionKind::Test,
                    &stmt.notes.above[..],
                    true,
                ),
                Source::Extern(name, stmt, _) => (
                    name.text.as_str(),
                    FunctionKind::Extern,
                    &stmt.notes.above[..],
                    true,
                ),
                Source::Getter(field) => {
                    getter = format!("{}Of", field.text);
                    (getter.as_str(), FunctionKind::Free, &[][..], false)
                }
                Source::TopLevel(_) | Source::Nothing => {
                    ("main", FunctionKind::TopLevel, &[][..], true)
                }
                Source::Literal(function) => (
                    "closure",
                    FunctionKind::Closure,
                    &[][..],
                    self.is_annotated(function),
                ),
                Source::Forward(_) | Source::Deferred(_) => {
                    ("closure", FunctionKind::Closure, &[][..], false)
                }
            };
            let name = name.to_owned();
            let docs = docs.to_vec();
            let module = ModuleId(span.file.0);
            self.program.functions.push(Function {
                name,
                kind,
                module,
                params: own_params,
                result,
                body,
                annotated,
                docs,
                span,
            });
        }
        for (module, unit) in self.script.modules.iter().zip(&self.units.top_levels) {
            let path = module.path.clone();
            let header = module.syntax.header.clone();
            let mut imports: Vec<ModuleId> = module
                .imports
                .values()
                .map(|file| ModuleId(file.0))
                .collect();
            imports.sort_unstable();
            self.program.modules.push(ir::Module {
                file: module.file,
                path,
                header,
                imports,
                top_level: ids[unit],
            });
        }
        self.program.run_order = self
            .script
            .run_order
            .iter()
            .map(|file| ModuleId(file.0))
            .collect();
    }
}
