// Ticking rows, and keeping a filtered list's address short.
(() => {
  function addUpSelection(event) {
    const boxes = [...document.querySelectorAll("[data-quantity], [data-row]")];
    if (event?.target.matches("[data-select-all]")) boxes.forEach((box) => (box.checked = event.target.checked));
    const ticked = boxes.filter((box) => box.checked);
    const totals = {
      "[data-selected-count]": ticked.length,
      "[data-selected-total]": ticked.reduce((sum, box) => sum + Number(box.dataset.quantity), 0),
    };
    for (const [selector, total] of Object.entries(totals)) {
      const output = document.querySelector(selector);
      if (output) output.value = total.toLocaleString(document.documentElement.lang);
    }
  }
  window.addEventListener("pageshow", () => addUpSelection());
  document.addEventListener("change", addUpSelection);

  const filters = document.querySelector("[data-filters]");
  const columns = filters?.querySelector("[data-columns]");
  columns?.addEventListener("change", () => (columns.dataset.columns = "chosen"));
  filters?.addEventListener("formdata", ({ formData }) => {
    for (const name of new Set(formData.keys())) {
      if (!formData.getAll(name).some(Boolean)) formData.delete(name);
    }
    if (columns?.dataset.columns === "chosen") formData.set("columns", formData.getAll("columns").join());
    else formData.delete("columns");
  });
})();
