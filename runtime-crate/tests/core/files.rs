//! The `fs` module, and the encodings that it reads.

use tsl_runtime::prelude::*;

fn fresh_folder(name: &str) -> String {
    let folder = format!("{}/core-{name}", env!("CARGO_TARGET_TMPDIR"));
    _ = std::fs::remove_dir_all(&folder);
    fs::make_dir(&folder).expect("a new folder");
    folder
}

#[test]
fn files_are_written_listed_and_removed() {
    let folder = fresh_folder("listing");
    let log = format!("{folder}/log");
    fs::append_file(&log, "one ").unwrap();
    fs::append_file(&log, "two").unwrap();
    fs::make_dir(&format!("{folder}/deep/er")).unwrap();
    assert_eq!(fs::read_file(&log).unwrap(), "one two");
    assert_eq!(fs::list_dir(&folder).unwrap(), ["deep", "log"]);
    assert!(
        fs::remove(&format!("{folder}/deep")).is_err(),
        "a folder with contents stays"
    );
    fs::remove(&format!("{folder}/deep/er")).unwrap();
    fs::remove(&log).unwrap();
    assert!(!fs::exists(&log));
    let nowhere = format!("{folder}/missing/file");
    let message = fs::write_file(&nowhere, "").unwrap_err().message;
    assert!(
        message.starts_with(&nowhere) && !message.contains("os error"),
        "{message}"
    );
}

#[test]
fn marked_text_is_decoded_and_other_bytes_are_explained() {
    let path = format!("{}/text", fresh_folder("encodings"));
    let read = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        fs::read_file(&path)
    };
    let units = || "\u{feff}né 🦀\r\n".encode_utf16();
    let little = Vec::from_iter(units().flat_map(u16::to_le_bytes));
    let big = Vec::from_iter(units().flat_map(u16::to_be_bytes));
    for bytes in ["\u{feff}né 🦀\r\n".as_bytes(), &little, &big] {
        assert_eq!(read(bytes).unwrap(), "né 🦀\r\n");
    }
    assert_eq!(read(b"a\0bc\0d").unwrap(), "a\0bc\0d");
    let refused: [(&[u8], &str); 5] = [
        (b"fine\ncaf\xe9", "line 2 has the byte 0xE9"),
        (b"h\0i\0!\0", "UTF-16 without a byte-order mark"),
        (b"\xff\xfe\0\0a\0\0\0", "UTF-32"),
        (&little[..5], "cut off"),
        (&little[..10], "surrogate"),
    ];
    for (bytes, cause) in refused {
        assert!(read(bytes).unwrap_err().message.contains(cause), "{cause}");
    }
}
