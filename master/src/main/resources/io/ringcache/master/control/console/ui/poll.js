import { call } from "./api.js";

const PAUSE_MILLIS = 1000;
const TIMEOUT_MILLIS = 3000;

/**
 * Reads a route again and again, one call at a time.
 *
 * @template T
 * @param {string} path
 * @param {(body: T) => void} show
 * @param {(error: unknown) => void} fail also told if `show` throws, so that no old state stays up
 */
export async function poll(path, show, fail) {
  for (;;) {
    try {
      show(/** @type {T} */ ((await call("GET", path, { timeoutMillis: TIMEOUT_MILLIS })).body));
    } catch (error) {
      fail(error);
    }
    await new Promise((resume) => setTimeout(resume, PAUSE_MILLIS));
  }
}
