//! The module `os`.

declare! { os
    functions {
        /// An environment variable, if it is set.
        Env: Module("os") "env"(name: Read Str) -> Optional(&Str)
            => Function("os::env"), effects: &[World, Environment("name")];
        /// The program's name and then its arguments, without any `--db=…`.
        Args: Module("os") "args"() -> Array(&Str) => Function("os::args"), effects: &[World];
        /// Ends the program, so it does not return.
        Exit: Module("os") "exit"(status: Read Int) -> Never => Function("os::exit"), effects: &[Blocks];
        /// The next line of standard input, or `null` at its end. Lines end as for `lines()`.
        ReadLine: Module("os") "readLine"() -> Optional(&Str)
            => Function("os::read_line"), effects: &[Blocks, ReadsInput];
    }
}
