//! A page of one file: a template with its style, its data and its script put in.

use serde_json::Value;

pub struct Page {
    template: &'static str,
    style: &'static str,
    script: &'static str,
}

pub const VIEWER: Page = Page {
    template: include_str!("../viewer/page.html"),
    style: include_str!("../viewer/style.css"),
    script: include_str!("../viewer/bundle.min.js"),
};

pub const EDITOR: Page = Page {
    template: include_str!("../viewer/editor.html"),
    style: include_str!("../viewer/editor.css"),
    script: include_str!("../viewer/editor.min.js"),
};

impl Page {
    pub fn with(&self, data: &Value) -> String {
        // With no `<` left in it, nothing in a program can end the script element. The data goes in
        // last, so that no text of the program is taken for a placeholder.
        let data = data.to_string().replace('<', "\\u003c");
        let (head, tail) = self
            .template
            .split_once("/*DATA*/")
            .unwrap_or((self.template, ""));
        format!(
            "{}{data}{}",
            head.replace("/*STYLE*/", self.style),
            tail.replace("/*SCRIPT*/", self.script)
        )
    }
}
