tsl::include_tsl!("broken.tsl");

fn main() {
    tsl::tsl!(
        r#"
        var name = "Ada"
        println(name.uper())
    "#
    );
}
