//! The app as one HTML file, with its modules inside it.

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Map, Value, json};

macro_rules! modules {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("../web/", $name)))),*] };
}

/// A module is imported by its file's name alone, so no two can have the same.
const MODULES: &[(&str, &str)] = modules!(
    "controls/control.js",
    "controls/duration.js",
    "controls/editor.js",
    "controls/field.js",
    "controls/typing.js",
    "exercise/facilitator.js",
    "exercise/orders.js",
    "exercise/playing.js",
    "exercise/room.js",
    "exercise/set-up.js",
    "host/host.js",
    "host/refusal.js",
    "host/workers.js",
    "main.js",
    "model/answering.js",
    "model/catalogue.js",
    "model/files.js",
    "model/inspecting.js",
    "model/keeping.js",
    "model/keys.js",
    "model/levers.js",
    "model/numbers.js",
    "model/policies.js",
    "model/ready.js",
    "model/screen.js",
    "model/search.js",
    "model/setting.js",
    "model/storage.js",
    "model/timeline.js",
    "model/vaccines.js",
    "model/values.js",
    "model/workspace.js",
    "view/answer.js",
    "view/dom.js",
    "view/header.js",
    "view/outbreak.js",
    "view/parts.js",
    "view/plan-panel.js",
    "view/policies-panel.js",
    "view/question.js",
    "view/settings-panel.js",
    "view/timeline-panel.js"
);

/// Where a page finds its engines.
#[derive(Debug, Clone, Copy)]
pub enum Engines<'a> {
    /// At the server that it came from, with the workspace that was named there, from [`opening`](crate::opening).
    Served(Option<&'a Value>),
    /// Inside it: the script that binds them, and their WebAssembly, gzipped.
    Inside(&'a str, &'a [u8]),
}

/// Without a `<`, nothing in it can end its element.
fn in_script(data: &Value) -> String {
    data.to_string().replace('<', "\\u003c")
}

/// A module at a `data:` address has no folder, so each import is by a name from the page's map.
fn with_mapped_imports(source: &str) -> String {
    let mut mapped = String::new();
    for line in source.lines() {
        if (line.starts_with("import ") || line.starts_with("} from "))
            && let Some((names, path)) = line.rsplit_once(" from ")
            && let Some((_, file)) = path.rsplit_once('/')
        {
            mapped.extend([names, " from \"epi/", file]);
        } else {
            mapped.push_str(line);
        }
        mapped.push('\n');
    }
    mapped
}

/// The page.
pub fn page(engines: Engines<'_>) -> String {
    page_with_notices(engines, "")
}

/// The page, with the licences of the code that is inside it. It always has the credits of the data.
pub fn page_with_notices(engines: Engines<'_>, licences: &str) -> String {
    let mut imports = Map::new();
    for (path, source) in MODULES.iter().chain(&[("charts.js", epi_report::page::SCRIPT)]) {
        let name = path.rsplit('/').next().unwrap_or(path);
        let encoded = BASE64_STANDARD.encode(with_mapped_imports(source));
        imports.insert(
            format!("epi/{name}"),
            format!("data:text/javascript;base64,{encoded}").into(),
        );
    }
    let (mut setup, may_reach) = match engines {
        Engines::Served(opening) => (json!({ "opening": opening }), "'self'"),
        Engines::Inside(bindings, wasm) => {
            let worker = format!("{bindings}\n{}", include_str!("../web/host/worker.js"));
            (
                json!({ "worker": worker, "wasm": BASE64_STANDARD.encode(wasm) }),
                "'none'",
            )
        }
    };
    setup["notices"] = format!("{}\n{licences}", epi_data::SOURCES).into();
    let parts = [
        ("CONNECT", may_reach.to_owned()),
        (
            "/* STYLE */",
            format!("{}{}", epi_report::page::STYLE, include_str!("../web/app.css")),
        ),
        ("IMPORTS", in_script(&json!({ "imports": imports }))),
        ("SETUP", in_script(&setup)),
    ];
    let mut page = String::new();
    let mut rest = include_str!("../web/index.html");
    for (mark, part) in parts {
        let (before, after) = rest.split_once(mark).expect("the page has each mark, in this order");
        page.extend([before, &part]);
        rest = after;
    }
    page + rest
}
