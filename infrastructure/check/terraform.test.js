import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { convertFiles, parse } from "@cdktf/hcl2json";
import { referenceProblems } from "./references.js";

const pathOf = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
const folders = {
  bootstrap: await convertFiles(pathOf("terraform/bootstrap")),
  cluster: await convertFiles(pathOf("terraform/cluster")),
};
const makefile = readFileSync(pathOf("Makefile"), "utf8");

for (const [name, configuration] of Object.entries(folders)) {
  test(`in ${name} every name is declared, and every variable is used`, () => {
    assert.ok(configuration.resource);
    assert.deepEqual(referenceProblems(configuration), []);
  });

  test(`${name} has the same default name and region as the Makefile`, () => {
    assert.equal(configuration.variable.name[0].default, makefile.match(/^NAME \?= (.*)/m)[1]);
    assert.equal(configuration.variable.region[0].default, makefile.match(/^REGION \?= (.*)/m)[1]);
  });
}

test("a misspelt name is found", async () => {
  const text = `
    variable "size" {}
    resource "aws_vpc" "main" {
      tags = { a = "x-\${var.sise}", b = [for id in aws_subnet.gone : id], c = data.aws_region.here.name }
    }`;
  assert.deepEqual(referenceProblems(await parse("wrong.tf", text)), [
    "var.sise is not declared",
    "aws_subnet.gone is not declared",
    "data.aws_region.here is not declared",
    "var.size is not used",
  ]);
});

test("the cluster has every output that the Makefile reads", () => {
  const read = new Set([...makefile.matchAll(/call output,(\w+)/g)].map((match) => match[1]));
  assert.ok(read.size > 0);
  assert.deepEqual([...read].filter((name) => !folders.cluster.output[name]), []);
});
