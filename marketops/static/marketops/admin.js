// The admin's theme opens its menus from elements that only a mouse can reach.
const CLICKED = ":is(div, span, a:not([href]))[x-on\\:click]";

window.addEventListener("DOMContentLoaded", () => {
  for (const element of document.querySelectorAll(CLICKED)) {
    if (!element.textContent.trim() || element.querySelector("a, button, input")) continue;
    element.tabIndex = 0;
    element.setAttribute("role", "button");
  }
});

document.addEventListener("keydown", (event) => {
  if (!["Enter", " "].includes(event.key) || !event.target.matches(`${CLICKED}[role=button]`)) return;
  event.preventDefault();
  event.target.click();
  // The user's menu stands before its button, where Tab would never lead.
  const menu = event.target.previousElementSibling;
  if (menu?.matches("nav")) setTimeout(() => menu.querySelector("a[href], button")?.focus(), 100);
});
