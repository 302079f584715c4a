// Asking the engines, wherever they run: at the server that this page came from, or in workers.
import { Refusal, refusal } from "./refusal.js";
import { Workers } from "./workers.js";

/** @typedef {import("./workers.js").Watch} Watch */

/** @type {{ opening?: any, worker?: string, wasm?: string, notices: string }} */
export const setup = JSON.parse(document.getElementById("setup")?.textContent ?? "{}");

/** @param {string} request @param {Watch} watch */
async function askServer(request, { signal, progress }) {
  let text = "";
  try {
    const response = await fetch("ask", { method: "POST", body: request, signal });
    if (!response.ok || !response.body) throw new Error(response.statusText);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      const lines = (text + part.value).split("\n");
      text = lines.pop() ?? "";
      // The server also reports while no run has finished, to learn whether this page is still listening.
      for (const step of lines.map((line) => JSON.parse(line))) if (step.runs) progress?.(step);
    }
  } catch {
    text = "";
  }
  if (text) return text;
  throw refusal("epi gave no answer", "if it has stopped, save your work and start it again");
}

const workers = setup.worker && setup.wasm ? await Workers.of(setup.worker, setup.wasm) : null;

/** Asks, and throws a Refusal if there is no answer. @param {object} request @param {Watch} watch @returns {Promise<any>} */
export async function ask(request, watch = {}) {
  const text = JSON.stringify(request);
  const answer = JSON.parse(await (workers ? workers.ask(text, watch) : askServer(text, watch)));
  watch.signal?.throwIfAborted();
  // An inspection has its error among other things, since the controls must still be drawn.
  if (answer.error && !answer.fingerprint) throw new Refusal(answer.error);
  return answer;
}
