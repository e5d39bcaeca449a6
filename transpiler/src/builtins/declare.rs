//! The notation of declarations, and the macros that make one table of all the files that use it.
//!
//! ```text
//! /// A line for the docs and for an editor.
//! ReadFile: Module("fs") "readFile"(path: Read Str) -> Fallible(&Str)
//!     => Function("fs::read_file"), effects: &[Blocks, Reads("path")];
//! ```
//!
//! In order, these are its variant of `Builtin`, its `Owner`, its name, each parameter's name,
//! `Pass` and `Ty`, its result, and its `Rust`. Any other field of `Row` follows by name, and any
//! other field of a `Param` follows the parameter's type in braces. A type is its variant of
//! `LibraryType`, its name, and fields of `TypeRow`.

/// Defines the macro `$file!`, which adds this file's declarations to those that `gather!` has so
/// far.
macro_rules! declare {
    ($file:ident $(types { $($types:tt)* })? $(functions { $($functions:tt)* })?) => {
        // A macro can write the `$` of another only if it is handed one.
        declare!(@with ($) $file [$($($types)*)?] [$($($functions)*)?]);
    };
    (@with ($d:tt) $file:ident [$($types:tt)*] [$($functions:tt)*]) => {
        macro_rules! $file {
            ($d files:tt [$d($d types:tt)*] [$d($d functions:tt)*]) => {
                gather!($d files [$d($d types)* $($types)*] [$d($d functions)* $($functions)*]);
            };
        }
    };
}

/// Goes through the files that it is given, then writes `LibraryType`, `Builtin` and their rows.
macro_rules! gather {
    ([$($files:ident)*]) => { gather!([$($files)*] [] []); };
    ([$next:ident $($files:ident)*] $types:tt $functions:tt) => { $next!([$($files)*] $types $functions); };
    ([] [$($types:tt)*] [$($functions:tt)*]) => {
        type_table!($($types)*);
        function_table!($($functions)*);
    };
}

macro_rules! type_table {
    ($($(#[doc = $doc:literal])+ $id:ident: $name:literal $(, $key:ident: $value:expr)*;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum LibraryType {
            $($(#[doc = $doc])+ $id,)*
        }

        impl LibraryType {
            pub const ALL: &[LibraryType] = &[$(LibraryType::$id),*];

            pub const fn row(self) -> &'static TypeRow {
                const ROWS: &[TypeRow] = &[$(TypeRow {
                    name: $name,
                    doc: concat!($($doc),+).trim_ascii(),
                    $($key: $value,)*
                    ..TypeRow::USUAL
                }),*];
                &ROWS[self as usize]
            }
        }
    };
}

macro_rules! function_table {
    ($(
        $(#[doc = $doc:literal])+
        $id:ident: $owner:ident $(($namespace:literal))? $name:literal($(
            $param:ident: $pass:ident $ty:ident $(($($parts:tt)*))? $({ $($param_key:ident: $param_value:expr),* })?
        ),*) -> $result:expr => $rust:ident $(($($written:tt)*))? $(, $key:ident: $value:expr)*;
    )*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $($(#[doc = $doc])+ $id,)*
        }

        static ROWS: &[Row] = &[$(Row {
            owner: Owner::$owner $(($namespace))?,
            name: $name,
            doc: concat!($($doc),+).trim_ascii(),
            params: &[$(Param {
                name: stringify!($param),
                pass: Pass::$pass,
                ty: $ty $(($($parts)*))?,
                $($($param_key: $param_value,)*)?
                ..Param::USUAL
            }),*],
            result: $result,
            rust: Rust::$rust $(($($written)*))?,
            $($key: $value,)*
            ..Row::USUAL
        }),*];

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Builtin::$id),*];

            pub fn row(self) -> &'static Row {
                &ROWS[self as usize]
            }
        }
    };
}
