// One of the server's charts, drawn by Plotly. A zoom lasts until it is reset, whatever the sliders do.

import { button, element } from "./dom.js";
import { legendItems } from "./legend.js";

const AXES = ["xaxis", "yaxis"];
const ZOOM_STEP = 2;
const FAINT_LINE = { color: "#b6bdc6", width: 1.6 };
const MOST_STRETCH = 3; // a previous curve may widen the vertical range this many times
const AXIS_STYLE = {
  gridcolor: "#eceff2",
  linecolor: "#9aa3ad",
  showline: true,
  zeroline: false,
  exponentformat: "power",
  hoverformat: ".5~g",
};

export const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };

export function styled(layout, area, margin) {
  const axis = (name) => {
    const given = structuredClone(layout[name]); // Plotly writes into its layout
    return { ...AXIS_STYLE, ...given, title: { ...given.title, font: { size: 12 }, standoff: 6 } };
  };
  return {
    ...layout,
    xaxis: axis("xaxis"),
    yaxis: axis("yaxis"),
    width: area.clientWidth,
    height: area.clientHeight,
    margin,
    showlegend: false,
    hovermode: "closest",
    hoverlabel: { namelength: -1 },
    font: { family: getComputedStyle(area).fontFamily, size: 12, color: "#39424e" },
  };
}

function faintCurves(chart) {
  const isCurve = (trace) => trace.mode === "lines" && !trace.fill && (trace.line.dash ?? "solid") === "solid";
  return chart.data.filter(isCurve).map(({ x, y }) => ({ x, y, mode: "lines", name: "previous", line: FAINT_LINE }));
}

function widened(range, other) {
  const both = [Math.min(range[0], other[0]), Math.max(range[1], other[1])];
  return both[1] - both[0] <= MOST_STRETCH * (range[1] - range[0]) ? both : range;
}

export class Plot {
  #zoom = {};
  #isListening = false;

  constructor(key) {
    this.chart = null;
    this.previous = null;
    this.isOutdated = false;
    this.title = element("span", { className: "title" });
    this.area = element("div", { className: "area", role: "img" });
    this.message = element("p", { className: "message" });
    this.legend = element("div", { className: "legend" });
    this.reset = button("Reset", "Reset the zoom", () => this.unzoom());
    const zoomIn = button("+", "Zoom in", () => this.#scale(1 / ZOOM_STEP));
    const zoomOut = button("−", "Zoom out", () => this.#scale(ZOOM_STEP));
    const caption = element("figcaption", {}, this.title, this.reset, zoomIn, zoomOut);
    this.element = element("figure", { id: `plot-${key}` }, caption, this.area, this.message, this.legend);
  }

  show(chart) {
    const titles = (each) => AXES.map((axis) => each?.layout[axis]?.title?.text).join();
    if (titles(chart) !== titles(this.chart)) this.#zoom = {};
    this.chart = chart;
    this.isOutdated = true;
    this.area.ariaBusy = "true"; // which hides the old curves until the new ones are drawn
    this.title.textContent = this.area.ariaLabel = chart.title ?? "";
    this.message.textContent = chart.message ?? "";
    const previous = this.previous ? [{ label: "previous", line: FAINT_LINE }] : [];
    this.legend.replaceChildren(...legendItems([...chart.legend, ...previous]));
  }

  draw() {
    this.isOutdated = false;
    this.area.ariaBusy = "false";
    const hasColourBar = this.chart.data.some((trace) => trace.marker?.colorbar);
    const margin = { l: 58, r: hasColourBar ? 80 : 12, t: 6, b: 40 };
    const layout = styled(this.chart.layout, this.area, margin);
    const rangeBefore = this.previous?.layout.yaxis?.range;
    if (rangeBefore && layout.yaxis.range && !layout.yaxis.scaleanchor) {
      layout.yaxis.range = widened(layout.yaxis.range, rangeBefore);
    }
    for (const [axis, range] of Object.entries(this.#zoom)) {
      Object.assign(layout[axis], { range: [...range], dtick: undefined });
    }
    this.reset.hidden = !Object.keys(this.#zoom).length;
    Plotly.react(this.area, [...(this.previous ? faintCurves(this.previous) : []), ...this.chart.data], layout, CONFIG);
    this.#listen();
  }

  unzoom() {
    this.#zoom = {};
    this.draw();
  }

  remove() {
    Plotly.purge(this.area);
    this.element.remove();
  }

  #listen() {
    if (this.#isListening) return;
    this.#isListening = true;
    this.area.on("plotly_relayout", () => this.#scale(1));
    this.area.on("plotly_doubleclick", () => this.unzoom());
  }

  #scale(factor) {
    for (const axis of AXES) {
      const [low, high] = this.area.layout[axis].range;
      const middle = (low + high) / 2;
      this.#zoom[axis] = [low, high].map((end) => middle + (end - middle) * factor);
    }
    this.draw();
  }
}
