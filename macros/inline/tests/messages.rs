//! What the compiler prints for scripts that are wrong. `TRYBUILD=overwrite` updates the expected
//! texts.

#[test]
fn errors_and_warnings_point_at_the_script() {
    trybuild::TestCases::new().compile_fail("tests/ui/*.rs");
}
