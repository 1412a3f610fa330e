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
    if (element.matches("input")) element.value = "";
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
