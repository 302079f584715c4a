// What can be done with the work as a whole, and the notice that follows.
import { enter, keepOptions, openExercise, saveExercise } from "../exercise/playing.js";
import { catalogue } from "../model/catalogue.js";
import {
  exportScenario,
  finishedAnswer,
  openFiles,
  saveNotices,
  saveReport,
  saveTables,
  saveWorkspace,
} from "../model/files.js";
import { currentFit } from "../model/inspecting.js";
import { storedWork, workId } from "../model/keeping.js";
import { screen, tell } from "../model/screen.js";
import { entries, forgetAll } from "../model/storage.js";
import { history, redo, replace, undo } from "../model/workspace.js";
import { h } from "./dom.js";
import { button, buttons, fold, picker, readingButtons } from "./parts.js";

const MENU = "menu";
const MOST_LISTED = 12;

function startAgain() {
  replace(catalogue.workspace);
  screen.side = "plan";
  tell({ text: "This is a fresh start. Undo brings back what you had." });
}

async function offerEarlierWork() {
  const others = (await entries()).filter(({ id }) => id !== workId).slice(0, MOST_LISTED);
  const action = (/** @type {import("../model/storage.js").Entry} */ { id, name, savedAt }) => ({
    label: `${name} (${new Date(savedAt).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" })})`,
    async press() {
      const work = await storedWork(id);
      if (work) replace(work.now);
      tell(null);
    },
  });
  tell({
    text: others.length > 0 ? "Open a copy of:" : "This browser has no other work.",
    actions: others.map(action),
  });
}

function offerToForget() {
  async function press() {
    await forgetAll();
    location.reload();
  }
  tell({
    text: "This removes every plan and spreadsheet that epi keeps in this browser. It cannot be undone.",
    actions: [{ label: "Remove them all", press }],
  });
}

function printBrief() {
  finishedAnswer();
  print();
}

function menu() {
  /** @param {string} text @param {() => unknown} act */
  function item(text, act) {
    return button(text, () => {
      screen.folds.delete(MENU);
      screen.focus = MENU;
      tell(null);
      return act();
    });
  }
  const items = () => [
    h(
      "div",
      { class: "menu" },
      item("Print the brief", printBrief),
      item("Save the report", saveReport),
      item("Save the figures as a workbook", saveTables),
      item("Save this policy for a modeller", exportScenario),
      item("Save the credits and licences", saveNotices),
      item("Earlier work in this browser", offerEarlierWork),
      item("Start again", startAgain),
      item("Clear this browser", offerToForget),
    ),
  ];
  return fold(MENU, "More", items);
}

/** Opens a plan, a scenario, an exercise or a spreadsheet. @param {File[]} files */
export async function open(files) {
  const isJson = files.length === 1 && /\.json$/i.test(files[0].name);
  const text = isJson ? await files[0].text() : "";
  if (/^\W*exercise"/.test(text) || (screen.mode !== "plan" && !text.includes('"workspace"')))
    return openExercise(text);
  await openFiles(files, () => screen.mode !== "plan" && enter("plan"));
}

function backToTheTurn() {
  keepOptions(currentFit()?.as_earlier);
  screen.focus = "exercise-title";
  enter("exercise");
}

export function header() {
  const opening = picker("open", "Open", "", open);
  const undoing = [
    button("Undo", undo, { id: "undo", "aria-disabled": history.past.length === 0 }),
    button("Redo", redo, { id: "redo", "aria-disabled": history.future.length === 0 }),
  ];
  const { line, actions } = {
    plan: {
      line: "Plan the response to an outbreak. Nothing leaves this machine.",
      actions: [
        ...undoing,
        opening,
        button("Save", saveWorkspace, { id: "save" }),
        button("Exercise", () => enter("exercise"), { id: "mode" }),
        menu(),
      ],
    },
    exercise: {
      line: "This is an exercise.",
      actions: [
        opening,
        button("Save", saveExercise, { id: "save" }),
        button("Back to planning", () => enter("plan"), { id: "mode" }),
      ],
    },
    desk: {
      line: "This is an exercise. These are your own cases, and nothing here is an order.",
      actions: [
        ...undoing,
        button("Print the brief", printBrief),
        button("Back to the turn", backToTheTurn, { id: "mode", class: "go" }),
      ],
    },
  }[screen.mode];
  return h(
    "header",
    { class: screen.mode },
    h("h1", {}, h("strong", {}, "epi"), h("span", {}, line)),
    buttons(actions),
  );
}

/** It is fixed to the window, so that it is seen however far the page has been scrolled. */
export function notice() {
  const { notice: shown } = screen;
  const contents = shown && [
    h("p", {}, shown.text),
    shown.fault && shown.settle && readingButtons(shown.fault.choices, shown.settle),
    buttons(
      shown.actions?.map(({ label, press }) => button(label, press)),
      button("Close", () => tell(null), { id: "close-notice" }),
    ),
  ];
  return h("div", { id: "notice", role: "alert", class: shown?.isError ? "failed" : undefined }, contents ?? []);
}
