#![deny(warnings)]

// This one is printed, and is no lint.
tsl::tsl!(r"const cubed = 2 ** 3 ** 2");

fn main() {
    tsl::tsl! {
        var stock = {"nails": 3}
        println(stock["nails"] + 1)
    };
}
