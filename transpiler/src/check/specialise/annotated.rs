//! Functions whose types are all written out. They are checked and generated even if nothing calls
//! them.

use crate::check::declarations::Item;
use crate::check::types::{Kind, Signature, Ty, UnitId};
use crate::check::units::{ArgumentKey, Occurrence, OccurrenceRole, Source};
use crate::check::{Checked, Checker, Halt};
use crate::diagnostic::Diagnostic;
use crate::ir::{FunctionKind, ModelId};
use crate::resolve::DeclarationId;
use crate::span::Span;
use crate::syntax;

impl<'a> Checker<'a> {
    /// Has the fully annotated functions of a block checked and generated, be they called or not.
    pub fn keep_annotated(&mut self, stmts: &'a [syntax::Stmt]) {
        for stmt in stmts {
            let (syntax::StmtKind::Declare { name, .. } | syntax::StmtKind::Extern { name, .. }) =
                &stmt.kind
            else {
                continue;
            };
            let Some(id) = self.names.declaration(name.span) else {
                continue;
            };
            let definitions = match self.declared.items.get(&id) {
                Some(&Item::Function(definition)) => vec![definition],
                Some(&Item::Model(model)) => {
                    self.check_model(model);
                    let info = &self.declared.models[model.0 as usize];
                    [&info.constructors[..], &info.methods[..]].concat()
                }
                Some(Item::Extern(..)) => {
                    self.frame.is_partial |= self.extern_unit(id, name.span).is_err();
                    continue;
                }
                _ => continue,
            };
            for definition in definitions {
                let function = self.definition(definition).function;
                if self.is_annotated(function)
                    && let Ok(unit) = self.specialise(
                        definition,
                        vec![ArgumentKey::Declared; function.params.len()],
                        name.span,
                    )
                {
                    self.frame.uses.push((unit, name.span));
                }
            }
        }
    }

    fn check_model(&mut self, model: ModelId) {
        let info = &self.declared.models[model.0 as usize];
        let count = info.fields.len();
        let constructors = info.constructors.clone();
        let fields: Vec<Option<Ty>> = (0..count)
            .map(|position| self.field_type(model, position).ok())
            .collect();
        let mut signatures = vec![(fields, None)];
        for constructor in constructors {
            let name = self.definition(constructor).name;
            let function = self.definition(constructor).function;
            self.types.raise(self.definition(constructor).used);
            let types = function.params.iter().map(|param| {
                self.annotation(param.annotation.as_ref()?, UnitId::NONE)
                    .ok()
            });
            let types: Vec<Option<Ty>> = types.collect();
            let twin = signatures
                .iter()
                .find(|(known, _)| *known == types && !types.contains(&None));
            if let Some((_, earlier)) = twin {
                let model = &self.program[model].name;
                self.frame.diagnostics.push(match earlier {
                    Some(earlier) => Diagnostic::error(
                        name.span,
                        format!("`{model}` already has a constructor with these parameters"),
                    )
                    .related(*earlier, "the first one"),
                    None => Diagnostic::error(name.span, format!("this repeats the default constructor of `{model}`"))
                        .help("the default one takes every field in order; give this one other parameters"),
                });
            }
            signatures.push((types, Some(name.span)));
        }
    }

    /// A function that the script never calls keeps its result for those who take the Rust over, as
    /// does an export.
    pub fn use_uncalled_results(&mut self) -> bool {
        let mut has_changed = false;
        for position in 0..self.declared.definitions.len() {
            let definition = &self.declared.definitions[position];
            let is_export = self.options.target.exports() && definition.kind != FunctionKind::Local;
            let is_kept =
                (is_export || !definition.is_called) && self.is_annotated(definition.function);
            let used = definition.used;
            if is_kept && self.types.peek(used) == Ty::NEVER {
                self.types.raise(used);
                has_changed = true;
            }
        }
        has_changed
    }

    pub fn extern_unit(
        &mut self,
        id: DeclarationId,
        used_at: Span,
    ) -> Checked<(UnitId, Signature)> {
        let Some(&Item::Extern(stmt, name, annotation)) = self.declared.items.get(&id) else {
            return Err(Halt::Failed);
        };
        let ty = self.extern_type(annotation)?;
        let Kind::Function(signature) = self.types.kind(ty) else {
            return Err(Halt::Failed);
        };
        let occurrence = Occurrence {
            unit: UnitId::NONE,
            span: name.span,
            variant: 0,
            role: OccurrenceRole::Value,
        };
        if !self.occurrences.units.contains_key(&occurrence) {
            let unit = self.add_unit(Source::Extern(name, stmt, signature), stmt.span, None);
            self.occurrences.units.insert(occurrence, unit);
        }
        self.frame
            .uses
            .push((self.occurrences.units[&occurrence], used_at));
        Ok((self.occurrences.units[&occurrence], signature))
    }

    pub fn extern_type(&mut self, annotation: &'a syntax::Type) -> Checked<Ty> {
        if !self.is_complete(annotation) {
            let error = Diagnostic::error(
                annotation.span,
                "the type of an `extern` must be written out in full",
            );
            return self
                .fail(error.help("for example `array<string>` or `function(integer): string`"));
        }
        self.annotation(annotation, UnitId::NONE)
    }
}
