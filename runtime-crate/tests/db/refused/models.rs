use tsl_runtime::prelude::*;

#[derive(Model)]
struct Keyless {
    name: String,
}

#[derive(Model)]
struct Misspelt {
    #[model(key)]
    name: String,
}

#[derive(Model)]
struct Twice {
    #[model(id)]
    name: String,
    #[model(rename = "name")]
    title: String,
}

#[derive(Stored)]
enum Half {
    Bare,
    Full(i64),
}

fn main() {}
