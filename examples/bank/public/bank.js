// Shows the ledger, and sends the two forms to the API.

/** @typedef {{ name: string, cents: number }} Account */
/** @typedef {{ payer: string, payee: string, cents: number }} Transfer */

const money = new Intl.NumberFormat("en", { minimumFractionDigits: 2 });

onSubmit("#open", "api/accounts", (fields) => ({ name: fields.get("name"), cents: centsIn(fields) }));
onSubmit("#pay", "api/transfers", (fields) => ({
  payer: fields.get("payer"),
  payee: fields.get("payee"),
  cents: centsIn(fields),
}));
await showingProblems(refresh);

/**
 * @param {string} selector
 * @param {string} path
 * @param {(fields: FormData) => object} toBody
 */
function onSubmit(selector, path, toBody) {
  const form = /** @type {HTMLFormElement} */ (find(selector));
  const button = /** @type {HTMLButtonElement} */ (find(`${selector} button`));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    // A double click must not pay twice.
    button.disabled = true;
    await showingProblems(async () => {
      const body = JSON.stringify(toBody(new FormData(form)));
      await call(path, { method: "POST", headers: { "Content-Type": "application/json" }, body });
      form.querySelectorAll("input").forEach((input) => (input.value = ""));
      await refresh();
    });
    button.disabled = false;
  });
}

/** @returns {Promise<void>} */
async function refresh() {
  const accounts = /** @type {Account[]} */ (await call("api/accounts"));
  const { latest } = /** @type {{ latest: Transfer[] }} */ (await call("api/transfers"));
  find("#accounts").replaceChildren(...accounts.map(({ name, cents }) => row([name], cents)));
  find("#total").textContent = money.format(accounts.reduce((sum, { cents }) => sum + cents, 0) / 100);
  find("#transfers").replaceChildren(...latest.map(({ payer, payee, cents }) => row([payer, payee], cents)));
  for (const select of document.querySelectorAll("select")) {
    const chosen = select.value;
    select.replaceChildren(...accounts.map(({ name }) => new Option(name, name, false, name === chosen)));
  }
}

/**
 * @param {string} path
 * @param {RequestInit} [request]
 * @returns {Promise<unknown>}
 */
async function call(path, request) {
  const response = await fetch(path, request);
  if (response.ok) return response.json();
  const refusal = await response.json().catch(() => ({ error: response.statusText }));
  throw new Error(refusal.error);
}

/**
 * @param {() => Promise<void>} work
 * @returns {Promise<void>}
 */
async function showingProblems(work) {
  find("#problem").textContent = "";
  await work().catch((/** @type {Error} */ error) => (find("#problem").textContent = error.message));
}

/**
 * @param {string[]} names
 * @param {number} cents
 * @returns {HTMLTableRowElement}
 */
function row(names, cents) {
  const cells = document.createElement("tr");
  for (const text of [...names, money.format(cents / 100)]) cells.insertCell().textContent = text;
  return cells;
}

/**
 * @param {FormData} fields
 * @returns {number}
 */
function centsIn(fields) {
  return Math.round(Number(fields.get("amount")) * 100);
}

/**
 * @param {string} selector
 * @returns {Element}
 */
function find(selector) {
  const element = document.querySelector(selector);
  if (!element) throw new Error(`the page has no ${selector}`);
  return element;
}
