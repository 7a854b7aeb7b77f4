import assert from "node:assert/strict";
import { test } from "node:test";
import {
  bytes,
  percent,
  printable,
} from "../../main/resources/io/ringcache/master/control/console/ui/format.js";

test("nearly none and nearly all are not rounded to none and all", () => {
  assert.deepEqual([0, 0.001, 0.678, 0.999, 1].map(percent), ["0%", "<1%", "68%", "99%", "100%"]);
});

test("a size has at most three digits", () => {
  assert.deepEqual([0, 999, 1023, 1536, 2 ** 28].map(bytes), [
    "0 B",
    "999 B",
    "0.999 KiB",
    "1.5 KiB",
    "256 MiB",
  ]);
});

test("characters that hide or reorder text are spelt out, and others are kept", () => {
  assert.equal(
    printable("a\u0000\n\u202e\u200b é 鍵 👩‍💻"),
    "a\\u0000\\u000a\\u202e\\u200b é 鍵 👩‍💻",
  );
});
