// Finding and making elements. Strings become text nodes, so a user's text stays text.

export function byId(id) {
  return document.getElementById(id);
}

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(text, description, onclick) {
  return element("button", { type: "button", title: description, ariaLabel: description, onclick }, text);
}

// Only for the HTML that the server wrote, in which it has escaped every text.
// A part that has not changed stays, and so does not flicker.
export function showParts(container, parts) {
  const old = [...container.children];
  const kept = parts.map((html, place) =>
    old[place]?.source === html ? old[place] : element("div", { innerHTML: html, source: html }),
  );
  old.filter((part) => !kept.includes(part)).forEach((part) => part.remove());
  kept.forEach((part, place) => {
    if (container.children[place] !== part) container.insertBefore(part, container.children[place] ?? null);
  });
}
