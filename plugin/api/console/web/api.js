// Calls to the daemon, through its JSON gateway.

/** A stream sends an empty line every five seconds, so one that is silent for longer is dead. */
const SILENCE_MS = 15000;

export class ApiError extends Error {
  /** @param {{code: string, message: string}} error */
  constructor(error) {
    super(error.message);
    this.code = error.code;
  }
}

/** @param {string} method @param {object} request @param {AbortSignal} [signal] */
async function post(method, request, signal) {
  const response = await fetch(`${location.origin}/api/lightpath.v1.${method}`, {
    method: "POST", headers: { "Content-Type": "application/json" },
    body: JSON.stringify(request), signal,
  });
  if (!response.ok) throw new ApiError((await response.json()).error);
  return response;
}

/** @param {string} method Such as "NetworkService/GetNetwork". @returns {Promise<any>} */
export async function call(method, request = {}) {
  return (await post(method, request)).json();
}

/** @param {string} method @param {object} request @returns {AsyncGenerator<any>} */
export async function* stream(method, request) {
  const stopper = new AbortController();
  let timer = setTimeout(() => stopper.abort(), SILENCE_MS);
  try {
    const { body } = await post(method, request, stopper.signal);
    if (!body) return;
    const reader = body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let piece; !(piece = await reader.read()).done;) {
      clearTimeout(timer);
      timer = setTimeout(() => stopper.abort(), SILENCE_MS);
      const lines = (rest + piece.value).split("\n");
      rest = lines.pop() ?? "";
      for (const line of lines.filter(Boolean)) {
        const { result, error } = JSON.parse(line);
        if (error) throw new ApiError(error);
        yield result;
      }
    }
  } finally {
    clearTimeout(timer);
    stopper.abort();
  }
}

/**
 * Every page of a list.
 * @param {string} method
 * @param {string} field
 * @returns {Promise<any[]>}
 */
export async function list(method, field, request = {}) {
  const all = [];
  let page_token = "";
  do {
    const page = await call(method, { ...request, page_size: 1000, page_token });
    all.push(...page[field]);
    page_token = page.next_page_token;
  } while (page_token);
  return all;
}

/**
 * Every message of a stream that ends.
 * @param {string} method
 * @param {object} request
 */
export async function gather(method, request) {
  const all = [];
  for await (const message of stream(method, request)) all.push(message);
  return all;
}

/** @returns {Promise<Session>} */
export async function session() {
  const response = await fetch(`${location.origin}/session`);
  if (!response.ok) throw new ApiError((await response.json()).error);
  return response.json();
}

/**
 * Makes a job that runs once at a time however often it is asked for, and rests in proportion to
 * how long it took, so that a large network keeps neither the page nor the daemon busy. If it
 * fails, it is tried again.
 * @param {() => Promise<void>} job
 */
export function paced(job) {
  let wanted = false, running = false;
  return async () => {
    wanted = true;
    if (running) return;
    for (running = true; wanted;) {
      wanted = false;
      const start = performance.now();
      const failed = await job().then(() => false, () => true);
      wanted ||= failed;
      await new Promise((wake) => setTimeout(wake, failed ? 2000 : 100 + 3 * (performance.now() - start)));
    }
    running = false;
  };
}
