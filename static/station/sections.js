// On a phone, the navigation shows the night's sections, and this button opens the rest.

const more = document.getElementById("more-sections");
more?.addEventListener("click", () => more.setAttribute("aria-expanded", more.getAttribute("aria-expanded") !== "true"));
