// While the zone and the language are still to be chosen, the browser's own are the best guess.

const guesses = {
  station_time_zone: Intl.DateTimeFormat().resolvedOptions().timeZone,
  station_mail_language: document.documentElement.lang,
};

for (const [name, guess] of Object.entries(guesses)) {
  const select = document.querySelector(`[data-to-do] select[name="${name}"]`);
  if (select && [...select.options].some((option) => option.value === guess)) select.value = guess;
}

// A step that is saved and still to do stays open, since it says why: a test mail may have failed.
for (const step of document.querySelectorAll("[data-to-do]")) {
  if (`#${step.id}` === location.hash) step.open = true;
}
