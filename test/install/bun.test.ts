import { join } from "node:path";
import { expect, test } from "vitest";
import { isolatedEnv } from "../../tools/local-pulumi";
import { exec, repoRoot } from "../../tools/workshop";
import { testConsole } from "../support/console";
import { scratchFolder, start } from "../support/pulumi";

test("a lookup works under Bun, and still checks the console's certificate", { timeout: 900_000 }, async () => {
  const tools = await scratchFolder();
  // The package `bun` only picks one of these, in an install script.
  const build = `@oven/bun-${process.platform}-${process.arch === "arm64" ? "aarch64" : process.arch}`;
  await exec("npm", ["install", "--prefix", tools, "--prefer-offline", `${build}@1.5.0`], { cwd: tools });
  const server = await testConsole();
  const lookUp = (more) => {
    const program = `require("./dist/provider").getCluster({ name: "Default" }).then(({ id }) => console.log(id));`;
    const { url, username, password } = server;
    const env = isolatedEnv({ GLUSTER_URL: url, GLUSTER_USERNAME: username, GLUSTER_PASSWORD: password, ...more });
    return start(join(tools, "node_modules", build, "bin/bun"), ["--eval", program], repoRoot, env).done;
  };

  const untrusted = await lookUp({});
  expect(untrusted.output).toMatch(/Cannot look up cluster "Default".*certificate/);
  expect([...server.requests]).toEqual([]);
  const found = await lookUp({ GLUSTER_CA_FILE: server.caFile });
  expect([found.code, found.output.trim()]).toEqual([0, server.state.clusters()[0].id]);
  expect(server.state.events().map(({ code }) => code)).toContain(31);
});
