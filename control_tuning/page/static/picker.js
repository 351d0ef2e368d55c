// A strip for each column of the log. Buttons give it a role, and a drag across it sets the window.

import { byId, element } from "./dom.js";
import { Newest } from "./jobs.js";
import { CONFIG, styled } from "./plot.js";
import { numberIn, showNumber } from "./slider.js";

const ROLES = ["time", "input", "output"];
const KEYS = ["log", "log-name", "columns", "time-unit", "more"]; // what the strips depend on
const MARGIN = { l: 52, r: 10, t: 4, b: 22 };
const OUTSIDE = { type: "rect", yref: "paper", y0: 0, y1: 1, fillcolor: "#5a6573", opacity: 0.22, line: { width: 0 } };
const WHOLE_LOG = ["0", "inf"]; // what an empty field stands for, at each end
const PARTS_OF_A_LOG = 1000; // a dragged end is rounded to about one of these

function roundedTo(value, span) {
  const decimals = Math.ceil(-Math.log10(span / PARTS_OF_A_LOG));
  return Number(value.toFixed(Math.max(decimals, 0)));
}

export class Picker {
  #columns = [];
  #asked = "";
  #hasTime = false;

  constructor(page) {
    this.page = page;
    this.strips = byId("strips");
    this.fields = [byId("window-start"), byId("window-end")];
    this.jobs = new Newest("picker", {
      onReply: (reply) => this.#show(reply),
      onFailure: (failure) => (byId("picker-note").textContent = failure.message),
    });
    for (const field of this.fields) field.onchange = () => this.#typeWindow();
    byId("whole-log").onclick = () => page.change({ window: "" });
    new ResizeObserver(() => this.#draw()).observe(this.strips);
  }

  clear() {
    this.jobs.cancel();
    this.#asked = "";
    this.#show({ columns: [], notShown: 0, hasTime: false });
  }

  showInputs() {
    const { state } = this.page;
    byId("picker").hidden = !state.log;
    if (!state.log) return;
    const needed = Object.fromEntries(KEYS.filter((key) => state[key]).map((key) => [key, state[key]]));
    if (JSON.stringify(needed) !== this.#asked) this.jobs.ask(needed);
    this.#asked = JSON.stringify(needed);
    if (state.window !== this.shownWindow) this.#showWindow();
  }

  #showWindow() {
    this.shownWindow = this.page.state.window;
    const ends = this.shownWindow?.split(",") ?? [];
    this.fields.forEach((field, place) => {
      const end = ends[place] ?? WHOLE_LOG[place];
      if (end !== (field.value || WHOLE_LOG[place])) showNumber(field, end === WHOLE_LOG[place] ? "" : end);
    });
    this.#draw();
  }

  #show({ columns, notShown, hasTime }) {
    const labels = (all) => JSON.stringify(all.map((column) => column.label));
    if (labels(columns) !== labels(this.#columns)) {
      for (const area of this.#areas()) Plotly.purge(area);
      this.strips.replaceChildren(...columns.map((column, place) => this.#newStrip(column, place)));
    }
    this.#columns = columns;
    this.#hasTime = hasTime;
    this.#showRoles();
    const advice = hasTime ? "Drag across a plot to fit that part alone." : "Say which column is the time.";
    const rest = notShown ? ` ${notShown} more columns are not shown: name them with --columns on the command line.` : "";
    byId("picker-note").textContent = columns.length ? advice + rest : "";
    byId("window").disabled = !hasTime;
    this.#draw();
  }

  #showRoles() {
    this.#columns.forEach((column, place) => {
      for (const choice of this.strips.children[place].querySelectorAll("input")) {
        choice.checked = choice.value === column.role;
      }
    });
  }

  #newStrip(column, place) {
    const choices = ROLES.map((role) => {
      const ariaLabel = `${column.label} is the ${role}`;
      const onclick = () => this.#assign(place, role);
      return element("label", {}, element("input", { type: "checkbox", value: role, ariaLabel, onclick }), role);
    });
    const side = element("div", {}, element("strong", {}, column.label), ...choices);
    const area = element("div", { className: "area", role: "img", ariaLabel: column.label });
    return element("div", { className: "strip" }, side, area);
  }

  // The column that had the role takes this one's in exchange.
  #assign(place, role) {
    const chosen = this.#columns[place];
    const former = this.#columns.find((column) => column.role === role);
    if (former) former.role = chosen.role;
    chosen.role = role;
    this.#showRoles();
    const named = this.#columns.filter((column) => column.role).map((column) => `${column.role}=${column.reference}`);
    this.page.change({ columns: named.join(), ...(role === "time" ? { window: "" } : {}) });
  }

  #areas() {
    return [...this.strips.querySelectorAll(".area")];
  }

  #draw() {
    if (!this.strips.clientWidth) return;
    const [start, end] = (this.page.state.window ?? "").split(",").map(Number);
    this.#areas().forEach((area, place) => {
      const { data, layout: given } = this.#columns[place].chart;
      const layout = styled(given, area, MARGIN);
      const [first, last] = layout.xaxis.range ?? [0, 1];
      Object.assign(layout.yaxis, { fixedrange: true, nticks: 4 });
      layout.xaxis.fixedrange = !this.#hasTime;
      layout.shapes = [];
      if (start > 0) layout.shapes.push({ ...OUTSIDE, x0: first, x1: start });
      if (end < last) layout.shapes.push({ ...OUTSIDE, x0: end, x1: last });
      Plotly.react(area, data, layout, { ...CONFIG, showAxisDragHandles: false });
      area.removeAllListeners("plotly_relayout");
      area.on("plotly_relayout", () => this.#dragWindow(area.layout.xaxis.range, last - first));
    });
  }

  // Plotly reports the drag as a zoom, which the next drawing undoes.
  #dragWindow(range, span) {
    this.page.change({ window: range.map((end) => roundedTo(end, span)).join() });
    this.#draw();
  }

  #typeWindow() {
    if (this.fields.every((field) => !field.value.trim())) return this.page.change({ window: "" });
    const ends = this.fields.map((field, place) => (field.value.trim() ? numberIn(field) : WHOLE_LOG[place]));
    if (!ends.includes(null)) this.page.change({ window: ends.join() });
  }
}
