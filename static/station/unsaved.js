// Marks edited fields, and asks before leaving them unsaved. The form works without this.

const form = document.querySelector("#constants");
const fields = [...form.querySelectorAll("[data-saved]")];
const isEdited = (field) => field.value.trim() !== field.dataset.saved;
let isSubmitting = false;

form.addEventListener("input", ({ target }) => {
  isSubmitting = false;
  if (fields.includes(target)) target.closest("td").querySelector(".unsaved").hidden = !isEdited(target);
});
form.addEventListener("submit", () => {
  isSubmitting = true;
});
addEventListener("beforeunload", (event) => {
  if (!isSubmitting && fields.some(isEdited)) event.preventDefault();
});
