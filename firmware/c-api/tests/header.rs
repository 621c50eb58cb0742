//! To update the header: `UPDATE_MANUAL=1 cargo test --workspace reference`.

use std::path::Path;

#[test]
fn reference_header_is_current() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let bindings = cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap())
        .with_src(folder.join("src/lib.rs"))
        .generate()
        .unwrap();
    let mut header = Vec::new();
    bindings.write(&mut header);
    let path = folder.join("include/turnmill.h");
    if std::env::var_os("UPDATE_MANUAL").is_some() {
        std::fs::write(&path, &header).unwrap();
    }
    assert!(
        std::fs::read(path).unwrap() == header,
        "the header is stale"
    );
}
