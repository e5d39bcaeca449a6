//! The tables in `docs/library.md` are written from the declarations.

use std::fmt::Write;

use tsl2rs::builtins::{self, Builtin, LibraryType, Owner, Ty};

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/library.md");
const MARK: &str = "<!-- declared: ";

/// What the Go interpreter has too. All else gets a dagger.
const IN_THE_INTERPRETER: &[Builtin] = {
    use Builtin::*;
    &[
        Println,
        Printed,
        Truncate,
        ParseInteger,
        JsonInteger,
        AsFloat,
        ParseFloat,
        JsonFloat,
        Truthy,
        TypeName,
        StrLength,
        Upper,
        Lower,
        Trim,
        Split,
        StrContains,
        StartsWith,
        EndsWith,
        Replace,
        Substring,
        Length,
        Push,
        Pop,
        Insert,
        Remove,
        Contains,
        IndexOf,
        Join,
        MapEach,
        Filter,
        Reduce,
        Each,
        MapLength,
        Keys,
        Values,
        HasKey,
        RemoveKey,
        ParseJson,
        Stringify,
        JsonRemove,
        JsonLength,
        JsonPush,
        JsonPop,
        JsonInsert,
        JsonContains,
        JsonIndexOf,
        JsonKeys,
        JsonValues,
        Pi,
        Euler,
        AbsInt,
        AbsFloat,
        MinInt,
        MinFloat,
        MaxInt,
        MaxFloat,
        Floor,
        Ceil,
        Round,
        Sqrt,
        Pow,
        Sin,
        Cos,
        Tan,
        Log,
        Log10,
        ReadFile,
        WriteFile,
        Exists,
        ListDir,
        Env,
        Args,
        Exit,
        Now,
        Sleep,
    ]
};

/// The name of the table that lists a built-in, if a script can name it.
fn table_of(which: Builtin) -> Option<String> {
    let row = which.row();
    let of_type = |ty: &Ty| match ty {
        Ty::Array(_) => "array".to_owned(),
        Ty::Map(..) => "map".to_owned(),
        Ty::Generic(which, _) => which.row().name.to_owned(),
        other => other.to_string(),
    };
    match row.owner {
        Owner::Global => Some("global".to_owned()),
        Owner::Module(name) | Owner::Constant(name) | Owner::Static(name) => Some(name.to_owned()),
        Owner::Method | Owner::Property | Owner::Operator => Some(of_type(&row.params[0].ty)),
        Owner::Conversion | Owner::Internal => None,
    }
}

fn table(name: &str) -> String {
    let mut lines = Vec::new();
    for which in LibraryType::ALL
        .iter()
        .filter(|which| which.row().name == name)
    {
        lines.extend(
            which
                .row()
                .fields()
                .iter()
                .map(|field| (format!("`{}: {}`", field.name, field.ty), field.doc)),
        );
    }
    let members: Vec<Builtin> = Builtin::ALL
        .iter()
        .copied()
        .filter(|&which| table_of(which).is_some_and(|own| own == name))
        .collect();
    // The page does not compare `db` and `http` with the interpreter's, and marks a new module in
    // its heading.
    let has_daggers = members
        .iter()
        .any(|which| IN_THE_INTERPRETER.contains(which));
    for which in members {
        let prefix = if let Owner::Static(ty) = which.row().owner {
            format!("{ty}.")
        } else {
            String::new()
        };
        let dagger = if has_daggers && !IN_THE_INTERPRETER.contains(&which) {
            "†"
        } else {
            ""
        };
        lines.push((
            format!("`{prefix}{}`{dagger}", which.row().signature()),
            which.row().doc,
        ));
    }
    assert!(
        !lines.is_empty(),
        "nothing is declared for the table `{name}`"
    );
    let mut text = "| form | meaning |\n| --- | --- |\n".to_owned();
    for (form, meaning) in lines {
        writeln!(
            text,
            "| {} | {} |",
            form.replace('|', "\\|"),
            meaning.replace('|', "\\|")
        )
        .expect("it is a string");
    }
    text
}

/// The page, with a new table after each mark.
fn rewritten(page: &str) -> String {
    let mut text = String::new();
    let mut lines = page.lines().peekable();
    while let Some(line) = lines.next() {
        text.extend([line, "\n"]);
        if let Some(name) = line
            .strip_prefix(MARK)
            .and_then(|rest| rest.strip_suffix(" -->"))
        {
            while lines.next_if(|line| line.starts_with('|')).is_some() {}
            text += &table(name);
        }
    }
    text
}

#[test]
fn the_tables_are_those_of_the_declarations() {
    let page = std::fs::read_to_string(PAGE).expect("the page can be read");
    let expected = rewritten(&page);
    if std::env::var_os("TSL_SNAPSHOTS").is_some_and(|value| value == "overwrite") {
        return std::fs::write(PAGE, expected).expect("the page can be written");
    }
    let outdated = expected
        .lines()
        .zip(page.lines())
        .find(|(expected, found)| expected != found);
    assert!(
        expected == page,
        "docs/library.md is out of date; run this test with TSL_SNAPSHOTS=overwrite: {outdated:?}"
    );
}

#[test]
fn each_module_and_type_has_a_table() {
    let page = std::fs::read_to_string(PAGE).expect("the page can be read");
    let with_fields = LibraryType::ALL
        .iter()
        .map(|which| which.row())
        .filter(|row| !row.fields().is_empty());
    let names = Builtin::ALL.iter().filter_map(|&which| table_of(which));
    let names = names.chain(with_fields.map(|row| row.name.to_owned()));
    for name in names.chain(builtins::standard_modules().map(String::from)) {
        assert!(
            page.contains(&format!("{MARK}{name} -->")),
            "docs/library.md needs the line `{MARK}{name} -->`"
        );
    }
}
