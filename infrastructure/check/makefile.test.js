// Runs the Makefile in a copy of the project, with programs that only note how they were called.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, test } from "node:test";
import { fileURLToPath } from "node:url";

const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
const REPOSITORY = "registry.example/ringcache";
const RECORDER = `#!/bin/bash
call="\${0##*/} $*"
echo "$call" >>"$NOTES/calls"
case $call in
  "aws sts"*) echo "\${ACCOUNT-123456789012}" ;;
  "aws eks list-clusters"*) printf 'CLUSTERS\\t%s\\n' "\${CLUSTER-ringcache}" ;;
  *"output -raw repository_url") echo ${REPOSITORY} ;;
  *"output -raw cluster_name") echo ringcache ;;
  *"get secret"*) echo "\${SECRET-}" ;;
  *"create secret"*) for each; do [[ $each != --from-file=* ]] || echo "$(<"\${each##*=}")"; done >"$NOTES/tokens" ;;
esac
`;

let copy;

beforeEach(() => {
  copy = fs.mkdtempSync(join(tmpdir(), "ringcache-make-"));
  for (const part of ["infrastructure/Makefile", "infrastructure/kubernetes", "monitoring", "nginx"]) {
    fs.cpSync(join(PROJECT, part), join(copy, part), { recursive: true });
  }
  fs.mkdirSync(join(copy, "bin"));
  for (const program of ["aws", "docker", "kubectl", "terraform"]) {
    fs.writeFileSync(join(copy, "bin", program), RECORDER, { mode: 0o755 });
  }
  fs.writeFileSync(join(copy, "calls"), "");
});

afterEach(() => fs.rmSync(copy, { recursive: true }));

const linesOf = (name) => fs.readFileSync(join(copy, name), "utf8").split("\n").filter(Boolean);

function make(words, { input = "", ...settings } = {}) {
  const { status, stdout, stderr } = spawnSync("make", words.split(" "), {
    cwd: join(copy, "infrastructure"),
    env: { PATH: `${copy}/bin:${process.env.PATH}`, NOTES: copy, ...settings },
    input,
    encoding: "utf8",
  });
  return { status, output: stdout + stderr, calls: linesOf("calls").join("\n") };
}

test("init uses the bucket that bootstrap made", () => {
  const { calls } = make("bootstrap init REGION=eu-west-1");
  assert.match(calls, /bootstrap apply -var state_bucket=ringcache-state-eu-west-1-123456789012$/m);
  assert.match(calls, /bucket=ringcache-state-eu-west-1-123456789012 -backend-config=region=eu-west-1$/m);
});

test("without AWS credentials Terraform is not run", () => {
  const { output, calls } = make("apply", { ACCOUNT: "" });
  assert.match(output, /no AWS account/);
  assert.doesNotMatch(calls, /terraform/);
});

test("build-push builds for the workers' processor and pushes that tag", () => {
  const { calls } = make("build-push TAG=v7");
  assert.match(calls, /docker build --platform linux\/amd64 --tag registry.example\/ringcache:v7 /);
  assert.match(calls, /--password-stdin registry.example$.*docker push registry.example\/ringcache:v7$/ms);
});

test("deploy runs the pushed image, also if its tag looks like a number", () => {
  assert.equal(make("deploy TAG=1234e56").status, 0);
  const manifests = execFileSync("kubectl", ["kustomize", join(copy, "infrastructure/kubernetes/release")]);
  const image = `image: ${REPOSITORY}:1234e56`;
  assert.deepEqual(String(manifests).match(/image: .*ringcache.*/g), [image, image]);
});

test("deploy touches only the context that connect made", () => {
  const { calls } = make("connect deploy TAG=v7");
  const contexts = [...calls.matchAll(/^kubectl (\S+ \S+)/gm)].map((match) => match[1]);
  assert.deepEqual([...new Set(contexts)], [`--context ${calls.match(/--alias (\S+)/)[1]}`]);
});

test("secrets are all different, and are neither shown nor passed as arguments", () => {
  const { output, calls } = make("secrets");
  const tokens = new Set(linesOf("tokens"));
  assert.equal(tokens.size, 4);
  for (const token of tokens) {
    assert.match(token, /^[0-9a-f]{48}$/);
    assert.ok(!(output + calls).includes(token));
  }
});

test("secrets that exist are kept", () => {
  const { status, calls } = make("secrets", { SECRET: "secret/ringcache" });
  assert.equal(status, 0);
  assert.doesNotMatch(calls, /create/);
});

for (const input of ["", "\n", "yes\n"]) {
  test(`destroy does nothing if the answer is ${JSON.stringify(input)}`, () => {
    const { status, calls } = make("destroy", { input });
    assert.notEqual(status, 0);
    assert.equal(calls, "");
  });
}

test("destroy deletes the load balancer before its network", () => {
  const { calls } = make("destroy", { input: "ringcache\n" });
  assert.match(calls, /delete namespace cache.*cluster destroy/s);
});

test("destroy also clears up after an apply that never made the cluster", () => {
  const { calls } = make("destroy", { input: "ringcache\n", CLUSTER: "ringcache-other" });
  assert.doesNotMatch(calls, /kubectl/);
  assert.match(calls, /cluster destroy/);
});
