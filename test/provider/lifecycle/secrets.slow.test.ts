import { describe, expect, test } from "vitest";
import { SECRET_ARGUMENTS } from "../../../provider/lifecycle/secrets";
import { lifecycles } from "../../../provider/registry";
import { drift, envOf, exported, secret } from "../../cli/support";
import { profiles } from "../../support/console";
import { Managed, unsealed, withProvider } from "../../support/managed";
import { testPool } from "../../support/pool";
import { table, tablePool } from "./table";

// Every text with this word in it is given as a secret.
const HUSH = /hush/i;
const isRecord = (value) => value instanceof Object && !Array.isArray(value);
const isSealed = (value) => isRecord(value) && "4dabf18193072939515e22adb298388d" in value;
const mapValues = (record, change) =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));
const seal = (value) => secret({ value });

function asDeclared(value) {
  return isRecord(value) ? mapValues(value, asDeclared) : HUSH.test(JSON.stringify(value) ?? "") ? seal(value) : value;
}

/** Pulumi's `annotateSecrets`. test/e2e/secrets.test.ts checks this model against the real CLI. */
function annotated(output, input) {
  if (isSealed(output)) return output;
  if (isSealed(input)) return seal(output);
  return isRecord(output) && isRecord(input) ? mapValues(output, (value, key) => annotated(value, input[key])) : output;
}

const inPlain = (value) => JSON.stringify(value, (_, each) => (isSealed(each) ? "[encrypted]" : each)) ?? "";

/** A resource whose state has its secrets marked as Pulumi marks them, with all that the provider has said of it. */
class Watched {
  state: any = {};
  readonly said: string[] = [];

  constructor(readonly resource: Managed) {}

  /** Resolves to whether it succeeded. */
  async run(command: "up" | "refresh" | "destroy", args?) {
    const saving =
      (write) =>
      async (...call) => {
        const inputs = asDeclared(call.at(-1));
        try {
          const result = await write(...call);
          this.state = { inputs, outputs: annotated(result.outs, inputs) };
          return result;
        } catch (error) {
          if (error.id)
            this.state = { inputs: this.state.inputs ?? inputs, outputs: annotated(error.properties, inputs) };
          this.said.push(...(error.reasons ?? []));
          throw error;
        }
      };
    const reading =
      (read) =>
      async (...call) => {
        const live = await read(...call);
        const { inputs, outputs } = this.state;
        if (live.id)
          this.state = {
            inputs: live.inputs ? annotated(live.inputs, inputs) : inputs,
            outputs: annotated(live.props, outputs),
          };
        return live;
      };
    const work = (p) => {
      const watched = { ...p, create: saving(p.create), update: saving(p.update), read: reading(p.read) };
      return command === "up" ? this.resource.up(args, watched) : this.resource[command](watched);
    };
    const failure = await withProvider(this.resource.server, work, { lines: this.said }).then(
      () => {},
      (error) => error,
    );
    if (failure) this.said.push(failure.message);
    expect(inPlain(this.state), `state after ${command}`).not.toMatch(HUSH);
    expect(this.said.join("\n"), `output of ${command}`).not.toMatch(HUSH);
    return !failure;
  }

  async expectDriftSilent() {
    const stored = JSON.parse(JSON.stringify(this.state), (_, each) =>
      isSealed(each) ? secret({ plaintext: JSON.stringify(unsealed(each)) }) : each,
    );
    const state = await exported([{ ...this.resource, ...stored }]);
    for (const format of ["text", "json"]) {
      const { out, err } = await drift(state, envOf(this.resource.server), "--format", format);
      expect(out + err, `drift as ${format}`).not.toMatch(HUSH);
    }
  }
}

/** From the request with this number on, the console fails two calls with all their retries. Gives whether it got there. */
function failFrom(server, first: number, recovers: boolean) {
  let count = 0;
  const match = ({ method }) => (!recovers || method !== "GET") && count++ >= first;
  server.faults.inject({
    kind: "unavailable",
    match: (request) => !/api\/?$/.test(request.path) && match(request),
    times: 8,
  });
  return () => {
    server.faults.clear();
    return count > first;
  };
}

const secretsOf = (kind: string) =>
  SECRET_ARGUMENTS.filter((key) => key in lifecycles.find((each) => each.kind === kind).schema.shape);

/** A first declaration, and an edit that drops one secret, makes another public and adds a third. */
function editions(key: string, n: number) {
  if (key === "options") {
    return [
      { "user.token": `hush_old${n}`, "user.kept": `hush-was${n}`, "auth.allow": "hush.example.com" },
      { "user.kept": "public", [`user.new${n}`]: `Hush_New${n}`, group: "nl-cache" },
    ];
  }
  if (key === "bondOptions") return [{ mode: "4", primary: `hush${n}` }, { mode: "4" }];
  return key === "rootPassword" ? [`hush-root${n}`, undefined] : [`Hush text ${n}`, "public"];
}

describe.each(table.filter(({ kind }) => secretsOf(kind).length > 0))("a secret of a $kind stays secret", (row) => {
  const declare = (args, n, edition) => ({
    ...args,
    ...Object.fromEntries(secretsOf(row.kind).map((key) => [key, editions(key, n)[edition]])),
  });

  test.each([
    ["the console refuses writes", true],
    ["the console goes away", false],
  ])("at each point of its life where %s", async (_, recovers) => {
    const pool = await tablePool("guide");
    const { args } = await row.subject(pool, 1);
    const watched = new Watched(new Managed(pool.server, row.kind));
    let failures = 0;
    /** Fails the command at its first request, then at its second, and so on until it gets through. */
    const sweep = async (command, edit, after = async () => {}) => {
      for (let point = 0; ; point++) {
        const mend = failFrom(pool.server, point, recovers);
        const isDone = await watched.run(command, edit?.(point));
        if (!mend() || isDone) return expect(isDone, watched.said.at(-1)).toBe(true);
        failures++;
        if (watched.resource.id) await after();
      }
    };

    await sweep("up", () => ({ ...declare(args, 0, 0), adopt: true }));
    await sweep(
      "up",
      (point) => declare(args, point, 1),
      async () => {
        await watched.expectDriftSilent();
        await watched.run("refresh");
        await watched.expectDriftSilent();
        expect(await watched.run("up", declare(args, 0, 0)), watched.said.at(-1)).toBe(true);
      },
    );
    await watched.run("up", { ...declare(args, 0, 0), ...(row.kind === "Volume" && { deletionProtection: false }) });
    await sweep("destroy", undefined);
    expect(failures).toBeGreaterThan(2);
  });
});

describe.each(profiles)("on %s", (profile) => {
  async function volumeWith(options) {
    const pool = await testPool({ profile });
    const v = pool.declare();
    const watched = new Watched(v.resource);
    expect(await watched.run("up", v.args("a1", { options }))).toBe(true);
    return { ...pool, v, watched, up: (next) => watched.run("up", v.args("a1", { options: next })) };
  }

  test("a secret option that a refused edit drops stays secret, and the next edit still finds it", async () => {
    const { watched, up, v } = await volumeWith({ "user.token": "hush-token", "auth.allow": "hush.example.com" });
    expect(await up({ "performance.cachesize": "1GB" })).toBe(false);
    await watched.run("refresh");
    await watched.expectDriftSilent();
    expect(await up({ group: "nl-cache" })).toBe(true);
    expect((await v.inGluster()).options.has("auth.allow")).toBe(false);
  });

  test("somebody else's value that a failed edit has replaced is encrypted too", async () => {
    const { up, v } = await volumeWith({});
    await v.handle().setOptions({ "user.token": "hush-theirs" });
    expect(await up({ "user.token": "hush-ours", "performance.cachesize": "1GB" })).toBe(false);
  });

  test.each(["Hush_Value", "Hush'quoted'é", "12,hush-item"])(
    "a value that Gluster echoes is hidden: %s",
    async (value) => {
      const { up, watched } = await volumeWith({});
      expect(await up({ "performance.readdir-ahead": value })).toBe(false);
      expect(watched.said.at(-1)).toMatch(/readdir-ahead.*\[value\]/);
    },
  );

  test.each(["hush`id`", "hush\nline", `hush${"x".repeat(9000)}`])(
    "a value that preview refuses is not quoted (%#)",
    async (value) => {
      const { up } = await volumeWith({});
      expect(await up({ "auth.allow": value })).toBe(false);
    },
  );
});

test("a secret that a built-in object cannot take is not quoted", async () => {
  const { server } = await testPool();
  expect(
    await new Watched(new Managed(server, "Tag")).run("up", { name: "root", description: "hush", adopt: true }),
  ).toBe(false);
});
