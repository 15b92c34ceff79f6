// Keeps each element marked data-live in step with the server, and says so when it cannot.

const EVERY_MS = 2000;
const LIMIT_MS = 6000;

function update(fresh) {
  for (const region of document.querySelectorAll("[data-live]")) {
    const next = fresh.getElementById(region.id);
    if (!next) throw new Error("the page has changed");
    if (!next.isEqualNode(region)) {
      const focused = document.activeElement?.id;
      region.replaceWith(next);
      if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
    }
  }
}

async function refresh() {
  let lost = false;
  try {
    const reply = await fetch(location.href, { redirect: "error", signal: AbortSignal.timeout(LIMIT_MS) });
    update(new DOMParser().parseFromString(await reply.text(), "text/html"));
  } catch {
    lost = true;
  }
  document.getElementById("lost").hidden = !lost;
  document.body.classList.toggle("out-of-date", lost);
  setTimeout(refresh, EVERY_MS);
}

setTimeout(refresh, EVERY_MS);
