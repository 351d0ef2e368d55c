// The sliders of a controller's settings. Moving one sets --gains, so the loop is judged and not tuned.

import { byId } from "./dom.js";
import { Slider, endsAround, endsIn, rangeKey } from "./slider.js";

const REACH = 3; // a slider first reaches this many times its setting
const WEIGHT_ENDS = [0, 1];

function hasSlider(setting) {
  return !setting.isDirection && Number.isFinite(Number(setting.value));
}

export class Gains {
  #settings = [];
  #sliders = new Map();

  constructor(page) {
    this.page = page;
    this.container = byId("gains");
    byId("retune").onclick = () => page.change(this.released());
  }

  // The changes that hand the gains back to the search.
  released() {
    const keys = ["gains", ...this.#settings.map((setting) => rangeKey(setting.name))];
    return Object.fromEntries(keys.map((key) => [key, ""]));
  }

  clear() {
    this.showAnswer([]);
  }

  showInputs() {
    byId("retune").hidden = !this.page.state.gains;
  }

  showAnswer(settings) {
    this.#settings = settings;
    const movable = settings.filter(hasSlider);
    if (movable.map((setting) => setting.name).join() !== [...this.#sliders.keys()].join()) {
      this.#sliders = new Map(movable.map(({ name }) => [name, this.#newSlider(name)]));
      this.container.replaceChildren(...[...this.#sliders.values()].map((slider) => slider.element));
    }
    for (const setting of movable) this.#showSetting(setting);
    byId("gains-card").hidden = !movable.length && !this.page.state.gains;
    this.container.disabled = false;
  }

  // The settings of another form must not be sent as this one's.
  suspend() {
    this.container.disabled = true;
  }

  #newSlider(name) {
    return new Slider({
      label: name,
      onMove: (value, continues) => this.#move(name, value, continues),
      onEnds: (ends) => this.page.keep({ [rangeKey(name)]: ends.join() }),
    });
  }

  #firstEnds(setting) {
    const value = Number(setting.value);
    if (setting.isWeight && value >= 0 && value <= 1) return WEIGHT_ENDS;
    return endsAround(value || Number(this.#settings[0].value), REACH);
  }

  #showSetting(setting) {
    const slider = this.#sliders.get(setting.name);
    const value = Number(setting.value);
    slider.setEnds(endsIn(this.page.state[rangeKey(setting.name)]) ?? this.#firstEnds(setting));
    if (!slider.covers(value)) slider.setEnds(this.#firstEnds(setting));
    slider.show(value);
  }

  #move(name, value, continues) {
    this.#settings.find((setting) => setting.name === name).value = String(value);
    const gains = this.#settings.map((setting) => setting.value).join();
    this.page.change({ gains, [rangeKey(name)]: this.#sliders.get(name).ends.join() }, { continues });
  }
}
