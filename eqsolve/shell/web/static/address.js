// The problem is kept after the # of the address, which a browser sends to no server.

const PAUSE_MS = 350; // browsers refuse to change the address much more often

let waiting = null;
let isPaused = false;

export function stateInAddress() {
  const entries = [...new URLSearchParams(location.hash.slice(1))];
  return entries.length ? Object.fromEntries(entries) : null;
}

function flush() {
  isPaused = waiting !== null;
  if (!isPaused) return;
  history.replaceState(null, "", `#${new URLSearchParams({ text: "", ...waiting })}`);
  waiting = null;
  setTimeout(flush, PAUSE_MS);
}

export function keepInAddress(state) {
  waiting = state;
  if (!isPaused) flush();
}
