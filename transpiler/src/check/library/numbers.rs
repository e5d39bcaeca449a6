//! The functions of `math` that treat integers and floats differently.

use crate::builtins::Builtin;
use crate::check::arguments::{Argument, Call};
use crate::check::node::{Typed, builtin};
use crate::check::types::Ty;
use crate::check::{Checked, Checker, Halt, Want};

impl<'a> Checker<'a> {
    /// Without `of_integer`, an integer is its own result.
    pub(super) fn of_either_number(
        &mut self,
        of_integer: Option<Builtin>,
        of_float: Builtin,
        call: Call<'a, '_>,
    ) -> Checked {
        let number = self.number(&call.arguments[0])?;
        let members = self.types.members(number.ty());
        self.split(number, &members, |checker, number| {
            let which = if number.ty() == Ty::FLOAT {
                Some(of_float)
            } else {
                of_integer
            };
            let Some(which) = which else {
                return Ok(number);
            };
            Ok(builtin(
                which,
                vec![number],
                checker.declared_type(&which.row().result),
                call.span,
            ))
        })
    }

    pub(super) fn extreme(
        &mut self,
        of_integers: Builtin,
        of_floats: Builtin,
        call: Call<'a, '_>,
    ) -> Checked {
        let mut numbers = self.gather(call.arguments, Self::number)?.into_iter();
        let first = numbers.next().ok_or(Halt::Failed)?;
        numbers.try_fold(first, |best, next| {
            let chosen = self.each_pair(
                best,
                next,
                |_, _, _| true,
                |_, best, next| {
                    let (best, next) = Self::balanced(best, next);
                    let ty = best.ty();
                    Ok(builtin(
                        if ty == Ty::INT {
                            of_integers
                        } else {
                            of_floats
                        },
                        vec![best, next],
                        ty,
                        call.span,
                    ))
                },
            );
            chosen.unwrap_or(Err(Halt::Failed))
        })
    }

    /// A number that keeps its being an integer or a float.
    fn number(&mut self, argument: &Argument<'a>) -> Checked {
        let value = self.argument(argument, Want::Value)?;
        let numbers = self.types.filter(value.ty(), |member, _| {
            member.is_number() || member == Ty::JSON
        });
        let ty = match numbers {
            Ty::NEVER => Ty::FLOAT,
            Ty::JSON => self.types.or(Ty::INT, Ty::FLOAT),
            _ => numbers,
        };
        self.convert(value, ty)
    }
}
