// The page of pidtune.

import { byId, element } from "./dom.js";
import { Gains } from "./gains.js";
import { Limits } from "./limits.js";
import { LogFile } from "./logfile.js";
import { Page } from "./page.js";
import { Picker } from "./picker.js";

const GONE = 410;
const RETUNING_KEYS = ["controller", "form", "compare"];
const STEP_PLOTS = {
  "step-0": "Output after a setpoint step",
  "step-1": "Output after a load step",
  "step-2": "Control signal after a setpoint step",
  "step-3": "Control signal after a load step",
};
const ORDER = [...Object.keys(STEP_PLOTS), "bode-0", "nyquist-0", "bode-1", "fit-0", "fit-1"];

function tile({ label, value, unit }) {
  const figure = element("dd", {}, value, element("small", {}, unit));
  return element("div", { className: "card" }, element("dt", {}, label), figure);
}

function inOrder(charts) {
  const rank = (chart) => (ORDER.includes(chart.key) ? ORDER.indexOf(chart.key) : ORDER.length);
  return charts.toSorted((one, other) => rank(one) - rank(other));
}

class TuningPage extends Page {
  gains = new Gains(this);
  limits = new Limits(this);
  picker = new Picker(this);

  open({ choices, mostUploadBytes }) {
    this.logFile = new LogFile(this, mostUploadBytes, choices.logFlags);
    const [usual, ...others] = choices.forms;
    byId("form").append(new Option(usual, ""), ...others.map((form) => new Option(form)));
    byId("time-unit").append(...choices.timeUnits.map((unit) => new Option(unit)));
    byId("close-log").onclick = () => this.#leaveLog();
  }

  // Another plant, for the same controller and limits.
  beginPlant(changes) {
    byId("examples").selectedIndex = 0;
    this.load({ ...this.state, ...this.gains.released(), ...changes });
  }

  forget() {
    for (const part of [this.gains, this.limits, this.picker, this.logFile]) part.clear();
  }

  beginGesture() {
    this.gallery.remember();
  }

  hasProblem() {
    return super.hasProblem() || Boolean(this.state.log) || Boolean(this.state.more?.trim());
  }

  changesFor(key, value) {
    if (key === "time-unit") return { [key]: value, window: "" }; // which was in other seconds
    if (!RETUNING_KEYS.includes(key)) return { [key]: value };
    this.gains.suspend();
    return { [key]: value, ...this.gains.released() };
  }

  showInputs() {
    super.showInputs();
    byId("typed").hidden = Boolean(this.state.log);
    byId("logged").hidden = !this.state.log;
    byId("log-name").textContent = this.state["log-name"] ?? "";
    for (const part of [this.gains, this.limits, this.picker]) part.showInputs();
  }

  showAnswer(reply) {
    const isUnstable = reply.verdict.tone === "danger";
    byId("results").classList.toggle("unstable", isUnstable);
    byId("tiles").replaceChildren(...(reply.tiles ?? []).map(tile));
    byId("settings").textContent = reply.paste ?? "";
    byId("settings-card").hidden = !reply.paste;
    if (!this.jobs.isBusy) this.#showDials(reply); // otherwise they have moved on since
    this.gallery.show(inOrder([...reply.charts, ...(isUnstable ? this.#missingSteps(reply.charts) : [])]));
  }

  fail(failure) {
    if (failure.status !== GONE || !this.state.fitted) return super.fail(failure);
    const name = this.state["log-name"];
    this.#leaveLog();
    byId("log-note").textContent = `An address holds no file. This is the model fitted to ${name}; open the log to fit it again.`;
  }

  #showDials(reply) {
    this.gains.showAnswer(reply.settings ?? []);
    if (reply.limits) this.limits.showAnswer(reply.limits);
    if (this.state.log) this.keep({ fitted: reply.fitted ?? "" });
  }

  // An unstable loop has no step plots. Their frames stay, so that nothing jumps under the slider.
  #missingSteps(charts) {
    const missing = Object.keys(STEP_PLOTS).filter((key) => !charts.some((chart) => chart.key === key));
    const noAxes = { xaxis: { visible: false }, yaxis: { visible: false } };
    return missing.map((key) => ({
      key,
      title: STEP_PLOTS[key],
      message: "Unstable: the response does not settle",
      legend: [],
      data: [],
      layout: { ...(this.gallery.previous(key)?.layout ?? noAxes), shapes: [], annotations: [] },
    }));
  }

  #leaveLog() {
    this.load({ ...this.state, ...this.logFile.closed(), text: this.state.fitted ?? this.state.text ?? "" });
  }
}

new TuningPage().start();
