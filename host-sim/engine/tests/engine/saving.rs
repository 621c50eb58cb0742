use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use serde_json::json;

use crate::support::*;

fn decode(bytes: &[u8]) -> String {
    text(
        &ask_in(
            "en",
            json!({ "for": "decode", "bytes": STANDARD.encode(bytes) }),
        )
        .unwrap()["text"],
    )
}

fn encode(original: &[u8], new: &str) -> Result<Vec<u8>, String> {
    ask_in(
        "en",
        json!({ "for": "encode", "original": STANDARD.encode(original), "text": new }),
    )
    .map(|bytes| STANDARD.decode(text(&bytes)).unwrap())
}

const FORMS: [fn(&str) -> Vec<u8>; 7] = [
    |text| text.into(),
    |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
    |text| text.replace('\n', "\r").into(),
    |text| {
        encoding_rs::WINDOWS_1251
            .encode(&text.replace('\n', "\r\n"))
            .0
            .into()
    },
    |text| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    },
    |text| {
        format!("\u{feff}{}", text.replace('\n', "\r\n"))
            .encode_utf16()
            .flat_map(u16::to_be_bytes)
            .collect()
    },
    |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
];

#[test]
fn a_file_keeps_its_encoding_and_its_line_breaks() {
    let (old, new) = ("G0 X1 ; вал\nG1 X2\nM30", "G0 X1 ; вал\n; ось\nG1 X3\nM30");
    for form in FORMS {
        assert_eq!(decode(&form(old)), old);
        assert_eq!(encode(&form(old), old).unwrap(), form(old));
        assert_eq!(encode(&form(old), new).unwrap(), form(new));
    }
    assert!(
        encode(&FORMS[3](old), "G0\n; Ø20")
            .unwrap_err()
            .contains("Line 2 has “Ø”")
    );
}

#[test]
fn any_bytes_come_back_unchanged() {
    let mut random = fastrand::Rng::with_seed(3);
    let pieces: [&[u8]; 9] = [
        b"\n",
        b"\r",
        b"\r\n",
        b"X1",
        b"\x98",
        "ж".as_bytes(),
        b"\xe6",
        b"\x1a",
        b"\xef\xbb\xbf",
    ];
    for _ in 0..2000 {
        let bytes: Vec<u8> = (0..random.usize(..12))
            .flat_map(|_| random.choice(pieces).unwrap())
            .copied()
            .collect();
        assert_eq!(encode(&bytes, &decode(&bytes)).unwrap(), bytes);
    }
}
