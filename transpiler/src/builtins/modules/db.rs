//! The module `db`. Queries are syntax, and are `ExprKind::Query` in the IR.

declare! { db
    functions {
        /// Chooses the database, unless the command line or the environment does.
        Configure: Module("db") "configure"(name: Read Str) -> Null
            => Function("db::configure"), effects: &[Blocks, Database], features: &["db"];
        // A union of models is saved member by member.
        /// Adds a row, or replaces the one with the same key. Gives `Error?` if the model has a `@unique` field.
        Save: Module("db") "save"(row: Refer Any { needs: Some(Need::Stored) }) -> Null
            => Function("db::save"), effects: &[Blocks, Database], features: &["db"], typing: Typing::WriteRow;
        /// As `save` for each row. It saves all, or none.
        SaveAll: Module("db") "saveAll"(rows: Refer Array(&T)) -> Null
            => Rule(Rule::SaveAll("db::save_all")), effects: &[Blocks, Database], features: &["db"],
            typing: Typing::WriteRows;
        /// Adds a row, unless its key or a `@unique` value is taken.
        InsertRow: Module("db") "insert"(row: Refer Any { needs: Some(Need::Stored) }) -> Fallible(&Null)
            => Function("db::insert"), effects: &[Blocks, Database], features: &["db"], typing: Typing::WriteRow;
        /// Removes the row with this one's key, if there is one.
        Delete: Module("db") "delete"(row: Refer Any { needs: Some(Need::Stored) }) -> Null
            => Function("db::delete"), effects: &[Blocks, Database], features: &["db"], typing: Typing::WriteRow;
        /// Calls `work` once and gives its result. What it wrote is undone if it returns an `Error` or faults.
        Transaction: Module("db") "transaction"(work: Call Function(&[], &U)) -> U
            => Rule(Rule::Transaction), effects: &[Blocks, Database], features: &["db"];
        /// Starts a query. Its conditions follow in braces.
        FindRows: Module("db") "find"() -> Array(&Named)
            => Replaced, effects: &[Blocks, Database], typing: Typing::Query;
        /// Removes every row of a model.
        DeleteAll: Module("db") "deleteAll"(model: Read Any) -> Null
            => Replaced, effects: &[Blocks, Database], typing: Typing::DeleteAll;

        /// `Save` of a model with a `@unique` field.
        SaveUnique: Internal "save"(row: Refer Any { needs: Some(Need::Stored) }) -> Fallible(&Null)
            => Function("db::save_unique"), effects: &[Blocks, Database], features: &["db"];
        /// `SaveAll` of a model with a `@unique` field.
        SaveAllUnique: Internal "saveAll"(rows: Refer Array(&T)) -> Fallible(&Null)
            => Rule(Rule::SaveAll("db::save_all_unique")), effects: &[Blocks, Database], features: &["db"];
        /// `SaveAll` of several models: the closure saves each row.
        SaveTogether: Internal "saveAll"(work: Call Function(&[], &Null)) -> Null
            => Function("db::save_together"), effects: &[Blocks, Database], features: &["db"];
        /// While it is on, an empty database stands in for a test's own.
        ScratchDatabase: Internal "scratch"(is_on: Read Bool) -> Null
            => Function("set_up::scratch_database"), effects: &[World], features: &["db"];
    }
}
