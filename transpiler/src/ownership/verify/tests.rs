//! Each test lowers a script, spoils the program in one way, and expects the verifier to say how.

use super::verify;
use crate::options::Options;
use crate::ownership::conflict::Breach;
use crate::ownership::program::{Expr, ExprKind, Function, Lender, Program, Stmt, StmtKind, Use};
use crate::pipeline::{Translation, on_big_stack};

const USER: &str = "const User = model { name: string }\n";

/// `decide` has verified the program before it is spoilt.
#[track_caller]
fn refuses(script: &str, spoil: impl FnOnce(&mut Program) + Send, expected: Breach) {
    let found = on_big_stack(|| {
        let options = Options::default();
        let mut translation = Translation::default();
        let loaded = translation.load_text("case.tsl", script, ".".as_ref());
        let typed = loaded.and_then(|loaded| translation.check(&loaded, &options));
        let typed = typed.unwrap_or_else(|| panic!("{}", translation.report(false)));
        let mut program = crate::ownership::decide(typed, &options)
            .expect("the script has no conflict")
            .program;
        spoil(&mut program);
        verify(&program).map_err(|conflict| conflict.breach)
    });
    assert_eq!(found.unwrap_or_else(|bug| panic!("{bug}")), Err(expected));
}

fn function<'p>(program: &'p mut Program, name: &str) -> &'p mut Function {
    let declarations = &program.declarations;
    program
        .functions
        .values_mut()
        .find(|function| declarations[function.id].name == name)
        .expect("it is declared")
}

/// The statements of the function `f`.
fn body(program: &mut Program) -> &mut Vec<Stmt> {
    &mut function(program, "f").body.stmts
}

fn value_of(stmt: &mut Stmt) -> &mut Expr {
    let (StmtKind::Let(_, Some(value)) | StmtKind::Return(Some(value))) = &mut stmt.kind else {
        panic!("no value")
    };
    value
}

#[test]
fn a_use_after_a_move() {
    let script = "const f = function(all: array<array<integer>>) { const row = [1]\nprintln(row)\nall.push(row) }";
    refuses(
        script,
        |program| body(program).swap(1, 2),
        Breach::UsedAfterMove,
    );
}

#[test]
fn a_move_that_a_loop_repeats() {
    let script = "const f = function(all: array<array<integer>>) {
        const row = [1]\nfor n in 0..3 { println(n) }\nall.push(row) }";
    let into_the_loop = |program: &mut Program| {
        let stmts = body(program);
        let push = stmts.remove(2);
        let StmtKind::For { body, .. } = &mut stmts[1].kind else {
            panic!("no loop")
        };
        body.stmts.push(push);
    };
    refuses(script, into_the_loop, Breach::UsedAfterMove);
}

#[test]
fn a_borrow_that_is_used_after_a_change() {
    let script = "const f = function(names: array<string>) { const first = names[0]\nprintln(first)\nnames.push(\"a\") }";
    refuses(
        script,
        |program| body(program).swap(1, 2),
        Breach::BorrowDisturbed,
    );
}

#[test]
fn a_borrowed_result_that_is_used_after_a_change() {
    let script = format!(
        "{USER}const label = function(user: User): string {{ return user.name }}
        const f = function() {{ const ada = User(\"a\")\nconst bob = User(\"b\")
        const text = label(ada)\nprintln(text)\nbob.name = \"c\"\nprintln(bob) }}"
    );
    let rename_ada_too_early = |program: &mut Program| {
        let stmts = body(program);
        let StmtKind::Let(ada, _) = &mut stmts[0].kind else {
            panic!("no declaration")
        };
        ada.is_mutable = true;
        let ada = ada.variable;
        let StmtKind::Assign {
            target:
                Expr {
                    kind: ExprKind::Field(owner, _),
                    ..
                },
            ..
        } = &mut stmts[4].kind
        else {
            panic!("no assignment")
        };
        owner.kind = ExprKind::Variable(ada);
        stmts.swap(3, 4);
    };
    refuses(&script, rename_ada_too_early, Breach::BorrowDisturbed);
}

#[test]
fn a_result_that_borrows_from_something_else() {
    let script = format!("{USER}const f = function(user: User): string {{ return user.name }}");
    refuses(
        &script,
        |program| function(program, "f").lender = Some(Lender::Static),
        Breach::WrongLender,
    );
}

#[test]
fn a_borrow_of_a_temporary_that_is_kept() {
    let script = "const f = function() { const a = [1]\nconst b = a\nprintln(b)\nprintln(a) }";
    let borrow_a_literal = |program: &mut Program| {
        let stmts = body(program);
        let literal = value_of(&mut stmts[0]).clone();
        let ExprKind::Use(_, place) = &mut value_of(&mut stmts[1]).kind else {
            panic!("no borrow")
        };
        place.kind = ExprKind::Temporary(Box::new(literal));
    };
    refuses(script, borrow_a_literal, Breach::BorrowOutlivesOwner);
}

#[test]
fn a_move_out_of_an_array() {
    let script = "const f = function(names: array<string>): string? { var first = names[0]\nfirst += \"!\"\nreturn first }";
    let move_it = |program: &mut Program| {
        let ExprKind::Use(how, _) = &mut value_of(&mut body(program)[0]).kind else {
            panic!("no clone")
        };
        *how = Use::Move;
    };
    refuses(script, move_it, Breach::MovedFromBorrow);
}

#[test]
fn a_change_to_what_is_not_mutable() {
    let fix_it = |program: &mut Program| {
        let StmtKind::Let(binding, _) = &mut body(program)[0].kind else {
            panic!("no declaration")
        };
        binding.is_mutable = false;
    };
    refuses(
        "const f = function() { const a = [1]\na.push(2)\nprintln(a) }",
        fix_it,
        Breach::ChangedWhileReadOnly,
    );
}

#[test]
fn a_variable_outside_its_scope() {
    refuses(
        "const f = function() { const a = [1]\nprintln(a) }",
        |program| body(program).swap(0, 1),
        Breach::Undeclared,
    );
}

#[test]
fn a_call_that_may_use_a_cell_under_its_guard() {
    let script = "const two = function(): integer { return 2 }
        const f = function() { const a = [1]\nconst both = [a, a]\na.push(two())\nprintln(both) }\nf()";
    refuses(
        script,
        |program| function(program, "two").effects.reads_deeply = true,
        Breach::CellBorrowedTwice,
    );
}

#[test]
fn a_place_that_stands_for_a_value() {
    let drop_the_use = |program: &mut Program| {
        let value = value_of(&mut body(program)[0]);
        *value = value.source().clone();
    };
    refuses(
        "const f = function(n: integer): integer { return n }",
        drop_the_use,
        Breach::WrongOperand,
    );
}
