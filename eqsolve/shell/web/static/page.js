// What both pages share. The state is a flat object of texts: the inputs change it, and the server answers it.

import { keepInAddress, stateInAddress } from "./address.js";
import { Banner } from "./banner.js";
import { byId, element, showParts } from "./dom.js";
import { connectDownloads } from "./downloads.js";
import { Editor } from "./editor.js";
import { Gallery } from "./gallery.js";
import { Newest } from "./jobs.js";

const TYPING_PAUSE_MS = 250;
const ON = "on";

function withoutEmpty(state) {
  return Object.fromEntries(Object.entries(state).filter(([, value]) => value !== ""));
}

// A tool's page overrides the methods of the last section.
export class Page {
  #typingTimer = null;
  #answered = null;

  state = {};
  banner = new Banner();
  editor = new Editor(byId("text"));
  gallery = new Gallery(byId("plots"));
  controls = [...document.querySelectorAll("[data-key]")];
  jobs = new Newest("answer", {
    onProgress: (message) => this.banner.showProgress(message),
    onReply: (reply, state) => this.#receive(reply, state),
    onFailure: (failure) => this.fail(failure),
  });

  async start() {
    const opening = await (await fetch("/opening")).json();
    this.open(opening);
    this.#offer(opening.examples);
    for (const control of this.controls) this.#connect(control);
    connectDownloads(() => this.#answered);
    byId("cancel").onclick = () => this.cancel();
    byId("again").onclick = () => this.change({});
    addEventListener("keydown", (event) => this.#press(event));
    addEventListener("hashchange", () => this.load(stateInAddress() ?? opening.state));
    this.load(stateInAddress() ?? opening.state);
  }

  // Begins another problem.
  load(state) {
    this.jobs.cancel();
    this.state = {};
    this.#clearResults();
    this.forget();
    byId("more").closest("details").open = Boolean(state.more);
    this.change(state);
  }

  // Changes what needs no new answer. An empty text removes its key.
  keep(changes) {
    this.state = withoutEmpty({ ...this.state, ...changes });
    keepInAddress(this.state);
  }

  change(changes, { continues = false, isTyped = false } = {}) {
    this.keep(changes);
    if (!continues) this.beginGesture();
    this.showInputs();
    clearTimeout(this.#typingTimer);
    this.#setStatus("waiting");
    if (!isTyped) return this.#ask();
    this.jobs.cancel();
    this.#typingTimer = setTimeout(() => this.#ask(), TYPING_PAUSE_MS);
  }

  cancel() {
    clearTimeout(this.#typingTimer);
    this.jobs.cancel();
    this.#settle("cancelled", "Cancelled.", "plain");
  }

  #ask() {
    if (!this.hasProblem()) {
      this.jobs.cancel();
      this.#clearResults();
      this.forget();
      return this.#settle("empty", byId("banner").dataset.invitation, "plain");
    }
    this.banner.startWork();
    this.jobs.ask(this.question());
  }

  #receive(reply, state) {
    this.#answered = state;
    byId("results").hidden = false;
    for (const part of ["reading", "notes", "body"]) showParts(byId(part), reply[part]);
    byId("command").textContent = reply.command;
    byId("download-note").textContent = "";
    this.showAnswer(reply, state);
    if (this.jobs.isBusy) this.banner.say(reply.verdict.text, reply.verdict.tone);
    else this.#settle("answered", reply.verdict.text, reply.verdict.tone);
  }

  #settle(status, text, tone) {
    this.banner.stopWork();
    this.banner.say(text, tone);
    byId("error").textContent = status === "failed" ? text : "";
    document.body.classList.toggle("stale", status !== "answered");
    this.#setStatus(status);
  }

  // Nothing can be taken away that belongs to other inputs than those on the screen.
  #setStatus(status) {
    for (const button of document.querySelectorAll("[data-download], [data-copy]")) {
      button.disabled = status !== "answered";
    }
    document.body.dataset.status = status;
  }

  #clearResults() {
    this.gallery.clear();
    byId("results").hidden = true;
    byId("reading").replaceChildren();
    this.banner.say("", "plain");
  }

  #offer(examples) {
    const menu = byId("examples");
    menu.append(...examples.map((example) => element("option", {}, example.title)));
    menu.onchange = () => menu.selectedIndex && this.load(examples[menu.selectedIndex - 1].state);
  }

  #connect(control) {
    control.oninput = () => {
      const isSwitch = control.type === "checkbox";
      const value = isSwitch ? (control.checked ? ON : "") : control.value;
      const isTyped = !isSwitch && control.tagName !== "SELECT";
      if (control === this.editor.area) byId("examples").selectedIndex = 0;
      this.change(this.changesFor(control.dataset.key, value), { isTyped });
    };
  }

  #press(event) {
    if (event.key === "Escape" && document.body.dataset.status === "waiting") this.cancel();
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) this.change({});
  }

  // ---- For a tool to extend ----

  open(opening) {}

  forget() {}

  beginGesture() {}

  hasProblem() {
    return Boolean(this.state.text?.trim());
  }

  question() {
    return this.state;
  }

  // All that changes when a control gets a value.
  changesFor(key, value) {
    return { [key]: value };
  }

  showInputs() {
    for (const control of this.controls) {
      const value = this.state[control.dataset.key] ?? "";
      if (control.type === "checkbox") control.checked = Boolean(value);
      else if (control.value !== value) control.value = value;
    }
    this.editor.mark();
  }

  showAnswer(reply, state) {
    this.gallery.show(reply.charts);
  }

  fail(failure) {
    this.editor.mark(failure);
    this.#settle("failed", failure.message, "error");
  }
}
