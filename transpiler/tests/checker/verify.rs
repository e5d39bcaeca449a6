//! The check of the IR notices damage.

use tsl2rs::ir::{Expr, ExprKind, Type, verify};

use crate::Checked;

fn broken_rules(damage: impl Fn(&mut Expr)) -> usize {
    let checked = Checked::new(
        "const mean = function(sum: float, count: integer): float? { return sum / count }",
    );
    let mut program = checked.accepted().clone();
    program
        .functions
        .iter_mut()
        .for_each(|function| function.body.each_expr_mut(&damage));
    verify(&program).len()
}

#[test]
fn a_missing_conversion_or_a_wrong_type_is_found() {
    assert_eq!(broken_rules(|_| {}), 0);
    for is_dropped in [
        |kind: &ExprKind| matches!(kind, ExprKind::Widen(_)),
        |kind: &ExprKind| matches!(kind, ExprKind::IntToFloat(_)),
    ] {
        let unwrap = |expr: &mut Expr| match expr.kind.clone() {
            ExprKind::Widen(inner) | ExprKind::IntToFloat(inner) if is_dropped(&expr.kind) => {
                *expr = *inner
            }
            _ => {}
        };
        assert_eq!(broken_rules(unwrap), 1);
    }
    assert!(broken_rules(|expr| expr.ty = Type::Str) > 0);
}
