// Between refreshes, the market clock ticks on from the server's last reading.
(() => {
  const timeOfDay = new Intl.DateTimeFormat("en-GB", { timeZone: "America/Sao_Paulo", timeStyle: "medium" });

  function marketNow(clock) {
    clock.readAt ??= performance.now();
    const elapsed = clock.dataset.running === "yes" ? performance.now() - clock.readAt : 0;
    return Date.parse(clock.dataset.now) + elapsed;
  }

  function tick() {
    const clock = document.getElementById("market-clock");
    if (!clock) return;
    const now = marketNow(clock);
    clock.querySelector("[data-ticking]").textContent = timeOfDay.format(now);
    for (const countdown of document.querySelectorAll("[data-until]")) {
      const seconds = Math.max(Math.ceil((Date.parse(countdown.dataset.until) - now) / 1000), 0);
      const [hours, ...rest] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
      const clockFace = rest.map((part) => String(part).padStart(2, "0")).join(":");
      countdown.textContent = hours ? `${hours}:${clockFace}` : clockFace;
      countdown.classList.toggle("soon", seconds < 300);
    }
  }

  tick();
  setInterval(tick, 250);
  document.addEventListener("htmx:afterSwap", tick);

  // A refresh would take the keyboard's focus away, and a hidden tab needs none.
  document.addEventListener("htmx:beforeRequest", (event) => {
    if (document.hidden || event.target.querySelector(":focus-visible")) event.preventDefault();
  });
})();
