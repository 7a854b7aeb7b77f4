// Calls to the master that served the page, with the token of this tab.

const TOKEN_ITEM = "ringcache-token";
const TIMEOUT_MILLIS = 30_000;

/** A refusal, or with status 0, no answer. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @type {(error: unknown, status: number) => boolean} */
export const hasStatus = (error, status) => error instanceof ApiError && error.status === status;

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

let token = storage()?.getItem(TOKEN_ITEM) ?? "";

export const currentToken = () => token;

/** @param {string} next empty for none */
export function keepToken(next) {
  token = next;
  storage()?.setItem(TOKEN_ITEM, next);
}

/**
 * @template T
 * @param {string} method
 * @param {string} path
 * @param {{json?: object, headers?: Record<string, string>, token?: string, timeoutMillis?: number}} options
 * @returns {Promise<{body: T, headers: Headers}>}
 */
export async function call(method, path, options = {}) {
  const headers = { ...options.headers, ...authorization(options.token ?? token) };
  const signal = AbortSignal.timeout(options.timeoutMillis ?? TIMEOUT_MILLIS);
  const json = options.json ? JSON.stringify(options.json) : null;
  let response;
  let text;
  try {
    response = await fetch(path, { method, headers, body: json, signal, cache: "no-store" });
    text = await response.text();
  } catch {
    const cause = signal.aborted
      ? "the master did not answer in time"
      : "the master cannot be reached";
    throw new ApiError(0, method === "GET" ? cause : `${cause}; the change may have been made`);
  }
  const body = parsed(text);
  if (!response.ok || body === null) {
    throw new ApiError(
      response.status,
      body?.error ?? `an unexpected answer, with status ${response.status}`,
    );
  }
  return { body, headers: response.headers };
}

/**
 * A proxy may answer with a page of its own.
 *
 * @param {string} text
 */
function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/**
 * A header takes one character for each byte.
 *
 * @param {string} secret
 * @returns {Record<string, string>}
 */
function authorization(secret) {
  const utf8 = String.fromCharCode(...new TextEncoder().encode(secret));
  return secret ? { Authorization: `Bearer ${utf8}` } : {};
}

/** A browser may forbid storage; the token then lasts until the page is reloaded. */
function storage() {
  try {
    return sessionStorage;
  } catch {
    return null;
  }
}
