// Products that the station makes on request: ask, and ask again until it is ready.

import { ask } from "../requests.js";

const PATIENCE_MS = 180_000;

// Gives the API's answer, or null once `isWanted()` is false. Rejects with an error that has the answer's
// `status` and `detail`, if there was one. `onWait` hears each reason for waiting.
export async function askProduct(kind, parameters, isWanted = () => true, onWait = () => {}) {
  const given = Object.entries(parameters).filter(([, value]) => value != null);
  const url = `/api/v1/products/${kind}/?${new URLSearchParams(given)}`;
  const until = Date.now() + PATIENCE_MS;
  while (isWanted()) {
    const response = await ask(url, { headers: { "Accept-Language": document.documentElement.lang } });
    const answer = await response.json();
    if (!isWanted()) break;
    if (answer.ready) return answer;
    const { status } = response;
    if (![202, 429].includes(status) || Date.now() > until) {
      throw Object.assign(new Error(answer.detail), { status, detail: answer.detail });
    }
    onWait(answer.detail);
    await new Promise((resume) => setTimeout(resume, 1000 * (Number(response.headers.get("Retry-After")) || 1)));
  }
  return null;
}
