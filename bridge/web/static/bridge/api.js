// Requests to the bridge.

import { on, tell } from "./known.js";

// Milliseconds. A browser would queue a command for as long as it takes, and then switch something
// long after it was meant; and all news waits for a snapshot.
const PATIENCE = {
  set: 3000,
  blink: 8000,
  session: 8000,
  status: 8000,
  catalogue: 8000,
  house: 8000,
  state: 8000,
};
const SWITCHING = ["set", "blink"];

let clockOffset = 0;

/** The bridge's clock, by which it refuses a command that arrives after we have given up. */
export function setClock({ clock }) {
  clockOffset = clock - performance.now() / 1000;
}

export class Refusal extends Error {
  constructor(message, data = {}) {
    super(message);
    this.data = data;
  }
}

/** The answer's data, or a Refusal. */
export function ask(name, body = {}) {
  const headers = { "Content-Type": "application/json" };
  if (SWITCHING.includes(name)) {
    headers["X-Not-After"] = (performance.now() + PATIENCE[name]) / 1000 + clockOffset;
  }
  return request(name, { method: "POST", headers, body: JSON.stringify(body) });
}

/** As `ask`, for a request that reports while it runs. */
export async function follow(name, body, report) {
  const transaction = Math.random().toString(36).slice(2);
  const listening = new AbortController();
  on("progress", (news) => news.transaction === transaction && report(news), listening.signal);
  try {
    return await ask(name, { ...body, transaction });
  } finally {
    listening.abort();
  }
}

export async function request(name, options) {
  let response, answer;
  try {
    const signal = PATIENCE[name] && AbortSignal.timeout(PATIENCE[name]);
    response = await fetch(`api/${name}`, { ...options, signal });
    answer = await response.json();
  } catch {
    throw new Refusal("the bridge did not answer; see that it runs and can be reached");
  }
  if (response.status === 401 && name !== "login") tell("expired");
  if (answer.status !== "ok") throw new Refusal(answer.error, answer.data);
  return answer.data;
}

/** For a `catch`: a refusal may pass where the page asks again anyway. A bug may not. */
export function unlessRefused(error) {
  if (!(error instanceof Refusal)) throw error;
}

/** Runs a task now, and again after each pause, while the page is in sight. */
export async function repeat(task, seconds, signal) {
  while (!signal?.aborted) {
    if (!document.hidden) await task().catch(unlessRefused);
    await new Promise((resume) => setTimeout(resume, 1000 * seconds));
  }
}
