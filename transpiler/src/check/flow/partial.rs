//! A union that is used where only some of its members fit: a warning now, and a fault if it is of
//! another.
//!
//! ```text
//! ages["ida"] + 1    warning: may be null here
//! ```

use crate::check::facts::Basis;
use crate::check::node::{Typed, effects, fault, sequence};
use crate::check::types::Ty;
use crate::check::{Checked, Checker, Halt};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ExprKind};

impl Checker<'_> {
    pub fn allow_partial(&mut self, value: &Expr, fitting: Ty) {
        let mut whole = value.ty();
        // What suits parsed JSON is found out as the program runs, so that alone is no cause for a
        // warning.
        if matches!(self.types.without(whole, fitting), Ty::NEVER | Ty::JSON) {
            return;
        }
        match self.fact_about(value).map(|fact| (fact.basis, fact.ty)) {
            Some((Basis::Doubtful, known)) if self.types.includes(fitting, known) => return,
            Some((Basis::Impossible, _)) => return,
            _ => {}
        }
        // One use may rule out members in several steps, which make one warning.
        if let Some((position, earlier)) = self.frame.last_partial
            && position + 1 == self.frame.diagnostics.len()
            && self.frame.diagnostics[position].span == Some(value.span)
            && self.types.includes(earlier, whole)
        {
            self.frame.diagnostics.pop();
            whole = earlier;
        }
        let (what, help) = match self.types.without(whole, fitting) {
            Ty::NULL => {
                ("null".into(), "test it with `!= null` first, give it a default with `??`, or use `?.`".into())
            }
            Ty::ERROR => (
                "an `Error`".into(),
                "test it with `is Error` first, pass that on with `try`, or give it a default with `??`".into(),
            ),
            rest => {
                let mut names: Vec<&str> =
                    self.types.members(fitting).into_iter().map(|member| self.type_name(member)).collect();
                names.dedup();
                let help = format!("test it with `is {}` first", names.join(" | "));
                (self.quoted(rest), help)
            }
        };
        let label = format!("the program stops unless this is {}", self.quoted(fitting));
        self.frame.last_partial = Some((self.frame.diagnostics.len(), whole));
        self.warn_unless_strict(value, &format!("may be {what} here"), label, help);
    }

    /// A value may be null only because a map is never filled, or because of one call of a function
    /// without annotations. A use that null does not fit may then be meant for other calls, so it
    /// is not an error.
    pub fn excuse_null(&mut self, value: &Expr) -> Checked<()> {
        let is_excused = match &value.kind {
            ExprKind::Lookup(..) => true,
            ExprKind::Narrow(whole) if matches!(whole.kind, ExprKind::Lookup(..)) => true,
            ExprKind::Variable(_) => self.is_specialised(),
            _ => false,
        };
        if value.ty() != Ty::NULL || !is_excused {
            return Ok(());
        }
        let label = "the program stops if it gets here";
        let help = "test it with `!= null` first, or give it a default with `??`";
        self.warn_unless_strict(value, "can only be null here", label.into(), help.into());
        let failure = fault(format!("{} is null", self.excerpt(value)), value.span);
        Err(Halt::diverges(sequence(effects(value.clone()), failure)))
    }

    fn warn_unless_strict(&mut self, value: &Expr, predicate: &str, label: String, help: String) {
        let message = format!("{} {predicate}", self.excerpt(value));
        let diagnostic = if self.options.strict {
            Diagnostic::error(value.span, message)
        } else {
            Diagnostic::warning(value.span, message)
        };
        self.frame
            .diagnostics
            .push(diagnostic.label(label).help(help));
    }
}
