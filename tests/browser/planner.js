// Uses the app as a planner would.
import assert from "node:assert/strict";
import fs from "node:fs";
import { after, before, describe, test } from "node:test";
import { download, epi, inFolder, launch, open, serve, singleFile } from "./support.js";

/** The starter's plan for a town so small that every answer comes at once. */
export const VILLAGE = `format = 3
name = "My plan"
run = { engine = "network", days = 365, replicates = 12, checks = false }
population = { country = "KOR", size = 8000 }
disease = { preset = "smallpox", uncertain = true }
introduction.cases = 5
[response]
preset = "rings-then-everyone"
uncertain = true
beds = {}
`;

export class Planner {
  constructor(page, faults) {
    Object.assign(this, { page, faults });
  }

  field(id) {
    return this.page.locator(`[id="${id}"]`);
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: typeof name === "string" });
  }

  /** The answer, once no more is coming. */
  async settled() {
    await this.page.waitForSelector('#answer[aria-busy="false"]', { state: "attached" });
    return this.page.innerText("#answer");
  }

  async click(id) {
    await this.field(id).click();
    return this.settled();
  }

  async press(name) {
    await this.button(name).click();
    return this.settled();
  }

  async fill(id, text) {
    await this.field(id).fill(text);
    await this.field(id).blur();
    return this.settled();
  }

  async choose(id, value) {
    await this.field(id).selectOption(value);
    return this.settled();
  }

  value(id) {
    return this.field(id).inputValue();
  }

  panel(name) {
    return this.click(`side:tabs:${name}`);
  }

  /** Opens the folds of all the settings that lead to a key. */
  async reveal(key) {
    await this.panel("all");
    const names = key.split(".");
    for (let depth = 1; depth < names.length; depth++) {
      const section = names.slice(0, depth).join(".");
      const inner = names.slice(0, depth + 1).join(".");
      for (const fold of [`fold:${section}`, `more:${section}`]) {
        const isShut = await this.page.locator(`details[id="details:${fold}"]:not([open])`).count();
        if (isShut && !(await this.field(inner).count())) await this.field(fold).click();
      }
    }
  }

  async menu(item) {
    await this.field("menu").click();
    await this.button(item).click();
  }

  async openFiles(...names) {
    await this.field("open").setInputFiles(names.map(inFolder));
    await this.page.getByText(`Opened ${names[0].split("/").pop()}`).waitFor();
    return this.click("close-notice");
  }

  openText(text) {
    fs.writeFileSync(inFolder("opened.toml"), text);
    return this.openFiles("opened.toml");
  }

  async drop(id, name, text) {
    await this.field(id).evaluate(
      (target, [name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
      },
      [name, text],
    );
  }

  /** Saves the work as plan.json, and gives what is in it. */
  async save() {
    const bytes = await download(this.page, () => this.field("save").click());
    fs.writeFileSync(inFolder("plan.json"), bytes);
    return JSON.parse(bytes);
  }

  async reload() {
    await this.page.reload();
    return this.settled();
  }

  /** The command line gives the saved work the sentences that lead the answer, and the same tables in its report. */
  async assertAsAtTheCommandLine(command = "run") {
    await this.save();
    const printed = epi(`${command} plan.json -o plan`);
    const lead = await this.page.locator("#glance .answer p").allInnerTexts();
    const numbers = (text) => text.match(/\d[\d,.]*\d|\d/g)?.join(" ") ?? "";
    assert.ok(lead.length > 0);
    for (const sentence of lead) assert.ok(numbers(printed).includes(numbers(sentence)), `${sentence}\n${printed}`);
    const report = await download(this.page, () => this.menu("Save the report"));
    const tables = (html) => html.split('<details class="settings">')[0].match(/<table.*?<\/table>/gs);
    assert.deepEqual(tables(report.toString()), tables(fs.readFileSync(inFolder("plan/report.html"), "utf8")));
  }
}

/** EPI_ONLY can name a browser, a host or both, as in "firefox file". With "all", every pair of them is tested. */
const only = process.env.EPI_ONLY?.split(" ").filter(Boolean) ?? [];
const wanted = (names) =>
  names.some((name) => only.includes(name)) ? names.filter((name) => only.includes(name)) : names;

/**
 * Unless more is asked for, a scene is played in two of the four pairs, which between them have both browsers and both hosts.
 * Its title decides which two, so that every pair has scenes.
 */
function isPlayed(title, browser, host, browsers) {
  if (only.length > 0 || browsers.length === 1) return true;
  return ((browser === "chromium") === (host === "file")) === (title.length % 2 === 0);
}

/** Declares tests for each browser and each host. Each gets a fresh page, which must log no fault. */
export function onEachHost(declare, browsers = ["chromium", "firefox"]) {
  for (const name of wanted(["chromium", "firefox"]).filter((name) => browsers.includes(name))) {
    describe(name, () => {
      let browser, server;
      before(async () => ([browser, server] = [await launch(name), await serve()]));
      after(() => Promise.all([browser.close(), server.stop()]));
      for (const host of wanted(["file", "server"])) {
        const scene = (title, act, options) =>
          isPlayed(title, name, host, browsers) &&
          test(title, async (context) => {
            const { page, faults } = await open(browser, host === "file" ? singleFile : server.address, options);
            context.after(() => page.context().close());
            await act(new Planner(page, faults));
            assert.deepEqual(faults, []);
          });
        describe(host, () => declare(scene, { browser: name, host }));
      }
    });
  }
}
