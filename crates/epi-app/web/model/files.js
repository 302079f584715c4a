// Files in and out. They are read in this browser, or by epi on this machine.
import { save } from "../../../epi-report/src/page/charts.js";
import { ask, setup } from "../host/host.js";
import { explained, faultOf, refusal } from "../host/refusal.js";
import { fromBase64 } from "../host/workers.js";
import { answering, askAtLength, isCurrent } from "./answering.js";
import { catalogue } from "./catalogue.js";
import { currentFit, withSituation } from "./inspecting.js";
import { at, put } from "./keys.js";
import { vaccineSections } from "./vaccines.js";
import { written } from "./numbers.js";
import { attempt, redraw, screen, tell } from "./screen.js";
import { suitModelToPlaces } from "./setting.js";
import { store } from "./values.js";
import { edit, now, replace } from "./workspace.js";

/**
 * @typedef {import("./catalogue.js").Keys} Keys
 * @typedef {import("./workspace.js").Workspace} Workspace
 */

export const TABLES = ".csv,.tsv,.txt,.xlsx,.xls,.ods,.parquet";
const isScenario = (/** @type {File} */ file) => /\.(toml|json)$/i.test(file.name);

/** @param {File} file @returns {Promise<string>} */
async function asBase64(file) {
  if (file.size > catalogue.limits.file_bytes) {
    const cause = `${file.name} is above the app's limit of ${catalogue.limits.file_bytes / 2 ** 20} MB`;
    throw refusal(cause, "keep only the rows that are needed");
  }
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}

/** Opens a saved plan or a scenario. Of several scenarios, it is the one that no other extends. @param {File[]} chosen @param {() => unknown} makeWay Called once it is known to be sound. */
export async function openFiles(chosen, makeWay) {
  const scenarios = chosen.filter(isScenario);
  if (scenarios.length === 0 && chosen.length === 1) return offerTable(chosen[0]);
  const files = Object.fromEntries(await Promise.all(chosen.map(async (file) => [file.name, await asBase64(file)])));
  const texts = await Promise.all(scenarios.map((file) => file.text()));
  const extended = texts.map((text) => /^[^#\n]*?extends"?\s*[=:]\s*["'](?:.*[/\\])?(.*?)["']/m.exec(text)?.[1]);
  const tops = scenarios.filter((file) => !extended.includes(file.name));
  if (tops.length !== 1) throw refusal("one plan can be opened at a time", "choose it, with any files that it needs");
  const { workspace, notes } = await ask({ ask: "open_workspace", name: tops[0].name, files });
  makeWay();
  replace(workspace);
  tell({ text: [`Opened ${tops[0].name}. Undo brings back what you had`, ...notes].join(". ") + "." });
}

/** Asks what a spreadsheet holds. @param {File} file */
function offerTable(file) {
  const as = (/** @type {string} */ label, /** @type {() => Promise<unknown>} */ take) => ({
    label,
    press: () => attempt(take),
  });
  const actions = [
    as("The cases so far", () => takeCases(file)),
    as("People by age", () => takeTable("population.ages", file)),
    as("Places and their people", () => takeTable("travel.places", file)),
    ...vaccineSections()
      .slice(0, 1)
      .map((section) => as("Deliveries of vaccine", () => takeTable(`${section}.deliveries`, file))),
  ];
  tell({ text: `What is in ${file.name}?`, actions });
}

/** Puts a data file in the place of another, and gives the name under which it is held. @param {Workspace} draft @param {"cases" | "doses"} role @param {string | null} name @param {string} data */
export function holdFile(draft, role, name, data = "") {
  const files = { ...draft.files };
  delete files[draft.outbreak[role]];
  const held = name !== null && Object.hasOwn(files, name) ? `${role}-${name}` : name;
  if (held !== null) files[held] = data;
  draft.files = files;
  draft.outbreak[role] = held;
}

/** The next fit says what has changed since the one that is on the screen. @param {Workspace} draft */
export function rememberFit(draft) {
  draft.outbreak.earlier = currentFit()?.as_earlier ?? draft.outbreak.earlier;
}

/** @param {File} file */
export async function takeCases(file) {
  const data = await asBase64(file);
  const { read } = now().outbreak;
  // A longer extract of the same list is read in the same way. Another kind of file starts afresh.
  const suits = await ask({ ask: "cases", file: file.name, read, files: { [file.name]: data } }).catch(() => null);
  tell(null);
  edit((draft) => {
    rememberFit(draft);
    holdFile(draft, "cases", file.name, data);
    Object.assign(draft.outbreak, { read: suits ? read : [], as_of: null });
    draft.questions.kind = "fit";
    draft.chosen = draft.outbreak.done?.name ?? draft.chosen;
  });
}

/** @param {File} file */
export async function takeDoses(file) {
  const data = await asBase64(file);
  edit((draft) => holdFile(draft, "doses", file.name, data));
}

/** A table of people says how many there are, so nothing else does. @param {Keys} scenario @param {string} key */
function makeWayFor(scenario, key) {
  if (key.startsWith("response")) return;
  for (const name of ["city", "region", "size"]) put(scenario, `population.${name}`, undefined);
  if (key === "population.ages") return put(scenario, "population.preset", undefined);
  scenario.travel = {};
  put(scenario, "introduction.place", "anywhere");
}

/** Reads a spreadsheet into the rows of a key. @param {string} key @param {File} file @param {string[]} read */
export async function takeTable(key, file, read = []) {
  const settle = (/** @type {string} */ more) => takeTable(key, file, [...read, more]);
  const trial = { setting: structuredClone(screen.inspected.typed) };
  makeWayFor(trial.setting, key);
  put(trial.setting, key, { file: file.name });
  suitModelToPlaces(trial);
  try {
    const files = { ...now().files, [file.name]: await asBase64(file) };
    const found = await ask({ ask: "check", scenario: trial.setting, files, read: read.map((way) => `${key}.${way}`) });
    const rows = at(found.scenario, key);
    edit((draft) => {
      makeWayFor(draft.setting, key);
      store(draft, key, rows);
      suitModelToPlaces(draft);
    });
    const total = rows.reduce((/** @type {number} */ sum, /** @type {Keys} */ row) => sum + (row.size ?? row.doses), 0);
    const doubts = found.doubts.map(explained);
    const text = [
      `Read ${written(total)} ${key.startsWith("response") ? "doses" : "people"}.`,
      ...found.read,
      ...doubts,
    ].join(" ");
    const choices = [found, ...found.doubts].flatMap((part) => part.choices);
    tell({ text, fault: { cause: "", remedy: "", choices }, settle });
  } catch (error) {
    tell({ text: explained(faultOf(error)), isError: true, fault: faultOf(error), settle });
  }
}

export function saveWorkspace() {
  const workspace = withSituation();
  const isStale = !answering.isBusy && !screen.inspected.is_fitted;
  const saved = isStale ? { ...workspace, situation: now().situation } : workspace;
  save("plan.json", new Blob([JSON.stringify(saved, null, 1)], { type: "application/json" }));
}

export const saveNotices = () => save("epi-notices.txt", new Blob([setup.notices], { type: "text/plain" }));

/** Saves the policy in hand as a scenario, with any edge list beside it. */
export async function exportScenario() {
  const { toml, files } = await ask({ ask: "export", workspace: withSituation() });
  save("scenario.toml", new Blob([toml], { type: "application/toml" }));
  for (const [name, data] of Object.entries(files)) save(name, new Blob([fromBase64(data)]));
}

/** A first look is not for handing on, and nor is an answer to other settings. */
export function finishedAnswer() {
  const { answer } = answering;
  if (answer?.found.final && isCurrent()) return answer;
  throw refusal("there is no finished answer to keep yet", "wait for the runs to end");
}

export async function saveReport() {
  const { report } = await ask({ ask: "draw", contents: finishedAnswer().found.contents });
  save("report.html", new Blob([report], { type: "text/html" }));
}

export async function saveTables() {
  const { request, found } = finishedAnswer();
  const before = answering.progress;
  try {
    found.workbook ??= (
      await askAtLength({ ...request, tables: true }, "Making the workbook", new AbortController().signal)
    ).workbook;
  } finally {
    answering.progress = answering.isBusy ? before : null;
    redraw();
  }
  save("tables.xlsx", new Blob([fromBase64(found.workbook)]));
}
