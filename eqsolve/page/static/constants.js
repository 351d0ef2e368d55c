// The constants' sliders. The server cuts the text into pieces, and a slider replaces its piece.

import { button, byId } from "./dom.js";
import { Slider, endsAround, endsIn, rangeKey, tidy } from "./slider.js";

const REACH = 2; // a slider first reaches this many times its constant
const SWEEP_VALUES = 41;

function firstEnds({ value, isWhole }) {
  const [low, high] = endsAround(value, REACH);
  return isWhole && value > 0 ? [1, high] : [low, high];
}

export class Constants {
  #pieces = [];
  #rows = [];

  constructor(page) {
    this.page = page;
    this.container = byId("sliders");
  }

  clear() {
    this.#pieces = [];
    this.#rows = [];
    this.container.replaceChildren();
  }

  // After typing, the pieces are those of another text until its answer has come.
  showInputs() {
    this.container.disabled = this.#pieces.join("") !== this.page.state.text;
    for (const row of this.#rows) row.sweepButton.ariaPressed = String(this.#isSwept(row));
  }

  showAnswer({ pieces, sliders }) {
    if (pieces.join("") !== this.page.state.text) return; // a slider has moved on since
    this.#pieces = pieces;
    for (const row of this.#rows) this.#dropUnfitRange(row, sliders);
    const outline = (constants) => JSON.stringify(constants.map(({ name, unit, isWhole }) => [name, unit, isWhole]));
    if (outline(sliders) !== outline(this.#rows.map((row) => row.constant))) {
      this.#rows = sliders.map((constant, place) => this.#newRow(constant, place));
      this.container.replaceChildren(...this.#rows.map((row) => row.slider.element));
    }
    this.#rows.forEach((row, place) => this.#showRow(row, sliders[place]));
    this.showInputs();
  }

  // Another problem may have been typed, with the same names.
  #dropUnfitRange({ constant: old, slider }, constants) {
    const now = constants.find(({ name, unit }) => name === old.name && unit === old.unit);
    const isUnfit = !now || (now.value !== slider.value && slider.isTooCoarseFor(now.value));
    if (isUnfit) this.page.keep({ [rangeKey(old.name)]: "" });
  }

  #newRow(constant, place) {
    const row = { constant, piece: 2 * place + 1 };
    row.slider = new Slider({
      label: constant.name,
      unit: constant.unit,
      isWhole: constant.isWhole,
      onMove: (value, continues) => this.#move(row, value, continues),
      onEnds: () => this.#changeEnds(row),
    });
    row.sweepButton = button("Sweep", `Sweep ${constant.name}`, () => this.#toggleSweep(row));
    row.slider.extra.append(row.sweepButton);
    return row;
  }

  #showRow(row, constant) {
    const { slider } = row;
    row.constant = constant;
    row.sweepButton.hidden = !constant.sweep;
    slider.setEnds(endsIn(this.page.state[rangeKey(constant.name)]) ?? firstEnds(constant));
    if (!slider.covers(constant.value) && !this.#isSwept(row)) slider.setEnds(firstEnds(constant));
    slider.show(constant.value);
  }

  #isSwept(row) {
    return this.page.state.sweep?.split("=")[0].trim() === row.constant.name;
  }

  #endsOf(row) {
    return { [rangeKey(row.constant.name)]: row.slider.ends.join() };
  }

  #move(row, value, continues) {
    this.#pieces[row.piece] = String(value);
    const leavesSweep = this.#isSwept(row) ? { sweep: "" } : {};
    this.page.slide({ text: this.#pieces.join(""), ...this.#endsOf(row), ...leavesSweep }, { continues });
  }

  #changeEnds(row) {
    this.page.keep(this.#endsOf(row));
    if (this.#isSwept(row)) this.#sweep(row);
  }

  #toggleSweep(row) {
    if (this.#isSwept(row)) this.page.change({ sweep: "" });
    else this.#sweep(row);
  }

  #sweep(row) {
    const { name, sweep } = row.constant;
    const [low, high] = row.slider.ends.map((end) => tidy(end * sweep.factor));
    const range = `${name}=${low}:${high}:${SWEEP_VALUES} ${sweep.unit}`.trim();
    this.page.change({ ...this.page.changesFor("sweep", range), ...this.#endsOf(row) });
  }
}
