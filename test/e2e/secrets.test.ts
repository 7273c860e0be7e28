import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { testConsole } from "../support/console";
import { testStack } from "../support/pulumi";
import { expectSuccess, resourcesOf, volumeProgram } from "./programs";

/** Pulumi's own SDK writes every resource's properties, secrets included, to its debug log. */
const isShown = ({ diagnosticEvent }) => diagnosticEvent?.severity !== "debug";

test("the real Pulumi CLI encrypts what a failed update leaves, and warns of a secret name", {
  timeout: 900_000,
}, async () => {
  const server = await testConsole({ profile: "engine-3.4" });
  const program = (options: string, rest = "") => volumeProgram(`options: { ${options} }`, rest);
  const tag = 'new gluster.Tag("t", { name: pulumi.secret("rack"), description: pulumi.secret("hush-text") });';
  const stack = await testStack({ console: server, program: program('"user.token": pulumi.secret("hush-old")', tag) });
  const results = [expectSuccess(await stack.up())];
  expect(results[0].output).toMatch(/name is given as a secret, but cannot be kept one/);
  expect(results[0].output).not.toMatch(/(description|options|bricks|address) is given as a secret/);

  await stack.write(program('"performance.cachesize": "1GB"'));
  results.push(await stack.up());
  expect(results[1].output).toMatch(/Gluster refused to set/);

  // This edit writes a new secret, which the inputs that Pulumi keeps do not have, and then fails to stop the volume.
  await stack.write(volumeProgram('options: { "user.next": pulumi.secret("hush-new") }, started: false'));
  server.faults.inject({ kind: "unavailable", match: ({ path }) => path.endsWith("/stop"), times: 100 });
  results.push(await stack.up());
  expect(results[2].output).toMatch(/answered 503/);
  expect(server.state.volumes()[0].options).toMatchObject({ "user.token": "hush-old", "user.next": "hush-new" });
  results.push(expectSuccess(await stack.run(["refresh", "--yes", "--skip-preview", "--diff"])));

  await stack.write(program('"performance.cache-size": "1GB"'));
  results.push(expectSuccess(await stack.up()));
  const volume = (await resourcesOf(stack)).find(({ type }) => type.endsWith(":Volume"));
  expect(volume.outputs.options).toEqual({ "performance.cache-size": "1GB" });

  // The back end keeps the state after each of these runs.
  const files = readdirSync(fileURLToPath(stack.env.PULUMI_BACKEND_URL), {
    recursive: true,
    withFileTypes: true,
  }).filter((file) => file.isFile());
  const kept = files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), "utf8"));
  expect(kept.filter((text) => text.includes("user.next")).length).toBeGreaterThan(1);
  for (const text of [
    ...kept,
    ...results.map((result) => result.output + JSON.stringify(result.events().filter(isShown))),
  ]) {
    expect(text.match(/.{0,200}hush/s)?.[0]).toBeUndefined();
  }
});
