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
    if (clock) clock.querySelector("[data-ticking]").textContent = timeOfDay.format(marketNow(clock));
  }

  setInterval(tick, 250);
  document.addEventListener("htmx:afterSwap", tick);

  // A refresh would take the keyboard's focus away, and a hidden tab needs none.
  document.addEventListener("htmx:beforeRequest", (event) => {
    if (document.hidden || event.target.querySelector(":focus-visible")) event.preventDefault();
  });
})();
