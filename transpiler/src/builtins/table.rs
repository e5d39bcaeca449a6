//! The rows of the table of built-ins.

use super::Owner::{Constant, Global, Internal, Method, Module, Property};
use super::Pass::{Call, Change, Keep, Read, Refer, Store};
use super::Ty::*;
use super::{Effect, Row, Rust};

macro_rules! table {
    ($($(#[$doc:meta])* $id:ident: $owner:expr, $name:literal($($pass:ident $ty:expr),*) -> $result:expr,
        $effect:ident, $style:ident$(($rust:literal))?;)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        pub enum Builtin {
            $($(#[$doc])* $id,)*
        }

        impl Builtin {
            pub const ALL: &[Builtin] = &[$(Builtin::$id),*];

            pub fn row(self) -> &'static Row {
                const ROWS: &[Row] = &[$(Row {
                    owner: $owner,
                    name: $name,
                    params: &[$(($pass, $ty)),*],
                    result: $result,
                    effect: Effect::$effect,
                    rust: Rust::$style$(($rust))?,
                }),*];
                &ROWS[self as usize]
            }
        }
    };
}

table! {
    /// The operand is one `Format` of the arguments with spaces between.
    Println: Global, "println"(Read Str) -> Null, World, Rule;
    /// As `Println`.
    Eprintln: Global, "eprintln"(Read Str) -> Null, World, Rule;
    ParseInteger: Global, "integer"(Read Str) -> Fallible(&Int), None, Function("parse_integer");
    Truncate: Global, "integer"(Read Float) -> Int, None, Function("truncate");
    JsonInteger: Global, "integer"(Read Json) -> Fallible(&Int), None, Method("to_integer");
    ParseFloat: Global, "float"(Read Str) -> Fallible(&Float), None, Function("parse_float");
    JsonFloat: Global, "float"(Read Json) -> Fallible(&Float), None, Method("to_float");
    /// Of an `Int`, a `Float`, a `Str` or `Json`; a union is tested member by member.
    Truthy: Global, "boolean"(Read Any) -> Bool, None, Rule;
    /// For any other type, `typeof` is a literal or a choice between literals.
    JsonTypeName: Global, "typeof"(Read Json) -> Str, Part, Method("type_name");
    FromCode: Module("string"), "fromCode"(Read Int) -> Str, None, Function("from_code");
    /// The whole of `start..end` as an array.
    RangeArray: Internal, ".."(Read Int, Read Int) -> Array(&Int), None, Rule;
    RangeArrayInclusive: Internal, "..="(Read Int, Read Int) -> Array(&Int), None, Rule;
    /// Stops with this message: a failed `require`, `ensure` or `assert`.
    Fault: Internal, "fault"(Read Str) -> Never, World, Rule;
    /// Faults with the message of a built-in's `Error` that the script throws away; gives the other members.
    OrFault: Internal, "orFault"(Keep Any) -> Rule, World, Extension("or_fault");
    /// As a statement: calls the closure, which takes and gives nothing, when the block is left.
    Defer: Internal, "defer"(Store Rule) -> Null, World, Rule;
    QuietSetUp: Internal, "quiet"(Read Bool) -> Null, World, Function("set_up::quiet");
    ScratchDatabase: Internal, "scratch"(Read Bool) -> Null, World, Function("set_up::scratch_database");

    EnumValue: Property, "value"(Read Any) -> Rule, None, Method("value");
    /// The result's type names the enum.
    EnumValues: Internal, "values"() -> Rule, None, Rule;
    /// The result's type names the enum.
    EnumFromValue: Internal, "fromValue"(Read Any) -> Rule, None, Rule;

    StrLength: Method, "length"(Read Str) -> Int, None, Extension("length");
    Upper: Method, "upper"(Read Str) -> Str, None, Method("to_uppercase");
    Lower: Method, "lower"(Read Str) -> Str, None, Method("to_lowercase");
    Trim: Method, "trim"(Read Str) -> Str, Part, Method("trim");
    Split: Method, "split"(Read Str, Read Str) -> Array(&Str), None, Rule;
    Lines: Method, "lines"(Read Str) -> Array(&Str), None, Rule;
    StrContains: Method, "contains"(Read Str, Read Str) -> Bool, None, Method("contains");
    StartsWith: Method, "startsWith"(Read Str, Read Str) -> Bool, None, Method("starts_with");
    EndsWith: Method, "endsWith"(Read Str, Read Str) -> Bool, None, Method("ends_with");
    Replace: Method, "replace"(Read Str, Read Str, Read Str) -> Str, None, Method("replace");
    Substring: Method, "substring"(Read Str, Read Int, Read Int) -> Str, Part, Extension("substring");
    StrIndexOf: Method, "indexOf"(Read Str, Read Str) -> Fallible(&Int), None, Extension("index_of");
    Repeat: Method, "repeat"(Read Str, Read Int) -> Str, None, Extension("repeated");
    /// Without the last argument, it is a space.
    PadStart: Method, "padStart"(Read Str, Read Int, Read Str) -> Str, None, Extension("pad_start");
    /// Without the last argument, it is a space.
    PadEnd: Method, "padEnd"(Read Str, Read Int, Read Str) -> Str, None, Extension("pad_end");
    CodePoint: Method, "code"(Read Str) -> Int, None, Extension("code");
    CharAt: Internal, "[]"(Read Str, Read Int) -> Str, Part, Extension("char_at");
    CharOrNull: Internal, "[]"(Read Str, Read Int) -> Optional(&Str), Part, Extension("get_char");
    /// A missing start is 0 and a missing end is `i64::MAX`, here and in the other slices.
    StrSlice: Internal, "[..]"(Read Str, Read Int, Read Int) -> Str, Part, Rule;
    StrSliceInclusive: Internal, "[..=]"(Read Str, Read Int, Read Int) -> Str, Part, Rule;

    Length: Method, "length"(Read Elements) -> Int, None, Extension("length");
    Push: Method, "push"(Change Elements, Keep Element) -> Null, None, Rule;
    Pop: Method, "pop"(Change Elements) -> Element, None, Extension("pop_last");
    PopOrNull: Internal, "pop"(Change Elements) -> Optional(&Element), None, Rule;
    Insert: Method, "insert"(Change Elements, Read Int, Keep Element) -> Null, None, Extension("insert_at");
    Remove: Method, "remove"(Change Elements, Read Int) -> Null, None, Extension("remove_at");
    Contains: Method, "contains"(Read Elements, Refer Element) -> Bool, None, Extension("includes");
    IndexOf: Method, "indexOf"(Read Elements, Refer Element) -> Fallible(&Int), None, Extension("index_of");
    Join: Method, "join"(Read Elements, Read Str) -> Str, None, Extension("joined");
    Slice: Internal, "[..]"(Read Elements, Read Int, Read Int) -> Elements, None, Rule;
    SliceInclusive: Internal, "[..=]"(Read Elements, Read Int, Read Int) -> Elements, None, Rule;
    Concat: Internal, "+"(Read Elements, Read Elements) -> Elements, None, Rule;
    /// Of `Int`, `Float`, `Str`, `Bool` or `Json` elements; enums go through `SortBy` on their value.
    Sort: Method, "sort"(Change Elements) -> Null, None, Rule;
    /// The closure takes an element and gives a key of a type that `Sort` takes, or an array of such.
    SortBy: Method, "sortBy"(Change Elements, Call Rule) -> Null, None, Extension("sort_on");
    Reverse: Method, "reverse"(Change Elements) -> Null, None, Rule;
    /// Of `Int` or `Float` elements.
    Sum: Method, "sum"(Read Elements) -> Element, None, Rule;
    /// Gives an array of the closure's results.
    MapEach: Method, "map"(Read Elements, Call Rule) -> Rule, None, Rule;
    /// The closure gives `Bool`, here and in `Find`, `AnyOf` and `AllOf`.
    Filter: Method, "filter"(Read Elements, Call Rule) -> Elements, None, Rule;
    Find: Method, "find"(Read Elements, Call Rule) -> Optional(&Element), None, Rule;
    AnyOf: Method, "any"(Read Elements, Call Rule) -> Bool, None, Rule;
    AllOf: Method, "all"(Read Elements, Call Rule) -> Bool, None, Rule;
    /// The start, the closure's first parameter, its result and the whole have one type.
    Reduce: Method, "reduce"(Read Elements, Keep Any, Call Rule) -> Rule, None, Rule;
    /// The closure gives `Null`.
    Each: Method, "each"(Read Elements, Call Rule) -> Null, None, Rule;
    /// Made after the checker, like the next three. Gives `Type::Position`.
    Locate: Internal, "[]"(Read Elements, Read Int) -> Rule, None, Extension("locate");
    HasIndex: Internal, "[]"(Read Elements, Read Int) -> Bool, None, Extension("has_index");
    Swap: Internal, "swap"(Change Elements, Read Int, Read Int) -> Null, None, Extension("swap_at");
    /// The `Error` of a search that found nothing.
    NotFound: Internal, "indexOf"(Refer Any) -> Rule, None, Function("Error::not_found");

    MapLength: Method, "length"(Read Entries) -> Int, None, Method("length");
    Keys: Method, "keys"(Read Entries) -> Array(&Key), None, Rule;
    Values: Method, "values"(Read Entries) -> Elements, None, Rule;
    HasKey: Method, "contains"(Read Entries, Refer Key) -> Bool, None, Method("contains_key");
    RemoveKey: Method, "remove"(Change Entries, Refer Key) -> Null, None, Method("delete");

    /// A copy of any value without functions.
    ToJson: Internal, "json"(Refer Any) -> Json, ReadsJson, Function("Json::of");
    /// A checked copy as the expression's type. String methods and `for` over a range reach JSON through it.
    FromJson: Internal, "json"(Read Json) -> Rule, ReadsJson, Rule;
    /// The operand is a name that `typeof` gives; a model or an enum is tested by `JsonFits`.
    JsonIs: Internal, "is"(Read Json, Read Str) -> Bool, None, Rule;
    /// `FromJson` that gives an `Error` instead of a fault.
    JsonFits: Internal, "json"(Read Json) -> Rule, ReadsJson, Rule;
    /// The key is an `Int`, a `Str` or `Json`, here and in the next rows. A missing key gives null.
    JsonIndex: Internal, "[]"(Read Json, Read Any) -> Json, ReadsJson, Method("at");
    /// As `JsonIndex`, but outside an array it gives null too.
    JsonLookup: Internal, "[]"(Read Json, Read Any) -> Json, ReadsJson, Method("get");
    JsonSet: Internal, "[]="(Read Json, Read Any, Keep Json) -> Null, ChangesJson, Method("set");
    JsonRemove: Method, "remove"(Read Json, Read Any) -> Null, ChangesJson, Method("remove");
    JsonSlice: Internal, "[..]"(Read Json, Read Int, Read Int) -> Json, ReadsJson, Rule;
    JsonSliceInclusive: Internal, "[..=]"(Read Json, Read Int, Read Int) -> Json, ReadsJson, Rule;
    JsonLength: Method, "length"(Read Json) -> Int, ReadsJson, Method("length");
    JsonPush: Method, "push"(Read Json, Keep Json) -> Null, ChangesJson, Method("push");
    JsonPop: Method, "pop"(Read Json) -> Json, ChangesJson, Method("pop");
    JsonPopOrNull: Internal, "pop"(Read Json) -> Json, ChangesJson, Method("pop_or_null");
    JsonInsert: Method, "insert"(Read Json, Read Int, Keep Json) -> Null, ChangesJson, Method("insert");
    JsonContains: Method, "contains"(Read Json, Read Json) -> Bool, ReadsJson, Method("contains");
    JsonIndexOf: Method, "indexOf"(Read Json, Read Json) -> Fallible(&Int), ReadsJson, Method("index_of");
    JsonKeys: Method, "keys"(Read Json) -> Array(&Str), ReadsJson, Method("keys");
    JsonValues: Method, "values"(Read Json) -> Array(&Json), ReadsJson, Method("values");
    JsonSort: Method, "sort"(Read Json) -> Null, ChangesJson, Method("sort");
    JsonReverse: Method, "reverse"(Read Json) -> Null, ChangesJson, Method("reverse");
    /// The same elements in a new array: `map`, `filter`, `join` and the like go through it.
    JsonElements: Internal, "elements"(Read Json) -> Array(&Json), ReadsJson, Method("elements");
    /// Puts these elements in place of the array's own, after a `sortBy`.
    JsonRefill: Internal, "elements"(Read Json, Keep Array(&Json)) -> Null, ChangesJson, Method("refill");
    JsonAdd: Internal, "+"(Read Json, Read Json) -> Json, ReadsJson, Method("plus");
    JsonSubtract: Internal, "-"(Read Json, Read Json) -> Json, None, Method("minus");
    JsonMultiply: Internal, "*"(Read Json, Read Json) -> Json, None, Method("times");
    JsonRemainder: Internal, "%"(Read Json, Read Json) -> Json, None, Method("remainder");
    JsonPower: Internal, "**"(Read Json, Read Json) -> Json, None, Method("power");
    JsonQuotient: Internal, "//"(Read Json, Read Json) -> Int, None, Method("quotient");
    JsonNegate: Internal, "-"(Read Json) -> Json, None, Method("negated");

    Pi: Constant("math"), "PI"() -> Float, None, Constant("PI");
    Euler: Constant("math"), "E"() -> Float, None, Constant("E");
    AbsInt: Module("math"), "abs"(Read Int) -> Int, None, Method("wrapping_abs");
    AbsFloat: Module("math"), "abs"(Read Float) -> Float, None, Method("abs");
    /// More arguments fold from the left, here and in the next three.
    MinInt: Module("math"), "min"(Read Int, Read Int) -> Int, None, Method("min");
    MinFloat: Module("math"), "min"(Read Float, Read Float) -> Float, None, Method("min");
    MaxInt: Module("math"), "max"(Read Int, Read Int) -> Int, None, Method("max");
    MaxFloat: Module("math"), "max"(Read Float, Read Float) -> Float, None, Method("max");
    /// Of an integer it is that integer, as are the next two.
    Floor: Module("math"), "floor"(Read Float) -> Int, None, Function("math::floor");
    Ceil: Module("math"), "ceil"(Read Float) -> Int, None, Function("math::ceil");
    Round: Module("math"), "round"(Read Float) -> Int, None, Function("math::round");
    Sqrt: Module("math"), "sqrt"(Read Float) -> Float, None, Method("sqrt");
    Pow: Module("math"), "pow"(Read Float, Read Float) -> Float, None, Method("powf");
    Sin: Module("math"), "sin"(Read Float) -> Float, None, Method("sin");
    Cos: Module("math"), "cos"(Read Float) -> Float, None, Method("cos");
    Tan: Module("math"), "tan"(Read Float) -> Float, None, Method("tan");
    Log: Module("math"), "log"(Read Float) -> Float, None, Method("ln");
    Log10: Module("math"), "log10"(Read Float) -> Float, None, Method("log10");
    Exp: Module("math"), "exp"(Read Float) -> Float, None, Method("exp");
    Atan2: Module("math"), "atan2"(Read Float, Read Float) -> Float, None, Method("atan2");
    Random: Module("math"), "random"() -> Float, World, Function("random::float");
    RandomInt: Module("math"), "randomInt"(Read Int, Read Int) -> Int, World, Function("random::integer");

    ParseJson: Module("json"), "parse"(Read Str) -> Fallible(&Json), None, Function("json::parse");
    /// `json.parse(text, T)`, `req.json(T)` and `res.json(T)`; the result's type is `T | Error`.
    ParseJsonAs: Internal, "parse"(Read Str) -> Rule, None, Rule;
    Stringify: Module("json"), "stringify"(Refer Any) -> Str, ReadsJson, Function("json::stringify");
    StringifyIndented: Module("json"), "stringify"(Refer Any, Read Int) -> Str, ReadsJson, Function("json::indented");

    ReadFile: Module("fs"), "readFile"(Read Str) -> Fallible(&Str), Blocks, Function("fs::read_file");
    WriteFile: Module("fs"), "writeFile"(Read Str, Read Str) -> Fallible(&Null), Blocks, Function("fs::write_file");
    AppendFile: Module("fs"), "appendFile"(Read Str, Read Str) -> Fallible(&Null), Blocks, Function("fs::append_file");
    Exists: Module("fs"), "exists"(Read Str) -> Bool, Blocks, Function("fs::exists");
    ListDir: Module("fs"), "listDir"(Read Str) -> Fallible(&Array(&Str)), Blocks, Function("fs::list_dir");
    MakeDir: Module("fs"), "makeDir"(Read Str) -> Fallible(&Null), Blocks, Function("fs::make_dir");
    RemovePath: Module("fs"), "remove"(Read Str) -> Fallible(&Null), Blocks, Function("fs::remove");

    Env: Module("os"), "env"(Read Str) -> Optional(&Str), World, Function("os::env");
    Args: Module("os"), "args"() -> Array(&Str), World, Function("os::args");
    Exit: Module("os"), "exit"(Read Int) -> Never, Blocks, Function("os::exit");
    ReadLine: Module("os"), "readLine"() -> Optional(&Str), Blocks, Function("os::read_line");

    Now: Module("time"), "now"() -> Int, World, Function("time::now");
    Sleep: Module("time"), "sleep"(Read Int) -> Null, Yields, Function("time::sleep");
    FormatTime: Module("time"), "format"(Read Int, Read Str) -> Str, None, Function("dates::format");
    FormatTimeIn: Module("time"), "format"(Read Int, Read Str, Read Str) -> Str, None, Function("dates::format_in");
    ParseTime: Module("time"), "parse"(Read Str, Read Str) -> Fallible(&Int), None, Function("dates::parse");
    ParseTimeIn: Module("time"), "parse"(Read Str, Read Str, Read Str) -> Fallible(&Int), None,
        Function("dates::parse_in");
    /// The closure takes nothing and gives `Null` or `Error?`, as does that of `Cron`.
    Every: Module("time"), "every"(Read Int, Store Rule) -> Null, World, Function("jobs::every");
    Cron: Module("time"), "cron"(Read Str, Store Rule) -> Null, World, Function("jobs::cron");

    RegexMatches: Module("regex"), "matches"(Read Str, Read Str) -> Bool, None, Rule;
    RegexFind: Module("regex"), "find"(Read Str, Read Str) -> Optional(&Str), None, Rule;
    RegexFindAll: Module("regex"), "findAll"(Read Str, Read Str) -> Array(&Str), None, Rule;
    RegexCaptures: Module("regex"), "captures"(Read Str, Read Str) -> Optional(&Array(&Str)), None, Rule;
    RegexReplace: Module("regex"), "replace"(Read Str, Read Str, Read Str) -> Str, None, Rule;

    Configure: Module("db"), "configure"(Read Str) -> Null, Blocks, Function("db::configure");
    /// Of a model without `@unique`; a union of models is saved member by member.
    Save: Module("db"), "save"(Refer Any) -> Null, Blocks, Function("db::save");
    SaveUnique: Internal, "save"(Refer Any) -> Fallible(&Null), Blocks, Function("db::save_unique");
    SaveAll: Module("db"), "saveAll"(Refer Elements) -> Null, Blocks, Rule;
    SaveAllUnique: Internal, "saveAll"(Refer Elements) -> Fallible(&Null), Blocks, Rule;
    /// `saveAll` of several models: the closure saves each row.
    SaveTogether: Internal, "saveAll"(Call Rule) -> Null, Blocks, Rule;
    InsertRow: Module("db"), "insert"(Refer Any) -> Fallible(&Null), Blocks, Function("db::insert");
    /// `db.deleteAll(M)` is a `Query` that deletes, with its count dropped.
    Delete: Module("db"), "delete"(Refer Any) -> Null, Blocks, Function("db::delete");
    /// The closure takes nothing, and its result is the whole's.
    Transaction: Module("db"), "transaction"(Call Rule) -> Rule, Blocks, Rule;

    NewServer: Module("http"), "Server"() -> Server, World, Function("http::Server::new");
    /// The closure takes a `Request` and gives `Response` or `Response | Error`, as in the next four.
    RouteGet: Method, "get"(Read Server, Read Str, Store Rule) -> Null, World, Method("get");
    RoutePost: Method, "post"(Read Server, Read Str, Store Rule) -> Null, World, Method("post");
    RoutePut: Method, "put"(Read Server, Read Str, Store Rule) -> Null, World, Method("put");
    RoutePatch: Method, "patch"(Read Server, Read Str, Store Rule) -> Null, World, Method("patch");
    RouteDelete: Method, "delete"(Read Server, Read Str, Store Rule) -> Null, World, Method("delete");
    /// As a route's closure, with a second parameter of type `function(Request): Response`.
    Middleware: Method, "use"(Read Server, Store Rule) -> Null, World, Method("middleware");
    StaticFiles: Method, "static"(Read Server, Read Str, Read Str) -> Null, World, Method("static_files");
    Start: Method, "start"(Read Server, Read Int) -> Null, Yields, Method("start");
    StartOn: Method, "start"(Read Server, Read Int, Read Str) -> Null, Yields, Method("start_on");
    /// A missing body is `""` and missing headers are `{}`.
    LocalRequest: Method, "request"(Read Server, Read Str, Read Str, Refer Any, Refer Headers) -> Response,
        Yields, Rule;
    EmptyResponse: Module("http"), "Response"(Read Int) -> Response, None, Function("Response::empty");
    NewResponse: Module("http"), "Response"(Read Int, Refer Any) -> Response, ReadsJson, Rule;
    ResponseWithHeaders: Module("http"), "Response"(Read Int, Refer Any, Refer Headers) -> Response, ReadsJson, Rule;
    RequestJson: Method, "json"(Read Request) -> Fallible(&Json), None, Method("json");
    ResponseJson: Method, "json"(Read Response) -> Fallible(&Json), None, Method("json");
    ResponseOk: Property, "ok"(Read Response) -> Bool, None, Method("ok");
    /// Missing headers are `{}`, here and in the next four.
    ClientGet: Module("http.client"), "get"(Read Str, Refer Headers) -> Fallible(&Response), Yields, Rule;
    ClientDelete: Module("http.client"), "delete"(Read Str, Refer Headers) -> Fallible(&Response), Yields, Rule;
    ClientPost: Module("http.client"), "post"(Read Str, Refer Any, Refer Headers) -> Fallible(&Response), Yields, Rule;
    ClientPut: Module("http.client"), "put"(Read Str, Refer Any, Refer Headers) -> Fallible(&Response), Yields, Rule;
    ClientPatch: Module("http.client"), "patch"(Read Str, Refer Any, Refer Headers) -> Fallible(&Response),
        Yields, Rule;
}
