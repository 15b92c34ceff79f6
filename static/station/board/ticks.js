// A worker, because a browser lets a background tab's own timers run only once a minute.

setInterval(() => postMessage("tick"), 500);
