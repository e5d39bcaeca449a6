use std::process::Command;

#[test]
fn the_script_and_the_host_print_in_order() {
    let output = Command::new(env!("CARGO_BIN_EXE_inline-macro"))
        .output()
        .unwrap();
    let expected = "WH-003: 1250 cents\nRL-001: 620 cents\nWith VAT: 23.38\nCounter 12\n";
    assert_eq!(
        String::from_utf8_lossy(&output.stdout),
        expected,
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
}
