// The page of eqsolve.

import { Constants } from "./constants.js";
import { Page } from "./page.js";

const RIVALS = ["sweep", "compare", "exact"]; // one of these at a time

class EquationsPage extends Page {
  constants = new Constants(this);

  forget() {
    this.constants.clear();
  }

  changesFor(key, value) {
    const changes = { [key]: value };
    if (value && RIVALS.includes(key)) {
      for (const rival of RIVALS) changes[rival] ??= "";
    }
    if (key === "text") changes.sweep = ""; // its constant may be gone, and its button with it
    return changes;
  }

  showInputs() {
    super.showInputs();
    this.constants.showInputs();
  }

  showAnswer(reply, state) {
    this.constants.showAnswer(reply);
    super.showAnswer(reply, state);
  }
}

new EquationsPage().start();
