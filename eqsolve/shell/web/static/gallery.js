// The plots of an answer. Those on the screen are drawn at once, and the others when the page is at rest.

import { Plot } from "./plot.js";

const REST_MS = 500;

function isOnScreen(plot) {
  const { top, bottom } = plot.area.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

export class Gallery {
  #plots = new Map();
  #previous = new Map();
  #timer = null;

  constructor(container) {
    this.container = container;
    addEventListener("scroll", () => this.#draw(), { passive: true });
    addEventListener("resize", () => this.#redraw());
  }

  // The curves now shown will stand faintly behind the next ones.
  remember() {
    for (const [key, plot] of this.#plots) {
      if (plot.chart.data.length) this.#previous.set(key, plot.chart);
    }
  }

  chart(key) {
    return this.#plots.get(key)?.chart;
  }

  previous(key) {
    return this.#previous.get(key);
  }

  clear() {
    this.#previous.clear();
    this.show([]);
  }

  show(charts) {
    const keys = charts.map((chart) => chart.key);
    if (keys.join() !== [...this.#plots.keys()].join()) this.#arrange(keys);
    for (const chart of charts) {
      const plot = this.#plots.get(chart.key);
      plot.previous = this.#previous.get(chart.key) ?? null;
      plot.show(chart);
    }
    this.#draw();
  }

  #arrange(keys) {
    for (const [key, plot] of this.#plots) {
      if (!keys.includes(key)) plot.remove();
    }
    this.#plots = new Map(keys.map((key) => [key, this.#plots.get(key) ?? new Plot(key)]));
    this.container.replaceChildren(...[...this.#plots.values()].map((plot) => plot.element));
  }

  #redraw() {
    for (const plot of this.#plots.values()) plot.isOutdated = true;
    this.#draw();
  }

  #outdated() {
    return [...this.#plots.values()].filter((plot) => plot.isOutdated);
  }

  #draw() {
    for (const plot of this.#outdated().filter(isOnScreen)) plot.draw();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#drawTheRest(), REST_MS);
  }

  // One at a time, so that a slider never waits for them all.
  #drawTheRest() {
    const [plot] = this.#outdated();
    if (!plot) return;
    plot.draw();
    this.#timer = setTimeout(() => this.#drawTheRest());
  }
}
