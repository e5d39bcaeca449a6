// Clicks through the page of examples/bank. BANK is the built program, CHROMIUM the browser, and SCREENSHOT, if set,
// a file for a picture of the final page.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { chromium } from "playwright-core";

/** @import { Page } from "playwright-core" */
/** @import { TestContext } from "node:test" */

test("money moves between new accounts, and an overdraft is refused", { timeout: 120_000 }, async (context) => {
  const url = await startBank(context);
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ["--disable-quic"] });
  context.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1040, height: 480 } });
  /** @type {Error[]} */
  const scriptErrors = [];
  page.on("pageerror", (error) => scriptErrors.push(error));
  await page.goto(url);
  await page.locator("#total", { hasText: "0.00" }).waitFor();

  await openAccount(page, "Åse", "1200.50");
  await openAccount(page, "<b>Bo</b>", "0.29");
  await pay(page, "Åse", "<b>Bo</b>", "200.25");
  const balances = ["<b>Bo</b>", "200.54", "Åse", "1,000.25"];
  assert.deepEqual(await page.locator("#accounts td").allTextContents(), balances);
  assert.deepEqual(await page.locator("#transfers td").allTextContents(), ["Åse", "<b>Bo</b>", "200.25"]);

  await pay(page, "<b>Bo</b>", "Åse", "999");
  assert.equal(await page.getByRole("alert").textContent(), "<b>Bo</b> does not have that much");
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

  await page.reload();
  await page.locator("#total", { hasText: "1,200.79" }).waitFor();
  assert.deepEqual(await page.locator("#accounts td").allTextContents(), balances);
  assert.deepEqual(scriptErrors, []);
});

/**
 * @param {TestContext} context
 * @returns {Promise<string>} the address of the page
 */
async function startBank(context) {
  assert.ok(process.env.BANK, "BANK must name the built example");
  const bank = spawn(process.env.BANK, ["--db=:memory:"], {
    cwd: new URL("../../examples/bank", import.meta.url),
    env: { PORT: "0" },
    stdio: ["ignore", "pipe", "inherit"],
  });
  context.after(() => bank.kill());
  const [line] = await once(createInterface(bank.stdout), "line");
  return line.replace("Server listening on ", "");
}

/**
 * @param {Page} page
 * @param {string} name
 * @param {string} deposit
 * @returns {Promise<void>}
 */
async function openAccount(page, name, deposit) {
  await page.getByLabel("Name").fill(name);
  await page.getByLabel("Deposit").fill(deposit);
  await submit(page, "Open account");
}

/**
 * @param {Page} page
 * @param {string} payer
 * @param {string} payee
 * @param {string} amount
 * @returns {Promise<void>}
 */
async function pay(page, payer, payee, amount) {
  await page.locator("[name=payer]").selectOption(payer);
  await page.locator("[name=payee]").selectOption(payee);
  await page.getByLabel("Amount").fill(amount);
  await submit(page, "Transfer");
}

/**
 * Clicks a button, which stays disabled until the page shows the outcome.
 * @param {Page} page
 * @param {string} name
 * @returns {Promise<void>}
 */
async function submit(page, name) {
  await page.getByRole("button", { name }).click();
  await page.getByRole("button", { name, disabled: false }).waitFor();
}
