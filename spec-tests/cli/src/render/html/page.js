// Shows the rows that have the chosen tag and contain the search text.
const form = /** @type {HTMLFormElement} */ (document.getElementById("filters"));
const search = /** @type {HTMLInputElement} */ (document.getElementById("search"));
const nothing = /** @type {HTMLElement} */ (document.getElementById("nothing"));
const rows = [...document.querySelectorAll("details")];

// A long list of files keeps most of its rows as markup, and lays them out a batch at a time.
const BATCH = 100;
const added = document.getElementById("added");
const more = document.getElementById("more");
/** @type {{markup: string, tags: string[], text: string}[] | undefined} */
let deferred;
/** @type {string[]} The markup of the rows that match, and are not laid out yet. */
let waiting = [];

function deferredRows() {
  const all = document.getElementById("deferred")?.textContent ?? "";
  const entities = new Map([["&lt;", "<"], ["&gt;", ">"], ["&quot;", '"'], ["&amp;", "&"]]);
  deferred ??= all.split(/(?=<details )/).filter(Boolean).map((markup) => ({
    markup,
    tags: (/data-tags="([^"]*)"/.exec(markup)?.[1] ?? "").split(" "),
    text: markup.replace(/<[^>]*>|&\w+;/g, (found) => entities.get(found) ?? "").toLowerCase(),
  }));
  return deferred;
}

/** @param {number} count */
function layOut(count) {
  if (!added || !more) return;
  added.insertAdjacentHTML("beforeend", waiting.splice(0, count).join(""));
  for (const gap of added.querySelectorAll("[data-facts]:empty")) {
    const id = CSS.escape(gap.getAttribute("data-facts") ?? "");
    const facts = document.querySelector(`template[data-clause="${id}"]`);
    if (facts instanceof HTMLTemplateElement) gap.append(facts.content.cloneNode(true));
  }
  more.hidden = waiting.length === 0;
  more.textContent = `Show more (${waiting.length} left)`;
}

function filter() {
  const tag = String(new FormData(form).get("tag"));
  const wanted = search.value.trim().toLowerCase();
  /** @type {(tags: string[], text: string) => boolean} */
  const matches = (tags, text) => (tag === "" || tags.includes(tag)) && text.includes(wanted);
  for (const row of rows) {
    row.hidden = !matches((row.dataset.tags ?? "").split(" "), (row.textContent ?? "").toLowerCase());
  }
  if (added) {
    added.replaceChildren();
    waiting = deferredRows().filter((row) => matches(row.tags, row.text)).map((row) => row.markup);
    const shown = added.parentElement?.querySelectorAll("details:not([hidden])").length ?? 0;
    layOut(BATCH - shown);
  }
  for (const section of document.querySelectorAll("section")) {
    section.hidden = section.querySelector("details:not([hidden])") === null;
  }
  nothing.hidden = document.querySelector("section:not([hidden])") !== null;
}

// A clause or a file in the summary leads to its rows.
for (const button of document.querySelectorAll("[data-search]")) {
  button.addEventListener("click", () => {
    form.reset();
    search.value = button.getAttribute("data-search") ?? "";
    filter();
    document.querySelector("details:not([hidden])")?.setAttribute("open", "");
    form.scrollIntoView();
  });
}
more?.addEventListener("click", () => layOut(BATCH));
form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
filter();
