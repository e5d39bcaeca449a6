use super::polish;

fn printed(items: &str, polished: bool) -> String {
    let mut file = syn::parse_file(items).unwrap();
    if polished {
        polish(&mut file);
    }
    let text = prettyplease::unparse(&file);
    let tokens = quote::ToTokens::into_token_stream(file);
    assert_eq!(
        prettyplease::unparse(&syn::parse2(tokens).unwrap()),
        text,
        "the tokens must say what the text says"
    );
    text
}

#[track_caller]
fn check(body: &str, expected: &str) {
    let function = |body| format!("fn f(held: Option<i64>, lent: &Option<i64>) {{ {body} }}");
    assert_eq!(
        printed(&function(body), true),
        printed(&function(expected), false)
    );
}

#[track_caller]
fn unchanged(body: &str) {
    check(body, body);
}

#[track_caller]
fn allows(item: &str, lints: &str) {
    let text = printed(item, true);
    let allowed = text
        .split_once("#[allow(")
        .and_then(|(_, rest)| rest.split_once(")]"))
        .map_or("", |(list, _)| list);
    assert_eq!(allowed.replace("clippy::", ""), lints);
}

#[test]
fn a_last_return_is_the_value() {
    check("return 1;", "1");
    check("go(); return;", "go();");
    check(
        "if a { return 1; } else if b { return 2; } else { return 3; }",
        "if a { 1 } else if b { 2 } else { 3 }",
    );
    check(
        "match n { 1 => { return a; } _ => { return b; } }",
        "match n { 1 => a, _ => b }",
    );
    check("let sum = a + b; return sum;", "a + b");
    check("return Ok(parse(text)?);", "parse(text)");
    check("each(|x| { return x + 1; });", "each(|x| x + 1);");
    unchanged("loop { if a { return 1; } }");
    unchanged("if a { return 1; } 2");
    unchanged("let all = Ok(parse(text)?); show(all);");
}

#[test]
fn comments_survive() {
    check(
        r#"return 1; __tsl_beside!("why");"#,
        r#"__tsl_comment!("why"); 1"#,
    );
    unchanged(r#"if a { __tsl_comment!("why"); if b { go(); } }"#);
}

#[test]
fn nested_conditions_collapse() {
    check(
        "if a || b { if c && d { go(); } }",
        "if (a || b) && c && d { go(); }",
    );
    check(
        "if let Some(x) = held { if x > 0 { go(); } }",
        "if let Some(x) = held && x > 0 { go(); }",
    );
    check(
        "if a { one(); } else { if b { two(); } else {} }",
        "if a { one(); } else if b { two(); }",
    );
    check("if a { return true; } else { return false; }", "a");
    check(
        "if a { 1 > b } else { if c { false } else { true } }",
        "if a { 1 > b } else { !c }",
    );
    check(
        "if a == b { on = false; } else { on = true; } go();",
        "on = a != b; go();",
    );
    check(
        "match n { 1 | 2 | 3 => true, _ => false }",
        "matches!(n, 1..=3)",
    );
    check(
        "match s { S::A(a) => { go(a); } _ => {} }",
        "if let S::A(a) = s { go(a); }",
    );
}

#[test]
fn only_needed_parentheses_and_borrows_stay() {
    check(
        "g(((a + b)) * (c), (a * b) + c, (x as f64) < y)",
        "g((a + b) * c, a * b + c, (x as f64) < y)",
    );
    check(
        r#"println!("{}", (&(*a).b).length());"#,
        r#"println!("{}", a.b.length());"#,
    );
    check("&a == &b", "a == b");
    check("n = n + 1; g(P { x: x })", "n += 1; g(P { x })");
    unchanged("g((*shared).clone(), (*a).min(b))");
    let lets_go = "fn f() { g({ cell.borrow().n }) }";
    assert!(printed(lets_go, true).contains("g({ cell.borrow().n })"));
    allows(lets_go, "unused_braces");
    unchanged("n = n + bump(&mut n);");
}

#[test]
fn bounds_become_ranges_unless_nan_could_tell() {
    check("ok && x >= 1 && x < 9", "ok && (1..9).contains(&x)");
    check("x < 1 || x > 9", "!(1..=9).contains(&x)");
    allows(
        "fn f() -> bool { x < 1.0 || x > 9.0 }",
        "manual_range_contains",
    );
    allows("fn f() -> bool { !(x < 1.5) }", "neg_cmp_op_on_partial_ord");
}

#[test]
fn options_use_their_methods_where_they_are_known_to_be_values() {
    check(
        "let Some(x) = held else { return None; }; g(x)",
        "let x = held?; g(x)",
    );
    check(
        "if let Some(x) = &a.b { Some(x.n) } else { None }",
        "a.b.as_ref().map(|x| x.n)",
    );
    check(
        "if let Some(x) = held { x > 0 } else { false }",
        "held.is_some_and(|x| x > 0)",
    );
    unchanged("if let Some(x) = lent { *x > 0 } else { false }");
}

#[test]
fn runs_of_statements_become_one() {
    check(
        "let t = a; a = b; b = t; g(a, b)",
        "std::mem::swap(&mut a, &mut b); g(a, b)",
    );
    check(
        "let mut v = Vec::new(); for _ in 0..n { v.push(0); } g(v)",
        "let mut v = Vec::new(); v.extend((0..n).map(|_| 0)); g(v)",
    );
}

#[test]
fn the_scripts_own_choices_are_allowed_on_their_item() {
    allows(
        "fn f(a: A, b: A, c: A, d: A, e: A, g: A, h: A, i: A) {}",
        "too_many_arguments",
    );
    allows("fn f(a: A, b: A, c: A, d: A, e: A, g: A, h: A) {}", "");
    allows("const P: f64 = 3.1416;", "approx_constant");
    allows("const P: f64 = 3.15;", "");
    allows(r#"fn f() { println!("{}", x * 1); }"#, "identity_op");
    allows(
        "fn f() { if a { __tsl_at_1_go(); } else { __tsl_at_2_go(); } }",
        "if_same_then_else",
    );
    allows("fn f() { for x in all { return; } go(); }", "never_loop");
    allows(
        "fn f(n: i64) -> i64 { f(n + 1) + 1 }",
        "only_used_in_recursion, unconditional_recursion",
    );
    allows(
        "fn f(n: i64) -> i64 { if n == 0 { return 0; } f(n - 1) }",
        "",
    );
}

#[test]
fn chains_use_the_standard_shorthands() {
    check(
        "all.iter().fold(0_i64, |a, b| a + b)",
        "all.iter().sum::<i64>()",
    );
    check(
        "g(name.unwrap_or_else(|| String::new()), n.map(|v| E::A(v)))",
        "g(name.unwrap_or_default(), n.map(E::A))",
    );
    check(
        "g(n.min(9).max(0), vec![1, 2].length())",
        "g(n.clamp(0, 9), [1, 2].length())",
    );
    check(
        "if let Ok(n) = parse(t) { Some(n) } else { None }",
        "parse(t).ok()",
    );
    check(
        "let a = vec![x]; let b = vec![y]; g(a[i], &b)",
        "let a = [x]; let b: Vec<_> = vec![y]; g(a[i], &b)",
    );
    unchanged("let mut a = vec![x]; a.push(y); all.iter().fold(0.0, |a, b| a + b)");
}
