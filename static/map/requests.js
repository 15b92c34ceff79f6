// Asking the station. No request waits for ever.

const TIMEOUT_MS = 15_000;
const FILE_TIMEOUT_MS = 120_000; // on a slow link, late is better than never
const FIRST_WAIT_MS = 1000;
const LONGEST_WAIT_MS = 30_000;
const MOST_FILES = 200;

export function ask(url, options = {}, timeoutMs = TIMEOUT_MS) {
  const patience = new AbortController(); // older phones lack AbortSignal.timeout
  setTimeout(() => patience.abort(), timeoutMs);
  return fetch(url, { signal: patience.signal, ...options });
}

// `route` is a path under /api/v1/. Parameters without a value are left out.
export function apiUrl(route, parameters = {}) {
  const given = Object.entries(parameters).filter(([, value]) => value != null);
  return `${document.querySelector("main").dataset.rain.replace(/rain\/$/, route)}?${new URLSearchParams(given)}`;
}

export const rainUrl = (route, parameters) => apiUrl(`rain/${route}`, parameters);

// Whether the station has said no, so that asking again is of no use.
export const isRefusal = ({ status }) => status < 500 && status !== 408 && status !== 429;

// Fires "failed" when a request has failed in a way that may pass.
const requests = new EventTarget();

// Rejects with an error that has the answer's `status`, if there was an answer.
export async function askJson(url, timeoutMs) {
  try {
    const response = await ask(url, { headers: { "Accept-Language": document.documentElement.lang } }, timeoutMs);
    if (!response.ok) throw Object.assign(new Error(response.statusText), { status: response.status });
    return await response.json();
  } catch (error) {
    if (!isRefusal(error)) requests.dispatchEvent(new Event("failed"));
    throw error;
  }
}

// Calls `again` after requests have failed, and ever more seldom while they keep failing.
export function onFailure(again) {
  let timer;
  let waitMs;
  let failedAt = -Infinity;
  requests.addEventListener("failed", () => {
    if (timer) return;
    const isSameOutage = performance.now() - failedAt < 2 * LONGEST_WAIT_MS + TIMEOUT_MS;
    waitMs = isSameOutage ? Math.min(2 * waitMs, LONGEST_WAIT_MS) : FIRST_WAIT_MS;
    failedAt = performance.now();
    const retry = () => {
      timer = null;
      again();
    };
    timer = setTimeout(retry, waitMs * (1 + Math.random() / 2)); // a crowd must not come back all at once
  });
}

const files = new Map();

// A part of the base map, fetched once for all panes. One that failed is asked for again next time.
export function basemapFile(name) {
  if (!files.has(name)) {
    if (files.size >= MOST_FILES) files.delete(files.keys().next().value);
    files.set(name, askJson(`/basemap/${name}.json`, FILE_TIMEOUT_MS));
    files.get(name).catch(() => files.delete(name));
  }
  return files.get(name);
}
