// "Add a row" copies a form's last row under the next number.
document.addEventListener("click", (event) => {
  const group = event.target.closest("[data-add-row]")?.closest("[data-rows]");
  if (!group) return;
  const rows = group.querySelectorAll(".row");
  const last = rows[rows.length - 1];
  const row = last.cloneNode(true);
  row.querySelectorAll(".fault").forEach((fault) => fault.remove());
  for (const element of row.querySelectorAll("*")) {
    for (const name of ["id", "name", "for", "list"]) {
      const value = element.getAttribute(name);
      if (value) element.setAttribute(name, value.replace(/\.\d+\./, `.${rows.length}.`));
    }
    element.removeAttribute("aria-invalid");
    element.removeAttribute("aria-describedby");
    if (element.matches("input, select")) element.value = element.dataset.default ?? "";
  }
  last.after(row);
  row.querySelector("input, select").focus();
});

// A second click while the first is on its way would send the same request twice.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method !== "post") return;
  if (form.dataset.sent) event.preventDefault();
  form.dataset.sent = "yes";
});
window.addEventListener("pageshow", () => {
  document.querySelectorAll("form[data-sent]").forEach((form) => delete form.dataset.sent);
});

// Autocomplete: the server suggests, among the rows that this user may see.
async function suggest(input) {
  const asked = input.value;
  const query = new URLSearchParams({ source: input.dataset.source, q: asked });
  const answer = await fetch(`/suggestions/?${query}`, { redirect: "manual" }).catch(() => null);
  if (!answer?.ok) return;
  const { results } = await answer.json();
  if (input.value !== asked) return;
  // The browser hides an option that lacks the typed text, as one does that differs by an accent.
  const shows = ({ value, label }) => `${value} ${label}`.toLowerCase().includes(asked.toLowerCase());
  input.list.replaceChildren(...results.map((each) => new Option(shows(each) ? each.label : `${each.label} (${asked})`, each.value)));
}
for (const kind of ["focusin", "input"]) {
  document.addEventListener(kind, ({ target }) => {
    if (!target.dataset?.source) return;
    clearTimeout(target.suggesting);
    target.suggesting = setTimeout(suggest, 120, target);
  });
}

window.addEventListener("DOMContentLoaded", () => document.querySelector(".operation [aria-invalid]")?.focus());

// A browser orders a date's parts by its own menus' language, which a page cannot learn. Since 04/03
// could silently become April, the field turns into text in the Brazilian order.
window.addEventListener("DOMContentLoaded", () => {
  if (document.documentElement.lang !== "pt-br") return;
  for (const input of document.querySelectorAll(".operation :is([type=date], [type=datetime-local])")) {
    const shown = input.value.replace(/^(\d{4})-(\d\d)-(\d\d)/, "$3/$2/$1").replace("T", " ");
    input.placeholder = input.type === "date" ? "dd/mm/aaaa" : "dd/mm/aaaa hh:mm";
    input.dataset.dayFirst = input.type === "date" ? "date" : "instant";
    input.type = "text";
    input.value = shown;
  }
});
document.addEventListener("formdata", ({ target, formData }) => {
  const iso = (_all, day, month, year) => `${year}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  for (const { name } of target.querySelectorAll("[data-day-first]")) {
    const values = formData.getAll(name).map((text) => text.trim().replace(/^(\d\d?)\/(\d\d?)\/(\d{4})/, iso).replace(" ", "T"));
    formData.delete(name);
    values.forEach((text) => formData.append(name, text));
  }
}, true);
