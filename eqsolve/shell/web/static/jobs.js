// Asking the server. A job's answer is lines of JSON: its progress, and then a reply or an error.

const PATIENCE_MS = 600; // a younger job is left to finish, since ending one costs a worker
const NO_SERVER = "The command that serves this page has stopped. Start it again, and reload.";

export class Failure extends Error {
  constructor({ error, line, column, status }) {
    super(error);
    Object.assign(this, { line, column, status });
  }
}

export async function post(path, type, body, signal) {
  let response;
  try {
    response = await fetch(path, { method: "POST", headers: { "Content-Type": type }, body, signal });
  } catch {
    throw new Failure({ error: NO_SERVER });
  }
  if (!response.ok) throw new Failure({ error: await response.text(), status: response.status });
  return response;
}

async function* messagesOf(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const { done, value } = await reader.read().catch(() => ({ done: true }));
    if (done) return;
    const lines = (unfinished + value).split("\n");
    unfinished = lines.pop();
    yield* lines.map((line) => JSON.parse(line));
  }
}

export async function run(task, state, { signal, onProgress } = {}) {
  const response = await post(`/job/${task}`, "application/json", JSON.stringify(state), signal);
  for await (const message of messagesOf(response)) {
    if ("reply" in message) return message.reply;
    if ("error" in message) throw new Failure(message);
    onProgress?.(message);
  }
  throw new Failure({ error: NO_SERVER });
}

// Runs a task for the newest state. One job is listened to at a time, so answers arrive in order.
export class Newest {
  #running = null;
  #next = null;

  constructor(task, listener) {
    this.task = task;
    this.listener = listener;
  }

  get isBusy() {
    return this.#running !== null;
  }

  ask(state) {
    this.#next = state;
    if (!this.isBusy || this.#running.isSlow) this.#startNext();
  }

  cancel() {
    this.#next = null;
    this.#running?.stop.abort();
    this.#running = null;
  }

  async #startNext() {
    const state = this.#next;
    this.cancel();
    const job = { stop: new AbortController(), isSlow: false };
    this.#running = job;
    setTimeout(() => this.#losePatience(job), PATIENCE_MS);
    const onProgress = (message) => job === this.#running && this.listener.onProgress?.(message);
    const outcome = await run(this.task, state, { signal: job.stop.signal, onProgress }).catch((error) => error);
    if (job !== this.#running) return;
    this.#running = null;
    if (this.#next) this.#startNext();
    if (!(outcome instanceof Error)) this.listener.onReply(outcome, state);
    else if (!this.isBusy) this.listener.onFailure(outcome, state);
  }

  #losePatience(job) {
    job.isSlow = true;
    if (job === this.#running && this.#next) this.#startNext();
  }
}
