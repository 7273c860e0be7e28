import { join } from "node:path";
import { expect, test } from "vitest";
import { consoleVariables, isolatedEnv } from "../../tools/local-pulumi";
import { repoRoot } from "../../tools/workshop";
import { testConsole } from "../support/console";
import { start } from "../support/pulumi";

const SLOW = { timeout: 900_000 };

/** `npm run test:acceptance`, as a user runs it on a console of theirs. */
async function theirConsole() {
  const server = await testConsole();
  const env = isolatedEnv({
    ...consoleVariables(server),
    GLUSTER_ACCEPTANCE_HOSTS: "a.example.com,b.example.com",
    GLUSTER_ACCEPTANCE_ROOT_PASSWORD: "root-secret",
    GLUSTER_ACCEPTANCE_BRICK_FOLDER: "/bricks",
    NO_COLOR: "1",
  });
  const contents = () => ["clusters", "hosts", "volumes", "roles", "tags"].map((kind) => server.state[kind]());
  const before = structuredClone(contents());
  const main = join(repoRoot, "dist/tools/acceptance/main.js");
  return {
    server,
    run: (names: string) => start(process.execPath, [main, "-t", names], repoRoot, env),
    expectAsBefore: () => expect(contents()).toEqual(before),
  };
}

test("one story's failure hides no other, and what is skipped is named", SLOW, async () => {
  const { server, run, expectAsBefore } = await theirConsole();
  server.faults.inject({
    kind: "unavailable",
    match: ({ method, path }) => method === "POST" && path.endsWith("/roles"),
    times: 99,
  });
  const { code, output } = await run("(Tag|Role|User) (has an empty|drifts)").done;
  expect(output).toMatch(/^Failed +Role has an empty second plan: Cannot create role/m);
  expect(output).toMatch(/^Skipped +Role drifts: not tried, because "Role is created" failed/m);
  expect(output).toMatch(/^Skipped +User drifts: GLUSTER_ACCEPTANCE_USER is not set/m);
  expect(output).toContain("2 passed, 1 failed, 3 skipped.");
  expect(code).toBe(1);
  expectAsBefore();
});

test("Ctrl-C leaves nothing behind", SLOW, async () => {
  const { server, run, expectAsBefore } = await theirConsole();
  const running = run("grow");
  server.faults.intercept(({ path }, phase) => {
    if (phase === "after" && path.endsWith("/start")) running.child.kill("SIGINT");
  });
  const { code, output } = await running.done;
  expect(output).toMatch(/Interrupted.\nRemoving what the run left: volume "acc\w+-grow", host/);
  expect(code).toBe(130);
  expectAsBefore();
});
