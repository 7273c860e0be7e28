import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { expect } from "vitest";
import { exec, repoRoot } from "../../tools/workshop";
import { needs } from "../support/needs";
import { start } from "../support/pulumi";
import { SLOW } from "./support";

needs("containers", "fuse").test(
  "the Gluster demo deploys, finds drift, moves every file, destroys and leaves no container",
  SLOW,
  async () => {
    const demo = start(process.execPath, [join(repoRoot, "dist/tools/demo-gluster.js")], repoRoot, process.env);
    const { code, output, stdout } = await demo.done;
    expect(code, output).toBe(0);

    const [up, drift, move, destroy] = stripVTControlCharacters(stdout)
      .split(/^\$ /m)
      .filter((part) => /^pulumi(-gluster drift| up| destroy)/.test(part));
    expect(up).toMatch(/6 created.*Status: Started.*Brick3: \S+:\/bricks\/data1/s);
    expect(drift).toMatch(/performance\.cache-size.*256MB.*32MB/s);
    expect(move).toMatch(/1 x 3 = 3.*Brick3: \S+:\/bricks\/data2.*performance\.cache-size: 256MB.*All 50 files/s);
    expect(destroy).toContain("6 deleted");
    const prefix = stdout.match(/gluster-\w{6}(?=-s1)/)![0];
    expect(await exec("docker", ["ps", "--all", "--quiet", "--filter", `name=${prefix}`])).toBe("");
  },
);
