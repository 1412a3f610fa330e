// The menu and the search box, which every staff page has.
(() => {
  const KEY = "marketops-menu";
  const opened = new Set(JSON.parse(localStorage.getItem(KEY) ?? "[]"));
  for (const section of document.querySelectorAll("[data-section]")) {
    const name = section.dataset.section;
    section.open ||= opened.has(name);
    section.querySelector("summary").addEventListener("click", () => {
      section.open ? opened.delete(name) : opened.add(name);
      localStorage.setItem(KEY, JSON.stringify([...opened]));
    });
  }

  const menuSwitch = document.querySelector(".menu-switch");
  menuSwitch?.addEventListener("click", () => {
    menuSwitch.ariaExpanded = String(menuSwitch.ariaExpanded !== "true");
  });

  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target.matches("input, select, textarea")) return;
    event.preventDefault();
    document.getElementById("search")?.select();
    document.getElementById("search")?.focus();
  });

  // The keyboard can scroll only what it can reach.
  function reachWideTables() {
    for (const region of document.querySelectorAll(".scroll")) {
      if (region.scrollWidth > region.clientWidth || region.scrollHeight > region.clientHeight) region.tabIndex = 0;
    }
  }
  reachWideTables();
  window.addEventListener("resize", reachWideTables);
  document.addEventListener("htmx:afterSwap", reachWideTables);
})();
