// A slider with a field for its value and one for each of its ends.

import { element } from "./dom.js";

const STEPS = 100; // at least; a step is rounded down to 1, 2 or 5 times a power of ten
const DIGITS = 12; // enough to hide the rounding of binary fractions
const SMALLEST_PLAIN = 1e-3; // more leading zeros would not fit in a field
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export function tidy(value) {
  return Number(value.toPrecision(DIGITS));
}

function roundNumbersNear(size) {
  const power = 10 ** Math.floor(Math.log10(size));
  return [1, 2, 5, 10].map((digit) => tidy(digit * power));
}

function roundedUp(size) {
  return roundNumbersNear(size).find((round) => round >= tidy(size));
}

function roundedDown(size) {
  return roundNumbersNear(size).findLast((round) => round <= tidy(size));
}

// From zero to a round number that is at least `times` the value.
export function endsAround(value, times) {
  if (value === 0) return [-1, 1];
  const far = roundedUp(Math.abs(value) * times);
  return value > 0 ? [0, far] : [-far, 0];
}

// Where a page's state keeps a slider's ends.
export function rangeKey(name) {
  return `range.${name}`;
}

export function endsIn(text) {
  const ends = (text ?? "").split(",").map(Number);
  return ends.length === 2 && ends.every(Number.isFinite) && ends[0] < ends[1] ? ends : null;
}

function compact(value) {
  return value && Math.abs(value) < SMALLEST_PLAIN ? value.toExponential() : (value ?? "");
}

export function numberField(label, className = "number") {
  return element("input", { type: "text", ariaLabel: label, className, spellcheck: false, autocomplete: "off" });
}

// The number in a field; or null, and then the field says what is wrong.
export function numberIn(field, complaintAbout = () => "") {
  const text = field.value.trim().replace("−", "-");
  const isNumber = NUMBER.test(text) && Number.isFinite(Number(text));
  field.setCustomValidity(isNumber ? complaintAbout(Number(text)) : "Type a number, such as 2.5 or 1e-3.");
  return field.reportValidity() ? Number(text) : null;
}

export function showNumber(field, text) {
  field.setCustomValidity("");
  field.value = text;
}

export class Slider {
  #isDragged = false;

  // onMove(value, continues): `continues` holds from the second move of a drag on.
  // onWord(word) gets any of `words` that is typed in place of a number.
  constructor({ label, unit = "", isWhole = false, words = [], onMove, onEnds, onWord }) {
    Object.assign(this, { isWhole, words, onMove, onEnds, onWord, ends: null, value: null });
    this.field = numberField(`${label}: value`);
    this.track = element("input", { type: "range", ariaLabel: label });
    this.low = numberField(`${label}: lowest`, "end");
    this.high = numberField(`${label}: highest`, "end");
    this.extra = element("span", { className: "extra" });
    const name = element("span", { className: "name" }, label);
    const head = element("div", {}, name, this.extra, this.field, element("span", { className: "unit" }, unit));
    const foot = element("div", {}, this.low, this.track, this.high);
    this.element = element("div", { className: "slider" }, head, foot);
    this.track.oninput = () => this.#slide();
    this.track.onchange = () => (this.#isDragged = false);
    this.field.onchange = () => this.#type();
    this.low.onchange = this.high.onchange = () => this.#typeEnds();
  }

  covers(value) {
    return this.ends !== null && this.ends[0] <= value && value <= this.ends[1];
  }

  isTooCoarseFor(value) {
    return value !== 0 && Math.abs(value) < (this.ends[1] - this.ends[0]) / STEPS;
  }

  setEnds([low, high]) {
    if (low === this.ends?.[0] && high === this.ends[1]) return;
    this.ends = [low, high];
    const step = roundedDown((high - low) / STEPS);
    Object.assign(this.track, { min: low, max: high, step: this.isWhole ? Math.max(step, 1) : step });
    showNumber(this.low, low);
    showNumber(this.high, high);
    this.track.value = this.value;
  }

  // With no value, the handle rests at `resting`.
  show(value, resting = value) {
    if (this.#isDragged) return;
    const isBeingTyped = document.activeElement === this.field && value === this.value;
    this.value = value;
    if (!isBeingTyped) showNumber(this.field, compact(value));
    this.track.value = value ?? resting;
    this.element.classList.toggle("unset", value === null);
  }

  #slide() {
    const continues = this.#isDragged;
    this.#isDragged = false;
    this.show(tidy(this.track.valueAsNumber));
    this.#isDragged = true;
    this.onMove(this.value, continues);
  }

  #type() {
    const word = this.field.value.trim();
    if (this.words.includes(word)) {
      this.show(null, this.value);
      return this.onWord(word);
    }
    const complaint = (value) => (this.isWhole && !Number.isInteger(value) ? "Type a whole number." : "");
    const value = numberIn(this.field, complaint);
    if (value === null) return;
    this.show(value);
    this.onMove(value, false);
  }

  #typeEnds() {
    const low = numberIn(this.low);
    if (low === null) return;
    const high = numberIn(this.high, (value) => (value > low ? "" : "The right end must be above the left one."));
    if (high === null) return;
    this.setEnds([low, high]);
    this.onEnds(this.ends);
  }
}
