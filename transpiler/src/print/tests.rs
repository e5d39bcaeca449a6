use proc_macro2::TokenStream;
use quote::quote;

use super::*;

fn print(tokens: TokenStream) -> Printed {
    let mut file = syn::parse2(tokens).unwrap();
    docs::make_inert(&mut file);
    text(file)
}

#[test]
fn comments_and_empty_lines_come_back() {
    let printed = print(quote! {
        #![doc = "Header."]
        use a::b;
        use c::d;
        const A: i64 = 1;
        __tsl_beside!("one");
        const B: i64 = 2;
        __tsl_comment!("/ not a doc");
        fn f() {
            __tsl_blank!();
            g("_Q!(0);");
            __tsl_beside!(" a\u{202e}b */");
            __tsl_blank!();
            __tsl_blank!();
            println!("{}", h(|| { __tsl_comment!(" inside"); 1 }));
            __tsl_blank!();
        }
    });
    let expected = r#"//! Header.

use a::b;
use c::d;

const A: i64 = 1; // one
const B: i64 = 2;

// / not a doc
fn f() {
    g("_Q!(0);"); // a\u{202e}b */

    println!(
        "{}",
        h(|| {
            // inside
            1
        }),
    );
}
"#;
    assert_eq!(printed.text, expected);
}

#[test]
fn marks_are_where_rustc_reports_calls() {
    let printed = print(quote! {
        fn f() {
            at(0);
            g[__tsl_at_0_at(y)][__tsl_at_1_at(x)] = db::__tsl_at_2_save("é", v.__tsl_at_3_pop_last());
            println!("{}", query!(T, "", -a * &b).__tsl_at_4_count());
        }
    });
    let lines: Vec<&str> = printed.text.lines().collect();
    assert_eq!(
        lines[2],
        r#"    g[at(y)][at(x)] = db::save("é", v.pop_last());"#
    );
    assert_eq!(
        lines[3],
        r#"    println!("{}", query!(T, "", -a * &b).count());"#
    );
    let marks: Vec<_> = printed
        .marks
        .iter()
        .map(|mark| (mark.place, mark.line, mark.column))
        .collect();
    assert_eq!(
        marks,
        [(0, 3, 6), (1, 3, 13), (2, 3, 23), (3, 3, 39), (4, 4, 43)]
    );
}

#[test]
fn docs_never_hold_a_test() {
    let docs = |text: &str| {
        print(quote!(#[doc = #text] struct S;))
            .text
            .replace("struct S;\n", "")
    };
    assert_eq!(
        docs(" Plain.\n - a\n - b"),
        "/// Plain.\n/// - a\n/// - b\n"
    );
    assert_eq!(
        docs(" Use:\n\n     f(1)"),
        "/// Use:\n///\n/// ```text\n///     f(1)\n/// ```\n"
    );
    assert_eq!(
        docs(" ```\n f(1)\n ```"),
        "/// ````text\n/// ```\n/// f(1)\n/// ```\n/// ````\n"
    );
    assert_eq!(
        docs(" - a\n - b\n more"),
        "/// ```text\n/// - a\n/// - b\n/// more\n/// ```\n"
    );
    assert_eq!(docs(" "), "");
}

#[test]
fn a_long_closure_opens_on_the_line_of_its_call() {
    let printed = print(quote! {
        fn f() {
            server.__tsl_at_0_get("/a", |req| { __tsl_comment!(" why"); g(); h(|| { i(); j() }, 1) }).quick();
            server.get("/b", |_| short());
            every(1, { let n = n.clone(); move || n.tick() });
        }
    });
    let expected = r#"fn f() {
    server.get("/a", |req| {
        // why
        g();
        h(|| {
            i();
            j()
        }, 1)
    }).quick();
    server.get("/b", |_| short());
    every(1, {
        let n = n.clone();
        move || n.tick()
    });
}
"#;
    assert_eq!(printed.text, expected);
    assert_eq!(
        printed.marks,
        [Mark {
            line: 2,
            column: 12,
            place: 0
        }]
    );
}
