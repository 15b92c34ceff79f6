// Keys for the links that step through a site's sweeps. They work while the focus is in the sweep's section.

const section = document.getElementById("sweep");
const LINKS = { ArrowLeft: "earlier", ArrowRight: "later", ArrowDown: "lower", ArrowUp: "higher", n: "newest" };

function fieldLink(step) {
  const links = [...section.querySelectorAll("[id^=field-]")];
  const place = links.findIndex((link) => link.hasAttribute("aria-current"));
  return links.at((place + step) % links.length);
}

section.addEventListener("keydown", (event) => {
  if (event.altKey || event.ctrlKey || event.metaKey || event.target.closest("form")) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  if (key !== "f" && !(key in LINKS)) return;
  event.preventDefault();
  (key === "f" ? fieldLink(event.shiftKey ? -1 : 1) : document.getElementById(LINKS[key]))?.click();
});
