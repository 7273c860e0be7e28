import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startConsole } from "../../console";
import { type GlusterPool, startGlusterPool } from "../../tools/gluster-pool";
import { needs } from "../support/needs";
import { scratchFolder, start } from "../support/pulumi";
import { deployedFleet, drift, fleetProgram, up } from "./fleet";
import { compare, OPTIONS, once, ROUNDS, seconds, sideBySide, sized, succeeded } from "./measure";

const VOLUMES = sized(10);
const NAMES = Array.from({ length: VOLUMES }, (_, n) => `volume-${n}`);

/** One way to make the volumes. It does its own set-up, which is not timed. */
type Contender = (
  pool: GlusterPool,
) => Promise<{ deploy(): Promise<unknown>; check?(): Promise<unknown>; close?(): Promise<void> }>;

const withPulumi: Contender = async ({ nodes, rootPassword }) => {
  const server = await startConsole({ backend: "gluster", disposable: false });
  const hosts = { addresses: nodes.map(({ address }) => address), rootPassword };
  const stack = await deployedFleet(server, fleetProgram(0, hosts));
  await stack.write(fleetProgram(VOLUMES, hosts));
  return { deploy: () => up(stack), check: () => drift(stack), close: server.close };
};

const withAnsible: Contender = async ({ nodes }) => {
  const folder = await scratchFolder();
  const task = {
    "gluster.gluster.gluster_volume": {
      state: "present",
      name: "{{ item }}",
      bricks: "/bricks/{{ item }}",
      replicas: 3,
      cluster: nodes.map(({ address }) => address),
      host: nodes[0]!.address,
      options: OPTIONS,
    },
    loop: NAMES,
  };
  await writeFile(join(folder, "play.json"), JSON.stringify([{ hosts: "all", gather_facts: false, tasks: [task] }]));
  const env = {
    ...process.env,
    ANSIBLE_HOME: folder,
    ANSIBLE_PIPELINING: "true",
    ANSIBLE_PYTHON_INTERPRETER: "/usr/bin/python3",
  };
  const args = ["--connection", "community.docker.docker", "--inventory", `${nodes[0]!.name},`, "play.json"];
  const play = (changed: number) => async () =>
    expect((await succeeded(start("ansible-playbook", args, folder, env))).output).toContain(`changed=${changed}`);
  return { deploy: play(1), check: play(0) };
};

const withCommandLine: Contender = async ({ nodes }) => {
  const script = `make() {
  gluster --mode=script volume create "$1" replica 3 ${nodes.map(({ address }) => `${address}:/bricks/$1`).join(" ")}
  gluster --mode=script volume set "$1" ${Object.entries(OPTIONS).flat().join(" ")}
  gluster --mode=script volume start "$1"
}
for name; do make "$name" & started+=($!); done
for job in "\${started[@]}"; do wait "$job"; done`;
  return { deploy: () => nodes[0]!.run(script, ...NAMES) };
};

/** On a pool of its own, so that no contender inherits another's volumes or competes with its processes. */
async function timeOnNewPool(contender: Contender) {
  const pool = await startGlusterPool({ fuse: false });
  let close: (() => Promise<void>) | undefined;
  try {
    const [first, ...others] = pool.nodes;
    for (const { address } of others) await first!.gluster("peer", "probe", address);
    await others[0]!.gluster("peer", "probe", first!.address);
    for (const node of pool.nodes) {
      await expect
        .poll(async () => (await node.gluster("peer", "status")).match(/Peer in Cluster \(Connected\)/g))
        .toHaveLength(2);
    }
    const ready = await contender(pool);
    close = ready.close;
    const deploy = await seconds(ready.deploy);

    const info = await first!.gluster("volume", "info");
    for (const line of ["Status: Started", "1 x 3 = 3", ...Object.entries(OPTIONS).map((pair) => pair.join(": "))]) {
      expect(info.split(line).length - 1, line).toBe(VOLUMES);
    }
    return { deploy, check: ready.check ? await seconds(ready.check) : Number.NaN };
  } finally {
    await close?.();
    await pool.close();
  }
}

needs("containers", "ansible").describe("gluster", () => {
  const work = `of ${VOLUMES} replica-3 volumes on real Gluster`;
  const measured = once(async () => {
    const contenders = [withPulumi, withAnsible, withCommandLine];
    const [pulumi, ansible, commandLine] = await sideBySide(
      contenders.map((each) => () => timeOnNewPool(each)),
      Math.min(ROUNDS, 2),
    );
    return { pulumi: pulumi!, ansible: ansible!, commandLine: commandLine! };
  });

  test("up", async (context) => {
    const { pulumi, ansible, commandLine } = await measured();
    const times = (runs: typeof pulumi) => runs.map(({ deploy }) => deploy);
    const ours = { work: `\`up\` ${work}`, ours: times(pulumi) };
    compare(context, { ...ours, beside: "Ansible's `gluster_volume`", theirs: times(ansible), goal: { asFast: 2.5 } });
    compare(context, {
      ...ours,
      beside: "Gluster's command line, batched",
      theirs: times(commandLine),
      goal: { asLong: 1.3 },
    });
  });

  test("drift", async (context) => {
    const { pulumi, ansible } = await measured();
    compare(context, {
      work: `\`drift\` ${work}`,
      ours: pulumi.map(({ check }) => check),
      beside: "the same play, with nothing to change",
      theirs: ansible.map(({ check }) => check),
      goal: { asFast: 8 },
    });
  });
});
