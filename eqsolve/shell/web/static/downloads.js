// The buttons that take a result away: its files, and texts for the clipboard.

import { byId, element } from "./dom.js";
import { run } from "./jobs.js";

const COPIED_MS = 1500;
const KEPT_MS = 60_000; // the browser reads a file's address after the click has returned

function save({ name, text }) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}

async function download(button, state) {
  const note = byId("download-note");
  note.textContent = "";
  button.ariaBusy = "true";
  try {
    save(await run(button.dataset.download, state));
  } catch (failure) {
    note.textContent = failure.message;
  }
  button.ariaBusy = "false";
}

async function copy(button) {
  const source = byId(button.dataset.copy);
  getSelection().selectAllChildren(source); // so that Ctrl-C works where the clipboard is refused
  await navigator.clipboard.writeText(source.textContent);
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = "Copy"), COPIED_MS);
}

export function connectDownloads(shownState) {
  for (const button of document.querySelectorAll("[data-download]")) {
    button.onclick = () => download(button, shownState());
  }
  for (const button of document.querySelectorAll("[data-copy]")) {
    button.onclick = () => copy(button);
  }
}
