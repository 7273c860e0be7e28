import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { describe, expect, onTestFinished, test } from "vitest";
import { UNKNOWN } from "../../../provider/lifecycle/unknown";
import { parseCheckpoint, readCheckpoint } from "../../../provider/pulumi/checkpoint";
import { findCommand, psProcess, readCommand, scopeOf, windowsArguments } from "../../../provider/pulumi/command";
import { engineAddress } from "../../../provider/pulumi/engine";
import { SharedBoard } from "../../../provider/pulumi/shared-board";

const built = (file) => JSON.stringify(resolve("dist/provider/pulumi", file));

/** Starts Node with a script, and resolves once that has printed a line. */
async function started(script, options = {}, args = []) {
  const child = spawn(process.execPath, ["-e", `${script}; setInterval(() => {}, 1000)`, "--", ...args], options);
  onTestFinished(() => void child.kill("SIGKILL"));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  await lines.next();
  return { child, nextLine: async () => (await lines.next()).value };
}

describe("the command line", () => {
  test.each([
    ["up --yes", "up", undefined],
    ["--color never -C destroy update -m destroy", "up", undefined],
    ["up --target-dependents --replace u --refresh", "up", undefined],
    ["up --target u", "up", "--target"],
    ["up --target=u", "up", "--target"],
    ["up -yft u", "up", "--target"],
    ["up -turn:x", "up", "--target"],
    ["up -m --target u", "up", "--target"],
    ["up --target-replace u", "up", "--target-replace"],
    ["preview --exclude u", "up", "--exclude"],
    ["-s up dn -y", "destroy", undefined],
    ["destroy -x u", "destroy", "--exclude"],
    ["destroy --exclude-protected", "destroy", "--exclude-protected"],
    ["destroy --exclude-protected=false", "destroy", undefined],
    ["do something", "unknown", undefined],
    ["constructor", "unknown", undefined],
  ])("pulumi %s", (line, action, limitedBy) => {
    const scope: any = scopeOf({ args: ["pulumi", ...line.split(" ")] }, {});
    expect([scope.action, scope.limitedBy]).toEqual([action, limitedBy]);
  });

  test("a flag may come from a variable, which the command line overrides", () => {
    const env = { PULUMI_OPTION_TARGET: "u", PULUMI_OPTION_STACK: "dev" };
    expect(scopeOf({ args: ["pulumi", "up"] }, env)).toEqual({ action: "up", limitedBy: "--target" });
    expect(readCommand({ args: ["pulumi", "up", "-ys", "prod"] }, env).flags.get("stack")).toBe("prod");
  });

  test("is found past a launcher, and nothing is assumed where it is not", async () => {
    const tree = { 3: "/bin/sh pulumi-resource-pulumi-nodejs", 2: '"C:\\Program Files\\pulumi.exe" up -m "a \\"b\\""' };
    const lookUp = async (pid) => ({ parent: pid - 1, args: windowsArguments(tree[pid] ?? "init") });
    expect((await findCommand(lookUp, 3))?.args).toEqual(["C:\\Program Files\\pulumi.exe", "up", "-m", 'a "b"']);
    expect(await findCommand(lookUp, 1)).toBeUndefined();
    expect(await findCommand(() => Promise.reject(new Error("no ps")), 3)).toBeUndefined();
    expect(scopeOf(undefined, {}).action).toBe("unknown");
  });

  test.each([undefined, psProcess])("is read from a running process (%o)", async (lookUp) => {
    const { child } = await started("console.log()", { argv0: "pulumi" }, ["up", "--target", "u"]);
    expect((await findCommand(lookUp, child.pid))?.args.slice(-3)).toEqual(["up", "--target", "u"]);
  });

  test("the engine's address is the last argument", () => {
    expect(engineAddress(["--tracing", "tcp://127.0.0.1:1", "127.0.0.1:2"])).toBe("127.0.0.1:2");
    expect(engineAddress(["--tracing", "tcp://127.0.0.1:1"])).toBeUndefined();
  });
});

describe("the stack's state", () => {
  test("has our resources of either kind of provider, and no secret", () => {
    const secret = { "4dabf18193072939515e22adb298388d": "1b47061264138c4ac30d75fd1eb44270", plaintext: '"hush"' };
    const resources = [
      { urn: "stack", type: "pulumi:pulumi:Stack", created: "then" },
      { urn: "a", type: "pulumi-nodejs:dynamic/gluster:Volume", id: "1", outputs: { options: { token: secret } } },
      { urn: "b", type: "gluster:index:Tag", id: "2", retainOnDelete: true },
      { urn: "c", type: "gluster:index:Tag", id: "3", external: true },
      { urn: "d", type: "gluster:index:Tag", id: "4", pendingReplacement: true },
      { urn: "e", type: "other:index:Tag", id: "5" },
    ];
    expect(parseCheckpoint(JSON.stringify({ deployment: { resources } }))).toEqual({
      stackId: "stack then",
      entries: [
        { kind: "Volume", id: "1", outputs: { options: { token: UNKNOWN } }, isRetained: false },
        { kind: "Tag", id: "2", outputs: {}, isRetained: true },
      ],
    });
  });

  test("that cannot be exported is a problem, not an empty stack", async () => {
    const checkpoint = await readCheckpoint({ args: ["pulumi", "up"] }, { PATH: "/nowhere" });
    expect(checkpoint).toEqual({ entries: [], problem: "pulumi stack export failed (ENOENT)" });
  });
});

describe("the board of a run", () => {
  function folder() {
    const root = mkdtempSync(join(tmpdir(), "gluster-board-"));
    onTestFinished(() => rmSync(root, { recursive: true }));
    return root;
  }
  const holder = (root) =>
    started(`const board = new (require(${built("shared-board")}).SharedBoard)("127.0.0.1:1", ${JSON.stringify(root)});
      board.post("topic", "theirs");
      board.exclusively("key", () => new Promise((done) => { console.log(); process.stdin.once("data", done); }))`);

  test.each(["ends", "is killed"])("is shared, and a turn waits until the one before it %s", async (end) => {
    const root = folder();
    const { child } = await holder(root);
    const [board, otherRun] = [new SharedBoard("127.0.0.1:1", root), new SharedBoard("127.0.0.1:2", root)];
    board.post("topic", "ours\nü");
    expect([board.read("topic"), otherRun.read("topic")]).toEqual([["theirs", "ours\nü"], []]);
    expect(readdirSync(root).map((name) => statSync(join(root, name)).mode & 0o777)).toEqual([0o700, 0o700]);

    const order = [];
    const turn = board.exclusively("key", async () => order.push("ours"));
    await board.exclusively("other key", async () => order.push("another"));
    if (end === "ends") child.stdin.write("\n");
    else child.kill("SIGKILL");
    await turn;
    expect(order).toEqual(["another", "ours"]);
  });

  test("that a killed run left is never read, and the last process leaves nothing", async () => {
    const root = folder();
    const { child } = await holder(root);
    child.kill("SIGKILL");
    await once(child, "exit");
    const board = new SharedBoard("127.0.0.1:1", root);
    expect(board.read("topic")).toEqual([]);
    board.leave();
    expect(readdirSync(root)).toEqual([]);
  });

  test("is not kept in a folder that others can write to", async () => {
    const root = folder();
    await holder(root);
    chmodSync(join(root, readdirSync(root)[0]), 0o777);
    expect(() => new SharedBoard("127.0.0.1:1", root)).toThrow(/not this user's private folder/);
  });
});

test("the provider logs out on Ctrl-Break, with which a run ends on Windows", async () => {
  const { child, nextLine } = await started(
    `require(${built("engine")}).followEngine(async () => console.log("logged out"));
    console.log(); process.stdin.once("data", () => process.emit("SIGBREAK") || process.exit(1))`,
  );
  const exited = once(child, "exit");
  child.stdin.write("\n");
  expect([await nextLine(), (await exited)[0]]).toEqual(["logged out", 0]);
});
