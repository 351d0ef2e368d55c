// The line at the top: the verdict, or the progress of a job that takes a while.

import { byId } from "./dom.js";

const UNNOTICED_MS = 400; // a quicker job shows no progress, which would only flicker
const TICK_MS = 100;

export class Banner {
  #ticker = null;
  #started = 0;
  #progress = "";

  constructor() {
    this.element = byId("banner");
    this.verdict = byId("verdict");
    this.progress = byId("progress");
  }

  say(text, tone) {
    this.verdict.textContent = text;
    this.element.dataset.tone = tone;
  }

  startWork() {
    this.stopWork();
    this.#started = performance.now();
    this.#ticker = setInterval(() => this.#tick(), TICK_MS);
  }

  showProgress({ progress }) {
    this.#progress = progress;
  }

  stopWork() {
    clearInterval(this.#ticker);
    this.#progress = "";
    document.body.classList.remove("working");
  }

  #tick() {
    const elapsed = performance.now() - this.#started;
    if (elapsed < UNNOTICED_MS) return;
    document.body.classList.add("working");
    this.progress.textContent = `${this.#progress || "Working"} · ${Math.floor(elapsed / 1000)} s`;
  }
}
