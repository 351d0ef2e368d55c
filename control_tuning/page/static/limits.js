// The sliders of the limits. Moving one tunes the loop again; an empty field gives the default.

import { byId } from "./dom.js";
import { Slider, endsAround, endsIn, rangeKey, showNumber } from "./slider.js";

const REACH = 2; // without ends of its own, a slider reaches this many times the figure
const LIFTED = "inf";
const DIGITS = 3;
export const LIMITS = [
  { key: "ms", label: "Sensitivity Ms ≤", ends: [1.1, 3], hasDefault: true },
  { key: "overshoot", label: "Overshoot ≤", unit: "%", ends: [0, 50], hasDefault: true },
  { key: "phase-margin", label: "Phase margin ≥", unit: "°", ends: [20, 85] },
  { key: "gain-margin", label: "Gain margin ≥", unit: "×", ends: [1.5, 10] },
  { key: "settling", label: "Settling time ≤", unit: "s" },
  { key: "bandwidth", label: "Bandwidth ≤", unit: "rad/s", hasDefault: true },
];

export class Limits {
  constructor(page) {
    this.page = page;
    this.sliders = new Map(LIMITS.map((limit) => [limit, this.#newSlider(limit)]));
    byId("limits").append(...[...this.sliders.values()].map((slider) => slider.element));
  }

  clear() {
    byId("limits-card").hidden = true;
  }

  // A limit that the server refuses must stay within reach.
  showInputs() {
    for (const [limit, slider] of this.sliders) {
      const value = Number(this.page.state[limit.key]);
      if (!Number.isFinite(value)) continue;
      if (!slider.ends) slider.setEnds(limit.ends ?? endsAround(value, REACH));
      slider.show(value);
      byId("limits-card").hidden = false;
    }
  }

  showAnswer(figures) {
    byId("limits-card").hidden = false;
    for (const [limit, slider] of this.sliders) {
      const { limit: value, reached, binds } = figures[limit.key];
      const ends = endsIn(this.page.state[rangeKey(limit.key)]) ?? limit.ends;
      const size = value ?? reached;
      if (ends || size || !slider.ends) slider.setEnds(ends ?? endsAround(size || 1, REACH));
      slider.show(value, reached ?? slider.ends[1]);
      if (this.page.state[limit.key] === LIFTED) showNumber(slider.field, LIFTED);
      slider.element.classList.toggle("binds", binds);
      const figure = reached === null ? "" : `is ${Number(reached.toPrecision(DIGITS))}`;
      slider.extra.textContent = binds ? "binds" : figure;
    }
  }

  #newSlider(limit) {
    const retune = (changes, how) => this.page.change({ ...changes, ...this.page.gains.released() }, how);
    const slider = new Slider({
      label: limit.label,
      unit: limit.unit,
      words: limit.hasDefault ? ["", LIFTED] : [""],
      onMove: (value, continues) => {
        retune({ [limit.key]: String(value), [rangeKey(limit.key)]: slider.ends.join() }, { continues });
      },
      onEnds: (ends) => this.page.keep({ [rangeKey(limit.key)]: ends.join() }),
      onWord: (word) => retune({ [limit.key]: word }),
    });
    slider.field.placeholder = "none";
    return slider;
  }
}
