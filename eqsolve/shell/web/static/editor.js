// A text area over a copy of its text. The copy gives it its height, and carries the mark of an error.

import { element } from "./dom.js";

const TOKEN = /^(?:[\p{L}\p{N}_.]+|.)/u;

function marked(line, column) {
  const characters = [...line]; // the server counts characters, not UTF-16 units
  const before = characters.slice(0, column - 1).join("");
  const rest = characters.slice(column - 1).join("");
  const token = rest.match(TOKEN)?.[0] ?? "";
  return [before, element("mark", {}, token || " "), rest.slice(token.length)];
}

export class Editor {
  constructor(area) {
    this.area = area;
    this.copy = element("div", { className: "copy", ariaHidden: "true" });
    area.before(this.copy);
  }

  mark({ line, column } = {}) {
    const rows = this.area.value.split("\n").map((text, place) => {
      if (place + 1 !== line) return element("div", {}, text);
      return element("div", { className: "faulty" }, ...(column ? marked(text, column) : [text]));
    });
    this.copy.replaceChildren(...rows);
    this.area.ariaInvalid = String(Boolean(line));
  }
}
