// The page of eqsolve.

import { Constants } from "./constants.js";
import { Page } from "./page.js";

const RIVALS = ["sweep", "compare", "exact"]; // one of these at a time

class EquationsPage extends Page {
  #frame = [];

  constants = new Constants(this);

  // The axes stand still, so that it is the roots that are seen to move.
  slide(changes, how) {
    const layout = this.gallery.chart("roots-0")?.layout;
    const axes = layout ? [layout.xaxis, layout.yaxis] : [];
    const isLinear = axes.every((axis) => axis.type === "linear" && axis.range);
    this.#frame = isLinear ? axes.map((axis) => axis.range) : [];
    this.change(changes, how);
    this.#frame = [];
  }

  question() {
    return { ...this.state, frame: JSON.stringify(this.#frame) };
  }

  forget() {
    this.constants.clear();
  }

  changesFor(key, value) {
    const changes = { [key]: value };
    if (value && RIVALS.includes(key)) {
      for (const rival of RIVALS) changes[rival] ??= "";
    }
    if (key === "text") changes.sweep = ""; // its constant may be gone, and its button with it
    return changes;
  }

  showInputs() {
    super.showInputs();
    this.constants.showInputs();
  }

  showAnswer(reply, state) {
    this.constants.showAnswer(reply);
    super.showAnswer(reply, state);
  }
}

new EquationsPage().start();
