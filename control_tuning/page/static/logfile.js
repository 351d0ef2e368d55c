// Opening a log, by its button or by dropping it anywhere on the page.

import { byId } from "./dom.js";
import { post } from "./jobs.js";

const MEGABYTE = 1e6;

const LOG_KEYS = ["log", "log-name", "columns", "window", "model", "time-unit", "fitted"];
const OPTION_VALUE = String.raw`(=|\s+)("[^"]*"|'[^']*'|\S+)`;

function holdsFiles(event) {
  return event.dataTransfer.types.includes("Files");
}

export class LogFile {
  #upload = null;

  constructor(page, mostBytes, flags) {
    this.page = page;
    this.ownOptions = new RegExp(`(${flags.join("|")})${OPTION_VALUE}`, "g");
    this.mostBytes = mostBytes;
    const chooser = byId("file");
    byId("choose-log").onclick = () => chooser.click();
    chooser.onchange = () => {
      this.#open(chooser.files[0]);
      chooser.value = ""; // so that the same file can be chosen again
    };
    addEventListener("dragover", (event) => this.#hover(event));
    addEventListener("dragleave", () => document.body.classList.remove("dropping"));
    addEventListener("drop", (event) => this.#drop(event));
  }

  // An upload that ends late must not replace the problem that was begun since.
  clear() {
    this.#upload?.abort();
    byId("log-note").textContent = "";
  }

  // The changes that take back all that was said about the open log. None of it is true of the next.
  closed() {
    const { log, more = "" } = this.page.state;
    if (!log) return {};
    const emptied = Object.fromEntries(LOG_KEYS.map((key) => [key, ""]));
    return { ...emptied, more: more.replace(this.ownOptions, "").trim() };
  }

  #hover(event) {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  }

  #drop(event) {
    if (!holdsFiles(event)) return;
    event.preventDefault();
    document.body.classList.remove("dropping");
    this.#open(event.dataTransfer.files[0]);
  }

  async #open(file) {
    if (!file) return;
    this.clear();
    const note = byId("log-note");
    if (file.size > this.mostBytes) {
      note.textContent = `${file.name} is over the limit of ${this.mostBytes / MEGABYTE} MB. Cut it to the test.`;
      return;
    }
    const upload = (this.#upload = new AbortController());
    try {
      const response = await post("/upload", "application/octet-stream", file, upload.signal);
      const { log } = await response.json();
      this.page.beginPlant({ ...this.closed(), log, "log-name": file.name });
    } catch (failure) {
      if (!upload.signal.aborted) note.textContent = failure.message;
    }
  }
}
