import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { expect, test } from "vitest";
import { providePulumi } from "../../tools/pulumi-cli";
import { repoRoot } from "../../tools/workshop";
import { scratchFolder, start } from "../support/pulumi";

/** Starts the demo for a user whose own Pulumi login and console settings it must neither use nor change. */
async function startDemo(...args: string[]) {
  const [home, temp] = [await scratchFolder(), await scratchFolder()];
  const demo = start(process.execPath, [join(repoRoot, "dist/tools/demo.js"), ...args], repoRoot, {
    PATH: `${await providePulumi()}:${process.env.PATH}`,
    HOME: home,
    TMPDIR: temp,
    PULUMI_BACKEND_URL: `file://${home}`,
    GLUSTER_PASSWORD: "the-users-own",
  });
  const expectNothingLeft = async () => {
    expect(await readdir(home)).toEqual([]);
    expect((await readdir(temp)).filter((name) => name.startsWith("pulumi-gluster"))).toEqual([]);
    expect(await readdir(repoRoot)).not.toContain(`Pulumi.${demo.output().match(/demo-\w{6}/)![0]}.yaml`);
  };
  return { demo, expectNothingLeft };
}

test("the demo deploys, shows the pool and the drift, repairs and destroys", async () => {
  const { demo, expectNothingLeft } = await startDemo();
  const { code, output, stdout } = await demo.done;
  expect(code, output).toBe(0);

  const [, , , up, status, drift, repair, noDrift, destroy] = stripVTControlCharacters(stdout).split(/^\$ /m);
  expect(up).toContain("6 created");
  expect(status).toMatch(/^pulumi-gluster status.*prod.*s3.*data/s);
  expect(drift).toMatch(/^pulumi-gluster drift.*performance\.cache-size.*256MB.*32MB/s);
  expect(repair).toContain("1 updated");
  expect(noDrift).toMatch(/no drift/i);
  expect(destroy).toContain("6 deleted");
  await expectNothingLeft();
});

test("with --keep, the printed lines let pulumi run by hand until Ctrl-C", async () => {
  const { demo, expectNothingLeft } = await startDemo("--keep");
  const waiting = () => demo.output().includes("Then try") || demo.child.exitCode !== null;
  await expect.poll(waiting, { timeout: 240_000 }).toBe(true);
  expect(demo.child.exitCode, demo.output()).toBeNull();

  const lines = demo.output().match(/^(cd|export) .*$/gm)!;
  const shell = { PATH: process.env.PATH, HOME: await scratchFolder() };
  const script = [...lines, "pulumi refresh --preview-only --expect-no-changes"].join("\n");
  const byHand = await start("sh", ["-ec", script], shell.HOME, shell).done;
  expect(byHand.code, byHand.output).toBe(0);
  expect(byHand.output).toContain("6 unchanged");

  demo.child.kill("SIGINT");
  expect((await demo.done).code).toBe(0);
  await expectNothingLeft();
});
