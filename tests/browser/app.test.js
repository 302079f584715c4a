// The app as a whole: by keyboard, at both widths, in plain words, and with work from the last release.
import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { Planner, VILLAGE, onEachHost } from "./planner.js";
import {
  PHONE,
  assertAccessible,
  assertNothingScrollsSideways,
  download,
  epi,
  inFolder,
  launch,
  open,
  picture,
  root,
  serve,
  singleFile,
  summary,
} from "./support.js";

/** Reaches a control with the Tab key alone, and presses some keys there. */
async function press(planner, id, ...keys) {
  const control = planner.field(id);
  const isAhead = await control.evaluate(
    (own) =>
      !(own.compareDocumentPosition(document.activeElement) & Node.DOCUMENT_POSITION_FOLLOWING) ||
      document.activeElement.contains(own),
  );
  for (let stops = 0; !(await control.evaluate((own) => own === document.activeElement)); stops++) {
    assert.ok(stops < 100, `${id} cannot be reached`);
    await planner.page.keyboard.press(isAhead ? "Tab" : "Shift+Tab");
  }
  for (const key of keys) await planner.page.keyboard.press(key);
  return planner.settled();
}

const JARGON =
  /\b[a-z]+_[a-z]+\b|\b(response|disease|population|run)\.[a-z]|--[a-z]|`|\.toml|\b(metapop|compartment|preset|engine)s?\b/i;

async function look({ page }, name) {
  await picture(page, name);
  await assertAccessible(page);
  await assertNothingScrollsSideways(page);
  const words = await page.evaluate(() => {
    const copy = document.getElementById("root").cloneNode(true);
    copy.querySelectorAll("script").forEach((script) => script.remove());
    const walker = document.createTreeWalker(copy, NodeFilter.SHOW_TEXT);
    const texts = [...copy.querySelectorAll("[aria-label]")].map((part) => part.ariaLabel);
    while (walker.nextNode()) texts.push(walker.currentNode.data);
    return texts;
  });
  assert.deepEqual(
    words.filter((text) => JARGON.test(text)),
    [],
  );
}

onEachHost(
  (scene, { host }) => {
    for (const [screen, viewport] of Object.entries({ desktop: { width: 1280, height: 800 }, phone: PHONE })) {
      if (screen === "phone" && host === "server") continue;
      const round = async (planner) => {
        const { page } = planner;
        const name = `${host}-${screen}`;
        assert.match(await planner.settled(), /To be ready for 9 outbreaks in 10/);
        await look(planner, `${name}-run`);
        if (screen === "desktop") {
          const scrolls = (part) => part.scrollHeight > part.clientHeight;
          for (const part of ["html", "#side", "#asking"])
            assert.ok(!(await page.locator(part).evaluate(scrolls)), part);
          assert.ok((await page.locator("#side :is(input:not([type=range]), select)").count()) <= 14);
        }
        await planner.openText(VILLAGE.replaceAll("uncertain = true", "uncertain = false"));
        await press(planner, "population.country", ..."Icel");
        await press(planner, "introduction.cases", "Control+a", "3");
        await press(planner, "slider:response.tracing.tracers", "Home", "ArrowRight", "ArrowRight");
        assert.equal(await planner.value("response.tracing.tracers"), "20");
        await press(planner, "second-vaccine", "Space");
        if (screen === "phone") {
          assert.match(await page.innerText("#to-answer"), /\d+\s+Cases\s+[\d.]+\s+Deaths/);
          assert.ok((await planner.field("pocket").boundingBox()).y < PHONE.height);
          if (process.env.EPI_PICTURES) await page.screenshot({ path: `${process.env.EPI_PICTURES}/pocket.png` });
        }
        await press(planner, "side:tabs:timeline", "Enter");
        await press(planner, "add:response.changes", "Enter");
        await look(planner, `${name}-timeline`);
        await page.keyboard.press("Control+z");
        await press(planner, "side:tabs:policies", "Enter");
        assert.match(await press(planner, "kind:compare", "Enter"), /My plan.*Rings.*Everyone/s);
        await look(planner, `${name}-compare`);
        await press(planner, "side:tabs:plan", "Enter");
        assert.match(await press(planner, "kind:plan", "Enter"), /meets the goal/);
        await look(planner, `${name}-plan`);

        await press(planner, "kind:fit", "Enter");
        const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press(planner, "cases-file", "Space")]);
        await chooser.setFiles(inFolder("day-40/cases.csv"));
        await page.getByText("Read 255 cases").waitFor();
        await look(planner, `${name}-asking`);
        await press(planner, "done:none", "Enter");
        await page.getByText("On 10 April 2027").first().waitFor();
        await press(planner, "fold:outbreak", "Enter");
        await press(planner, "fold:detail", "Enter");
        await page.locator("#detail h2").first().waitFor();
        await look(planner, `${name}-fit`);
        await press(planner, "fold:detail", "Enter");
        const options = await press(planner, "weigh", "Enter");
        assert.match(options, /Carry on as now.*Everyone/s);
        await look(planner, `${name}-options`);
        const saved = await download(page, () => press(planner, "save", "Enter"));
        assert.equal(JSON.parse(saved).resources.tracing.tracers, 20);
        assert.equal(await planner.reload(), options);
      };
      scene(`a planner's whole round, by keyboard, on a ${screen}`, round, { viewport });
    }

    scene("a scenario gives the same outcomes when opened, saved and exported, on every engine", async (planner) => {
      for (const engine of ["compartment", "metapop", "network", "agent"]) {
        const keys = `run = { engine = "${engine}", replicates = 33, days = 90 }\npopulation.size = 6000\nresponse.tracing.tracers = 20`;
        fs.writeFileSync(inFolder("own.toml"), `extends = "city.toml"\n${keys}`);
        await planner.openFiles("own.toml", "city.toml");
        await planner.assertAsAtTheCommandLine();
        fs.writeFileSync(
          inFolder("saved.toml"),
          await download(planner.page, () => planner.menu("Save this policy for a modeller")),
        );
        epi("run saved.toml -o saved");
        epi("run own.toml -o own");
        for (const results of ["saved", "plan"]) assert.deepEqual(summary(results).outcomes, summary("own").outcomes);
      }
    });

    scene("a country comes to a stockpile by region, and an outbreak that escapes is labelled", async (planner) => {
      await planner.openText(VILLAGE.replace("replicates = 12", "replicates = 20"));
      await planner.choose("population.country", "IND");
      await planner.choose("area", "regions");
      assert.match(
        await planner.click("second-vaccine"),
        /doses of MVA.*doses of vaccinia.*Mean cases by place.*What each place needs.*Uttar Pradesh/s,
      );
      await look(planner, `${host}-country`);
      const workbook = await download(planner.page, () => planner.menu("Save the figures as a workbook"));
      assert.equal(workbook.toString("latin1", 0, 2), "PK");
      await planner.reveal("run.replicates");
      await planner.fill("run.replicates", "2");
      await planner.panel("plan");
      assert.match(
        await planner.choose("response.preset", "none").then(() => planner.settled()),
        /of the runs were cut off.*at least \d.*not what would be enough/s,
      );
    });

    scene("the page hands over the credits of its data, and the licences of any code inside it", async (planner) => {
      const notices = String(await download(planner.page, () => planner.menu("Save the credits and licences")));
      assert.match(notices, /World Bank.*CC BY 4\.0/);
      assert.equal(/ode_solvers v.*Permission is hereby granted/s.test(notices), host === "file");
    });

    scene("every lever can be switched, every setting is in plain words, and text stays text", async (planner) => {
      await planner.openText(VILLAGE.replace("replicates = 12", "replicates = 2"));
      await planner.reveal("response.beforehand");
      const levers = ["detection", "isolation", "distancing", "tracing", "mass", "antiviral", "beds", "beforehand"];
      for (const key of [...levers.map((lever) => `response.${lever}`), "staff", "costs"]) {
        const before = await planner.settled();
        const switched = await planner.click(key);
        if (key !== "response.isolation") assert.doesNotMatch(switched, /no answer/, key);
        assert.equal(await planner.click(key), before, key);
      }
      for (const key of ["response.distancing", "response.antiviral", "response.beforehand", "staff", "costs"])
        await planner.click(key);
      const shut = planner.page.locator("#side details:not([open]) > summary");
      while (await shut.count()) await shut.evaluateAll((all) => all.forEach((summary) => summary.click()));
      await planner.click("fold:brief");
      await planner.click("fold:detail");
      await planner.page.getByText("The outcomes").waitFor();
      await look(planner, `${host}-settings`);
      assert.equal(await planner.value("response.mass.doses_per_day"), "800");

      await planner.click("response.vaccine");
      assert.match(await planner.settled(), /no answer yet/);
      await look(planner, `${host}-error`);
      await planner.press("Remove ‘vaccination beforehand’");
      assert.doesNotMatch(await planner.press(/^Use “vaccinia”/), /no answer/);

      await planner.panel("plan");
      await planner.fill("population.size", "40 million");
      await planner.reveal("run.engine");
      assert.match(await planner.choose("run.engine", "agent"), /too many to follow one by one/);
      assert.doesNotMatch(await planner.press("Count people by group"), /too many/);

      const name = "</script><img src=x onerror=alert(1)>";
      await planner.panel("policies");
      await planner.fill("name:0", name);
      assert.ok((await planner.click("kind:compare")).includes(name));
    });
  },
  ["chromium"],
);

onEachHost((scene) => {
  scene("work that the last release stored opens whole", async (planner) => {
    const stored = JSON.parse(fs.readFileSync(`${root}/tests/released/format-2/app.json`, "utf8"));
    await planner.field("save").waitFor();
    await planner.page.evaluate(async (stored) => {
      const opening = indexedDB.open("epi");
      await new Promise((resolve) => (opening.onsuccess = resolve));
      const writing = opening.result.transaction("state", "readwrite");
      writing.objectStore("state").put(stored, "latest");
      await new Promise((resolve) => (writing.oncomplete = resolve));
    }, stored);
    assert.match(await planner.reload(), /My plan.*More tracers.*Rings/s);
    const { outbreak, files, questions } = await planner.save();
    assert.deepEqual([files[outbreak.cases], outbreak.read], [stored.cases.data, stored.cases.read]);
    assert.deepEqual(questions.plan, { ...stored.plan, lever: `response.${stored.plan.lever}` });
    for (const { name, response } of [{ name: "My plan", response: stored.scenario.response }, ...stored.kept]) {
      fs.writeFileSync(inFolder("old.json"), JSON.stringify({ ...stored.scenario, response }));
      epi("run old.json -o old");
      epi("run plan.json -o new --policy", name);
      assert.deepEqual(summary("new").outcomes, summary("old").outcomes);
    }
    // It is taken over once, and what is done to it afterwards stays.
    await planner.fill("introduction.cases", "7");
    await planner.reload();
    assert.equal(await planner.value("introduction.cases"), "7");
  });
});

test("epi app opens on the scenario that it is given, with its tables", async (context) => {
  const [browser, server] = [await launch(), await serve("regions/scenario.toml")];
  context.after(() => Promise.all([browser.close(), server.stop()]));
  const { page, faults } = await open(browser, server.address);
  assert.match(await new Planner(page).settled(), /Mean cases by place/);
  assert.deepEqual(faults, []);
});

test("a browser that cannot run the file is told why", async (context) => {
  const browser = await launch();
  context.after(() => browser.close());
  for (const [lack, reason] of [
    ["delete window.WebAssembly", /WebAssembly is missing/],
    ["WebAssembly.compileStreaming = () => Promise.reject(new Error())", /WebAssembly is too old/],
    ["delete HTMLScriptElement.supports", /too old to load/],
  ]) {
    const page = await browser.newPage();
    await page.addInitScript(lack);
    await page.goto(singleFile);
    assert.match(await page.innerText(".cannot-start"), reason);
    await page.close();
  }
});
