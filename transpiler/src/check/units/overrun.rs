//! What happens at a limit. It gives an error, which nothing takes back: another error may only
//! mean that some code is not meant for one member of a union.

use crate::check::types::{Lineage, Ty};
use crate::check::{Checked, Checker, Halt};
use crate::diagnostic::Diagnostic;
use crate::limits;
use crate::span::Span;

const ANNOTATE: &str = "annotate the parameters, variables and results";

impl Checker<'_> {
    /// The current unit has passed a limit. That counts only if the program turns out to need the
    /// unit.
    pub fn overrun<T>(&mut self, error: Diagnostic) -> Checked<T> {
        self.frame.overruns.push(error);
        Err(Halt::Failed)
    }

    /// Ends all inference. What else was found is not final, so this is the only error.
    pub fn stop<T>(&mut self, error: Diagnostic) -> Checked<T> {
        self.schedule.stopped.get_or_insert(error);
        Err(Halt::Failed)
    }

    /// Fails once inference has stopped, or has used up its steps.
    pub fn go_on(&mut self, span: Span) -> Checked<()> {
        if self.schedule.stopped.is_some() {
            return Err(Halt::Failed);
        }
        if !self.types.is_out_of_steps() {
            return Ok(());
        }
        let message = format!(
            "inferring the types here takes more than {} million steps, plus {} for each byte of the script",
            limits::INFERENCE_STEPS / 1_000_000,
            limits::INFERENCE_STEPS_PER_BYTE
        );
        self.stop(Diagnostic::error(span, message).help(ANNOTATE))
    }

    /// The lineage of a copy of the code at `span` that is made for these types.
    pub fn lineage_for(&mut self, span: Span, types: &[Ty]) -> Checked<Lineage> {
        let (lineage, repeats) = self.types.descend((self.frame.unit, span), types);
        if repeats < limits::TYPE_GENERATIONS {
            return Ok(lineage);
        }
        let label =
            format!("each type that gets here leads to a new one, more than {repeats} times over");
        let help = "only a model can do that: `const Node = model { children: map<string, Node> }`";
        self.stop(
            Diagnostic::error(span, "the type of this value contains itself")
                .label(label)
                .help(help),
        )
    }

    /// Checks the copy of an operation that is for these members of its operands.
    pub fn in_copy(
        &mut self,
        span: Span,
        members: &[Ty],
        check: impl FnOnce(&mut Self) -> Checked,
    ) -> Checked {
        self.go_on(span)?;
        let lineage = self.lineage_for(span, members)?;
        let outer = std::mem::replace(&mut self.types.lineage, lineage);
        let number = members
            .iter()
            .fold(0, |number: u32, member| number.rotate_left(16) ^ member.0);
        let copy = self.in_variant(number, check);
        self.types.lineage = outer;
        copy
    }
}

pub fn unsettled(span: Span) -> Diagnostic {
    let message = format!(
        "the types here do not settle in {} rounds",
        limits::INFERENCE_ROUNDS
    );
    Diagnostic::error(span, message).help(ANNOTATE)
}
