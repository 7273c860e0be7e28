import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import * as gluster from "../../../provider";
import { connectionSettings } from "../../../provider/config";
import { argumentShape } from "../../../provider/lifecycle/arguments";
import { lifecycleOf, lifecycles } from "../../../provider/registry";
import { manualFile, partsOf, readReference, withReference } from "../../../tools/resource-reference";

const reference = readReference();
const manual = readFileSync(manualFile, "utf8");

test("the manual's reference is what the doc comments say", () => {
  expect(manual, "run: npm run build && node dist/tools/resource-reference.js").toBe(withReference(manual, reference));
});

test("the reference has everything that the package exports, and that is every resource", () => {
  const names = (entries) => entries.map(({ name }) => name);
  expect(names(reference.resources).sort()).toEqual(lifecycles.map(({ kind }) => kind).sort());
  const lookups = names(reference.lookups).flatMap((name) => [name, `${name}Output`]);
  expect(Object.keys(gluster).sort()).toEqual([...names(reference.resources), ...lookups].sort());
});

test("each setting in the manual is read from its key and from its variable", () => {
  const rows = [...manual.matchAll(/^\| `gluster:(\w+)` \| `(\w+)` \|/gm)];
  expect(rows).not.toEqual([]);
  const values = { caFile: "/ca.crt", insecure: true, apiVersion: 4 };
  const settings = Object.fromEntries(rows.map(([, field]) => [field, values[field] ?? field]));
  const env = Object.fromEntries(rows.map(([, field, variable]) => [variable, String(settings[field])]));
  expect(connectionSettings((key) => settings[key.replace("gluster:", "")], {})).toEqual(settings);
  expect(connectionSettings(() => undefined, env)).toEqual(settings);
});

describe.each(reference.resources)("$name", ({ name, args }) => {
  const lifecycle = lifecycleOf(name);
  const shape = argumentShape(lifecycle);
  // BrickSet's constructor works its other arguments out from `volume`.
  const documented = args.filter((argument) => argument.name !== "volume");
  const derived = name === "BrickSet" ? ["name", "volumeId", "clusterId", "setSize"] : [];

  test("documents exactly the arguments that it takes", () => {
    expect([...documented.map((argument) => argument.name), ...derived].sort()).toEqual(Object.keys(shape).sort());
  });

  test("says truly which arguments are required, their defaults, and which replace", () => {
    for (const argument of documented) {
      const { fallback, change } = partsOf(argument);
      const absent = shape[argument.name].safeParse(undefined);
      expect(fallback === "required", argument.name).toBe(!argument.optional);
      expect(absent.success || argument.name === "name", argument.name).toBe(argument.optional);
      expect(change.startsWith("replaces"), argument.name).toBe(lifecycle.replaces?.includes(argument.name) ?? false);
      const literal = /^`(true|false|\d+|"")`/.exec(fallback)?.[1];
      if (literal && absent.data !== undefined) expect(absent.data, argument.name).toEqual(JSON.parse(literal));
    }
  });
});
