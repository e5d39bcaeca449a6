//! Embeds the runtime's sources and this crate's, so that the transpiler can copy them into a
//! project.
//!
//! Both folders are asked of cargo while compiling, so this works in a checkout and in a packaged
//! crate alike.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

use proc_macro2::TokenStream;
use quote::quote;

/// `&[(path, text)]` for the crate being compiled, with this one under `derive/`, and the lock
/// file.
pub fn expand() -> TokenStream {
    match files() {
        Ok(files) => {
            let rows = files.iter().map(|(name, path)| {
                let path = path.to_string_lossy();
                quote!((#name, include_str!(#path)))
            });
            quote!(&[#(#rows),*])
        }
        Err(error) => {
            let message = format!("cannot list the runtime's sources: {error}");
            quote!(compile_error!(#message))
        }
    }
}

fn files() -> io::Result<Vec<(String, PathBuf)>> {
    let runtime = PathBuf::from(env::var_os("CARGO_MANIFEST_DIR").ok_or(io::ErrorKind::NotFound)?);
    let lock = runtime
        .ancestors()
        .map(|folder| folder.join("Cargo.lock"))
        .find(|lock| lock.exists());
    let mut files = vec![(
        "Cargo.lock".to_owned(),
        lock.ok_or(io::ErrorKind::NotFound)?,
    )];
    for (prefix, folder) in [
        ("", runtime.as_path()),
        ("derive/", Path::new(env!("CARGO_MANIFEST_DIR"))),
    ] {
        for name in ["Cargo.toml", "src"] {
            collect(format!("{prefix}{name}"), folder.join(name), &mut files)?;
        }
    }
    files.sort();
    Ok(files)
}

fn collect(name: String, path: PathBuf, files: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    if path.is_dir() {
        for entry in fs::read_dir(path)? {
            let entry = entry?;
            collect(
                format!("{name}/{}", entry.file_name().to_string_lossy()),
                entry.path(),
                files,
            )?;
        }
    } else if path
        .extension()
        .is_some_and(|extension| ["rs", "toml", "sql"].iter().any(|kept| extension == *kept))
    {
        files.push((name, path));
    }
    Ok(())
}
