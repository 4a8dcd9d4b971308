import { execSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { expect } from "vitest";
import { PASSWORD } from "./web.js";

const AXE = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");
/** A folder, for looking at every page. */
const SCREENSHOTS = process.env.BATCHDOCK_TEST_SCREENSHOTS;

export const PHONE = { width: 375, height: 740 };

export function launchChromium() {
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  return chromium.launch({ executablePath: execSync("command -v chromium").toString().trim(), args });
}

/** Opens a page in a context of its own. Its time-out only stops a hang. */
export async function newPage(browser, options = {}) {
  const page = await (await browser.newContext(options)).newPage();
  page.setDefaultTimeout(150_000);
  return page;
}

/** Expects that the page does not scroll sideways, and takes its picture if pictures are wanted. */
export async function expectToFit(page, label) {
  if (SCREENSHOTS) await page.screenshot({ path: join(SCREENSHOTS, `${label}.png`), fullPage: true, caret: "initial" });
  expect(await page.evaluate("document.documentElement.scrollWidth <= innerWidth"), label).toBe(true);
}

/** Logs in by keyboard. `look` checks what every page must hold, and gives its text. */
export async function logIn(browser, site, name, path = "/", options = {}) {
  const page = await newPage(browser, options);
  const complaints = [];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("request", (request) => request.url().startsWith(site.url) || complaints.push(request.url()));
  const look = async (label) => {
    await page.waitForLoadState();
    await expectToFit(page, `${name}-${label}`);
    const { violations } = await page.evaluate(`${AXE}; axe.run({ preload: false })`);
    expect(
      violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`),
      label,
    ).toEqual([]);
    expect(
      [complaints.filter((text) => !/status of 40\d/.test(text)), await page.locator("#planted").count()],
      label,
    ).toEqual([[], 0]);
    return page.locator("main").innerText();
  };
  const press = async (role, name) => {
    await Promise.all([page.waitForEvent("load"), page.getByRole(role, { name }).first().press("Enter")]);
  };
  await page.goto(site.url + path);
  await look("login");
  await page.keyboard.type(name);
  await page.keyboard.press("Tab");
  await page.keyboard.type(PASSWORD);
  await Promise.all([page.waitForEvent("load"), page.keyboard.press("Enter")]);
  return { page, look, follow: (name) => press("link", name), push: (name) => press("button", name) };
}
