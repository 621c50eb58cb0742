use base64::Engine as _;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};
use turnmill_engine::Engine;

pub fn ask_in(language: &str, ask: Value) -> Result<Value, String> {
    let request = json!({ "language": language, "ask": ask }).to_string();
    let mut reply: Value =
        serde_json::from_str(&Engine::default().answer(request.as_bytes())).unwrap();
    match reply["error"].as_str() {
        Some(error) => Err(error.to_owned()),
        None => Ok(reply["answer"].take()),
    }
}

pub fn example(name: &str) -> String {
    std::fs::read_to_string(format!(
        "{}/../../macros/{name}",
        env!("CARGO_MANIFEST_DIR")
    ))
    .unwrap()
}

pub fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

pub fn each(list: &Value, key: &str) -> Vec<String> {
    list.as_array()
        .unwrap()
        .iter()
        .map(|item| text(&item[key]))
        .collect()
}

#[derive(Clone, Debug)]
pub struct Page {
    pub text: String,
    pub machine: String,
    pub files: Value,
    pub language: &'static str,
    pub remembered: Value,
    /// Of the last edit's row.
    pub line: u64,
}

impl Page {
    pub fn of(kind: &str, text: &str) -> Self {
        Self {
            text: text.to_owned(),
            machine: format!("kind = '{kind}'\n"),
            files: json!({}),
            language: "en",
            remembered: json!({}),
            line: 0,
        }
    }

    pub fn new(kind: &str) -> Self {
        Self::of(
            kind,
            &text(&ask_in("en", json!({ "for": "template", "kind": kind })).unwrap()["text"]),
        )
    }

    pub fn keep(&mut self, name: &str, text: &str) {
        self.files[name] = STANDARD.encode(text).into();
    }

    pub fn ask(&self, question: Value) -> Result<Value, String> {
        let project = json!({ "name": "part.mpf", "text": self.text, "machine": self.machine, "files": self.files });
        ask_in(
            self.language,
            json!({ "for": "about", "project": project, "question": question }),
        )
    }

    pub fn outline(&self, open: Value) -> Value {
        self.ask(json!({ "is": "outline", "open": open, "focused": null }))
            .unwrap()
    }

    pub fn form(&self) -> Value {
        self.outline(json!({ "line": self.line }))["form"].take()
    }

    pub fn value(&self, field: &str) -> Option<String> {
        self.form()["fields"]
            .as_array()
            .unwrap()
            .iter()
            .find(|it| it["name"] == field)
            .map(|it| text(&it["value"]))
    }

    pub fn titles(&self) -> Vec<String> {
        each(&self.outline(Value::Null)["rows"], "title")
    }

    pub fn edit(&mut self, edit: Value) -> Result<&mut Self, String> {
        let edited = self.ask(json!({ "is": "edit", "edit": edit }))?;
        (self.text, self.machine) = (text(&edited["text"]), text(&edited["machine"]));
        self.line = edited["line"].as_u64().unwrap_or(0);
        Ok(self)
    }

    pub fn add_before(&mut self, entry: &str, before: u64) -> &mut Self {
        self.edit(
            json!({ "is": "add", "entry": entry, "before": before, "remembered": self.remembered }),
        )
        .unwrap()
    }

    pub fn add(&mut self, entry: &str) -> &mut Self {
        self.add_before(entry, 1_000_000)
    }

    pub fn at(&mut self, line: u64) -> &mut Self {
        self.line = line;
        self
    }

    pub fn try_set(&mut self, field: &str, entry: &str) -> Result<&mut Self, String> {
        self.edit(
            json!({ "is": "set", "target": { "line": self.line }, "field": field, "entry": entry }),
        )
    }

    #[track_caller]
    pub fn set(&mut self, field: &str, entry: &str) -> &mut Self {
        self.try_set(field, entry).unwrap()
    }

    pub fn set_up(&mut self, page: &str, field: &str, entry: &str) -> Result<&mut Self, String> {
        self.edit(
            json!({ "is": "set", "target": { "page": page }, "field": field, "entry": entry }),
        )
    }

    pub fn check(&self) -> Value {
        self.ask(json!({ "is": "check" })).unwrap()
    }

    pub fn simulate(&self) -> Value {
        self.ask(json!({ "is": "simulate", "milling": true }))
            .unwrap()
    }

    /// None if the program is refused.
    pub fn blocks(&self) -> Option<String> {
        self.ask(json!({ "is": "post", "format": "linuxcnc" }))
            .unwrap()["text"]
            .as_str()
            .map(str::to_owned)
    }

    pub fn translated(&self, dialect: &str) -> Self {
        let written = self
            .ask(json!({ "is": "translate", "dialect": dialect }))
            .unwrap();
        Self {
            text: written["text"]
                .as_str()
                .unwrap_or_else(|| panic!("{written}"))
                .to_owned(),
            ..self.clone()
        }
    }

    pub fn line_text(&self) -> &str {
        self.text.lines().nth(self.line as usize - 1).unwrap()
    }

    pub fn menu(&self) -> Vec<String> {
        self.outline(Value::Null)["menu"]
            .as_array()
            .unwrap()
            .iter()
            .flat_map(|shelf| each(&shelf["entries"], "name"))
            .collect()
    }
}
