import { describe, expect, test } from "vitest";
import { testConsole } from "../support/console";
import { eventually } from "../support/pool";
import { testStack } from "../support/pulumi";
import { expectSuccess, resourcesOf, volumeProgram } from "./programs";

async function deployed(profile, program) {
  const server = await testConsole({ profile });
  const stack = await testStack({ console: server, program });
  expectSuccess(await stack.up());
  server.simulation.putFiles("data", { count: 40 });
  const files = server.simulation.files("data");
  const folders = () => [...new Set(server.state.volumes()[0].bricks.map(({ path }) => path))];
  const expectIntact = () =>
    expect([server.simulation.files("data"), server.simulation.lostFiles()]).toEqual([files, []]);
  return { server, stack, folders, expectIntact };
}

describe("reshaping on the real Pulumi CLI", { timeout: 600_000 }, () => {
  test("a shrink that is ended by Ctrl-C twice is finished by the next run", async () => {
    const program = volumeProgram('bricks: bricks("1", "2")');
    const { server, stack, folders, expectIntact } = await deployed("engine-4.5", program);
    await stack.write(volumeProgram('bricks: bricks("2")'));
    server.simulation.holdTasks();
    const running = stack.spawn(["up", "--yes", "--skip-preview"]);
    await eventually(running.output).toMatch(/volume "data": the migration: /);
    running.child.kill("SIGINT");
    await eventually(running.output).toMatch(/\^C received; cancelling/);
    running.child.kill("SIGINT");
    await running.done;
    server.simulation.releaseTasks();
    expectSuccess(await stack.run(["cancel", "--yes"]));
    expect(folders()).toEqual(["/bricks/1", "/bricks/2"]);

    expect(expectSuccess(await stack.up(["--refresh"])).output).toContain("joining the migration");
    expect(folders()).toEqual(["/bricks/2"]);
    expectIntact();
  });

  test("a refused destroy keeps a BrickSet's bricks, and an allowed one migrates nothing", async () => {
    const program = (args) =>
      volumeProgram(args, 'new gluster.BrickSet("more", { volume: data, bricks: bricks("2") });');
    const { server, stack, folders, expectIntact } = await deployed("engine-3.4", program(""));
    server.requests.clear();
    expect((await stack.destroy()).output).toMatch(/Volume::data" cannot be deleted\s+because it is protected/);
    expect(folders()).toEqual(["/bricks/1", "/bricks/2"]);

    await stack.write(program(""));
    expect(expectSuccess(await stack.up()).changes).toEqual({ create: 1 });
    await stack.write(program("deletionProtection: false"));
    // The volume's outputs are unknown in the preview of its update, which must not unsettle the BrickSet.
    expect(expectSuccess(await stack.preview()).changes).toEqual({ update: 1 });
    expectSuccess(await stack.up());
    expect(server.requests.writes()).toEqual([]);
    expectIntact();

    expectSuccess(await stack.destroy());
    expect(server.requests.writes().filter(({ path }) => path.includes("bricks"))).toEqual([]);
    expect([server.state.volumes(), server.state.hosts(), await resourcesOf(stack)]).toEqual([[], [], []]);
  });
});
