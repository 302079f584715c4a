//! Reports in headless Chromium. Each is framed by a page whose script measures it and writes what it finds.

use std::io::Write;
use std::process::Command;

use crate::*;

const PROBE: &str = r#"<!doctype html><iframe src="REPORT/report.html" style="width: 375px; height: 700px; border: 0"></iframe><script>
onload = () => {
  const frame = frames[0], page = frame.document, faults = [];
  const charts = [...page.querySelectorAll("svg")];
  if (!charts.length) faults.push("no charts");
  if (page.querySelector("script, [src], [href]:not([href='data:,'])")) faults.push("something to fetch or run");
  if (frame.performance.getEntriesByType("resource").length) faults.push("a request");
  if (page.documentElement.scrollWidth > 375) faults.push("wider than a phone");
  for (const chart of charts) for (const text of chart.querySelectorAll("text")) {
    const [inner, outer] = [text, chart].map(part => part.getBoundingClientRect());
    if (!text.textContent.trim()) continue;
    if (inner.left < outer.left - 1 || inner.right > outer.right + 1 || inner.top < outer.top - 1 || inner.bottom > outer.bottom + 1) faults.push("clipped: " + text.textContent);
    if (Math.min(inner.height, Math.max(inner.width, inner.height)) < 7) faults.push("too small: " + text.textContent);
  }
  document.body.textContent = "found" + JSON.stringify(faults);
};
</script>"#;

fn chromium(folder: &Folder, browser: &str, flag: &str, page: &str) -> [String; 2] {
    let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    let is_root = Command::new("id").arg("-u").output().is_ok_and(|output| output.stdout == b"0\n");
    let output = Command::new(browser)
        .args(
            quiet
                .split(' ')
                .chain(["--allow-file-access-from-files", "--enable-logging=stderr", flag])
                .chain(is_root.then_some("--no-sandbox")),
        )
        .arg(format!("--user-data-dir={}", folder.path("profile").display()))
        .arg(folder.path(page))
        .current_dir(folder.path("."))
        .output()
        .unwrap();
    [output.stdout, output.stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
}

#[test]
fn reports_work_offline_on_a_phone_and_in_print() {
    let Some(browser) = ["chromium", "chromium-browser", "google-chrome"]
        .into_iter()
        .find(|name| Command::new(name).arg("--version").output().is_ok_and(|output| output.status.success()))
    else {
        assert!(std::env::var_os("EPI_REQUIRE_BROWSER").is_none(), "there is no Chromium on the PATH");
        // Written directly, since the test harness hides what a passing test prints.
        return writeln!(std::io::stderr(), "skipped the browser tests: there is no Chromium on the PATH").unwrap();
    };
    let folder = town();
    folder.write("cases.csv", "week,new cases\n1,2\n2,5\n3,4\n4,9\n");
    let others = [
        "run s.toml --engine agent --set run.line_list=true",
        "run s.toml --engine metapop --set travel.network=us_air --set population.size=false --set introduction.place=Miami --replicates 4",
        "compare s.toml --engines all --replicates 8",
        "plan s.toml --engine network --vary response.distancing.reduction=0..1 --goal infections<40",
        "fit s.toml --engine network --cases cases.csv --vary disease.r0=1..6 --particles 20 --runs 100",
    ];
    for (number, line) in STUDIES.into_iter().chain(others).enumerate() {
        folder.succeed(&format!("{line} --out out{number}"));
        folder.write("probe.html", PROBE.replace("REPORT", &format!("out{number}")));
        let [page, log] = chromium(&folder, browser, "--dump-dom", "probe.html");
        assert!(page.contains("found[]") && !log.contains(":CONSOLE"), "{line}: {page}");
    }
    chromium(&folder, browser, "--print-to-pdf=report.pdf", "out0/report.html");
    let printed =
        String::from_utf8_lossy(&std::fs::read(folder.path("report.pdf")).unwrap()).matches("/Type /Page\n").count();
    assert!((2..=12).contains(&printed), "{printed} pages");
}
