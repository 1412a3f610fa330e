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
      const underADay = hours ? `${hours}:${clockFace}` : clockFace;
      countdown.textContent = hours < 24 ? underADay : `${Math.floor(hours / 24)} d ${hours % 24} h`;
      countdown.classList.toggle("soon", seconds < 300);
    }
  }

  tick();
  setInterval(tick, 250);
  document.addEventListener("htmx:afterSwap", tick);

  // A refresh would take away the keyboard's focus, a selection or a scroll; a hidden tab needs none.
  function isInUse(region) {
    return region.querySelector(":focus-visible, input:checked") || region.querySelector(".tall")?.scrollTop;
  }
  document.addEventListener("htmx:beforeRequest", (event) => {
    if (document.hidden || isInUse(event.target)) event.preventDefault();
  });
  document.addEventListener("htmx:beforeSwap", (event) => {
    if (isInUse(event.target)) event.preventDefault();
  });

  document.addEventListener("htmx:afterRequest", (event) => {
    document.getElementById("offline").hidden = event.detail.successful === true;
  });
})();
