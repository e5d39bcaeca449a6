//! The module `fs`.

declare! { fs
    functions {
        /// The text of a file in UTF-8, or in UTF-16 with a byte-order mark.
        ReadFile: Module("fs") "readFile"(path: Read Str) -> Fallible(&Str)
            => Function("fs::read_file"), effects: &[Blocks, Reads("path")];
        /// Replaces the file's text. Makes the file if need be, but not its folder.
        WriteFile: Module("fs") "writeFile"(path: Read Str, text: Read Str) -> Fallible(&Null)
            => Function("fs::write_file"), effects: &[Blocks, Writes("path")];
        /// Adds to the file's end. Makes the file if need be, but not its folder.
        AppendFile: Module("fs") "appendFile"(path: Read Str, text: Read Str) -> Fallible(&Null)
            => Function("fs::append_file"), effects: &[Blocks, Writes("path")];
        /// Whether there is a file or a folder.
        Exists: Module("fs") "exists"(path: Read Str) -> Bool
            => Function("fs::exists"), effects: &[Blocks, Reads("path")];
        /// The names in a folder, sorted.
        ListDir: Module("fs") "listDir"(path: Read Str) -> Fallible(&Array(&Str))
            => Function("fs::list_dir"), effects: &[Blocks, Reads("path")];
        /// Makes a folder and those that lead to it.
        MakeDir: Module("fs") "makeDir"(path: Read Str) -> Fallible(&Null)
            => Function("fs::make_dir"), effects: &[Blocks, Writes("path")];
        /// Removes a file, a link or an empty folder.
        RemovePath: Module("fs") "remove"(path: Read Str) -> Fallible(&Null)
            => Function("fs::remove"), effects: &[Blocks, Writes("path")];
    }
}
