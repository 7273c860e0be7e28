import { expect, test } from "vitest";
import { testPool } from "../support/pool";
import { testStack } from "../support/pulumi";

test("a Hook keeps its earlier status through a refresh, and a destroy that runs the program restores it", async () => {
  const { server, cluster } = await testPool();
  const args = { clusterId: cluster.id, name: "start-POST-30samba-start.sh", enabled: false };
  const program = `new (require("pulumi-gluster").Hook)("samba", ${JSON.stringify(args)});`;
  const stack = await testStack({ console: server, program });
  const isEnabled = () => server.state.hooks().find(({ name }) => name === args.name).enabled;

  const up = await stack.up();
  expect(isEnabled(), up.output).toBe(false);
  // The program declares the hook in this run too, which must not pass for a resource that takes it over.
  const destroy = await stack.destroy(["--refresh", "--run-program"]);
  expect(destroy.code, destroy.output).toBe(0);
  expect(isEnabled(), destroy.output).toBe(true);
});
