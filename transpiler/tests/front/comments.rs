//! Each comment ends up with what it describes.

use tsl2rs::syntax::{ExprKind, Stmt, StmtKind};

use crate::parse;

fn value(stmt: &Stmt) -> &ExprKind {
    match &stmt.kind {
        StmtKind::Declare {
            value: Some(value), ..
        }
        | StmtKind::Expr(value) => &value.kind,
        other => panic!("no value in {other:?}"),
    }
}

#[test]
fn around_statements() {
    let file = parse(
        "#!/usr/bin/env tsl2rs\n# Tides.\n\n# High.\nf() # beside\n\ng([\n1, # one\n])\nh()\n# End.",
    );
    assert_eq!(file.header, ["Tides."]);
    let [first, second, third] = &file.body.stmts[..] else {
        panic!("{file:?}")
    };
    assert_eq!(first.notes.above, ["High."]);
    assert_eq!(first.notes.beside.as_deref(), Some("beside"));
    assert_eq!(second.notes.above, ["one"]);
    assert_eq!(
        [first, second, third].map(|stmt| stmt.notes.blank_before),
        [false, true, false]
    );
    assert_eq!(file.body.closing_comments, ["End."]);
}

#[test]
fn an_opening_comment_that_touches_a_declaration_is_not_the_header() {
    let file = parse("# Metres.\nconst depth = 3");
    assert!(file.header.is_empty());
    assert_eq!(file.body.stmts[0].notes.above, ["Metres."]);
}

#[test]
fn a_block_comment_loses_its_margin() {
    let file = parse("###\n  Steps:\n    1. \u{202e}wait\n###\nf()");
    assert_eq!(file.body.stmts[0].notes.above, ["Steps:", "  1. wait"]);
}

#[test]
fn members_get_docs() {
    let file = parse(
        "const M = model {\n# Key.\n@id a: T # unique\n# Runs.\ngo = function() {\n# Nothing.\n}\n}",
    );
    let ExprKind::Model(model) = value(&file.body.stmts[0]) else {
        panic!("{file:?}")
    };
    assert_eq!(model.fields[0].docs, ["Key.", "unique"]);
    assert_eq!(model.methods[0].docs, ["Runs."]);
    assert_eq!(
        model.methods[0].function.body.closing_comments,
        ["Nothing."]
    );
}

#[test]
fn comments_before_a_branch_move_into_it() {
    let file = parse("if a { f() }\n# Rare.\nelse { g() }\nswitch a {\n# One.\ncase 1 { f() }\n}");
    let ExprKind::If(_, _, Some(otherwise)) = value(&file.body.stmts[0]) else {
        panic!("{file:?}")
    };
    assert_eq!(otherwise.stmts[0].notes.above, ["Rare."]);
    let ExprKind::Switch(switch) = value(&file.body.stmts[1]) else {
        panic!("{file:?}")
    };
    assert_eq!(switch.cases[0].body.stmts[0].notes.above, ["One."]);
}
