#![no_main]

use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};
use turnmill_engine::Engine;

fn ask(ask: Value) -> Value {
    let request = json!({ "language": "en", "ask": ask }).to_string();
    let reply = Engine::default().answer(request.as_bytes());
    serde_json::from_str::<Value>(&reply).unwrap()["answer"].take()
}

// Opens any file, saves it unchanged, and types its last line into the form of one of its rows.
libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let bytes = STANDARD.encode(file);
    let opened = ask(json!({ "for": "decode", "bytes": bytes }));
    let (Some(text), Some(kind)) = (opened["text"].as_str(), opened["kind"].as_str()) else {
        return;
    };
    assert_eq!(
        ask(json!({ "for": "encode", "original": bytes, "text": text })),
        bytes
    );
    let project = json!({ "name": "part", "text": text, "machine": format!("kind = \"{kind}\""), "files": {} });
    let about =
        |question: Value| ask(json!({ "for": "about", "project": project, "question": question }));
    let line = file.len() % (text.lines().count() + 1);
    let target = json!({ "line": line });
    let outline = about(json!({ "is": "outline", "open": target }));
    about(json!({ "is": "explain", "line": line }));
    let fields = outline["form"]["fields"]
        .as_array()
        .filter(|fields| !fields.is_empty());
    let edit = match fields {
        Some(fields) if !file.len().is_multiple_of(3) => {
            let field = &fields[file.len() % fields.len()]["name"];
            json!({ "is": "set", "target": target, "field": field, "entry": text.lines().last() })
        }
        _ => {
            json!({ "is": (["copy", "delete", "move"][line % 3]), "line": line, "before": line / 2 })
        }
    };
    about(json!({ "is": "edit", "edit": edit }));
});
