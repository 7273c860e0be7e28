import { expect } from "vitest";
import type { ConsoleAccess } from "../../tools/local-pulumi";
import { start, type TestStack, testStack } from "../support/pulumi";
import { OPTIONS, succeeded } from "./measure";

/** A cluster, three hosts and `volumes` replica-3 volumes, declared with the classes that `library` exports. */
export function fleetProgram(
  volumes: number,
  {
    library = "pulumi-gluster",
    addresses = ["s1.example.com", "s2.example.com", "s3.example.com"],
    rootPassword = "any",
  } = {},
) {
  return `const gluster = require(${JSON.stringify(library)});
const cluster = new gluster.Cluster("fleet", {});
const hosts = ${JSON.stringify(addresses)}.map(
  (address, n) => new gluster.Host("s" + n, { clusterId: cluster.id, address, rootPassword: "${rootPassword}" }));
for (let n = 0; n < ${volumes}; n++) {
  new gluster.Volume("volume-" + n, {
    clusterId: cluster.id,
    replicaCount: 3,
    bricks: hosts.map((host) => ({ hostId: host.id, path: "/bricks/volume-" + n })),
    options: ${JSON.stringify(OPTIONS)},
  });
}`;
}

/** Runs the CLI as a user does, without the test harness's event log. */
export function pulumi(stack: TestStack, ...args: string[]) {
  return succeeded(start("pulumi", ["--non-interactive", ...args], stack.dir, stack.env));
}

export const up = (stack: TestStack) => pulumi(stack, "up", "--yes", "--skip-preview");

export async function drift(stack: TestStack) {
  const { code, output } = await stack.cli(["drift"]);
  expect(code, output.slice(-4000)).toBe(0);
}

export async function deployedFleet(console: ConsoleAccess, program: string) {
  const stack = await testStack({ console, program });
  await up(stack);
  return stack;
}
