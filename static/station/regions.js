// Bringing each element marked data-live up to date, from a fresh copy of its page.

export const EVERY_MS = 2000;
const LIMIT_MS = 6000;

export class SignedOut extends Error {}

export async function load(url, options = {}) {
  const reply = await fetch(url, { ...options, signal: AbortSignal.timeout(LIMIT_MS) });
  if (reply.status === 403 || new URL(reply.url).pathname === "/login/") throw new SignedOut();
  return new DOMParser().parseFromString(await reply.text(), "text/html");
}

export function update(fresh) {
  for (const region of document.querySelectorAll("[data-live]")) {
    const next = fresh.getElementById(region.id);
    if (!next) throw new Error("the page has changed");
    for (const opened of region.querySelectorAll("details[id][open]")) {
      fresh.getElementById(opened.id)?.setAttribute("open", "");
    }
    if (!next.isEqualNode(region)) {
      const focused = document.activeElement?.id;
      region.replaceWith(next);
      if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
    }
  }
}
