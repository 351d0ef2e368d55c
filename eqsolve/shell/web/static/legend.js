// A plot's legend, in HTML, where it can wrap and never covers a curve.

import { element } from "./dom.js";

const SVG = "http://www.w3.org/2000/svg";
const DASHES = { dash: "5 3", dot: "1.5 2.5", dashdot: "6 2 1.5 2" };
const MARKERS = {
  circle: "M7 7a4 4 0 1 0 8 0a4 4 0 1 0 -8 0",
  diamond: "M11 2l5 5l-5 5l-5 -5z",
  "x-thin": "M7 3l8 8M15 3l-8 8",
  "cross-thin": "M11 2v10M6 7h10",
};

function drawn(tag, attributes) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function swatch({ line, marker, fillcolor, opacity = 1 }) {
  const picture = drawn("svg", { width: 22, height: 14, opacity, "aria-hidden": true });
  if (fillcolor) {
    picture.append(drawn("rect", { width: 22, height: 14, fill: fillcolor }));
  } else if (line) {
    const dashes = DASHES[line.dash] ?? "none";
    picture.append(drawn("path", { d: "M0 7h22", stroke: line.color, "stroke-width": 2, "stroke-dasharray": dashes }));
  }
  if (marker) {
    const outline = { stroke: marker.line?.color ?? marker.color, "stroke-width": 1.4 };
    picture.append(drawn("path", { d: MARKERS[marker.symbol] ?? MARKERS.circle, fill: marker.color, ...outline }));
  }
  return picture;
}

export function legendItems(entries) {
  return entries.map((entry) => element("span", {}, swatch(entry), entry.label));
}
