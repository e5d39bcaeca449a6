macro_rules! forward {
    ($($script:tt)*) => { tsl::tsl! { $($script)* } };
}

fn main() {
    let _ = forward! {
        7 // 2
    };
}
