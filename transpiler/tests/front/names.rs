//! Which declaration a name means.

use tsl2rs::resolve::Declaration;
use tsl2rs::span::{FileId, Span};

use crate::Front;

/// The declaration of the one-letter name after `^`, which must be the one after `%`.
#[track_caller]
fn check(marked: &str) -> Declaration {
    let at = |mark| {
        let start = marked.find(mark).expect("the text has both marks") as u32 + 1;
        Span {
            file: FileId(0),
            start,
            end: start + 1,
        }
    };
    let (_, names) = Front::of_text(&marked.replace(['^', '%'], " ")).accepted();
    let declaration = &names[names.declaration(at('^')).expect("the name is bound")];
    assert_eq!(declaration.span, at('%'), "in {marked:?}");
    declaration.clone()
}

#[test]
fn shadowing() {
    check("var %x = 1 var x = ^x + 1");
    check("var x = 1 var %x = 2 println(^x)");
    check("var %x = 1 if true { var x = 2 } println(^x)");
    check("var %x = [1] for x in ^x {}");
    check("var x = 1 const f = function(%x, y = ^x) {}");
    check("var %x = 1 const f = function() { ^x } var x = 2");
}

#[test]
fn later_declarations() {
    check("const f = function() { ^x } var %x = 1 var x = 2");
    check("const f = function() { const g = function() { ^h() } const %h = function() {} }");
    check("const f = function() { const g = function() { ^x } var x = 2 } var %x = 1");
    check("var a: ^T? const %T = model {}");
}

#[test]
fn captures_and_assignments_are_noted() {
    let plain = check("var %x = [1]; ^x[0] = 2");
    assert!(plain.top_level && !plain.captured && !plain.reassigned);
    let counter = check("const f = function() { var %n = 0 return function() { ^n += 1 } }");
    assert!(!counter.top_level && counter.captured && counter.reassigned);
}
