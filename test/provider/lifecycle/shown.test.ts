import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { lifecycleOf } from "../../../provider/registry";
import { Managed } from "../../support/managed";
import { command, connectionsTo } from "./commands";
import { enterMaintenance, named } from "./fixtures";
import { table, tablePool } from "./table";

let pool;
let connections;
let count = 0;
const run = () => command(connections, []);

function usePool() {
  beforeAll(async () => {
    pool = await tablePool("guide");
    connections = connectionsTo(pool.server);
  });
  afterAll(async () => {
    await connections.close();
    await pool.server.close();
  });
}

async function made(kind, more = {}) {
  const subject = await table.find((row) => row.kind === kind)!.subject(pool, ++count);
  const args: any = { ...subject.args, ...more };
  const resource = new Managed(pool.server, kind);
  await resource.up(args, run());
  return { subject, args, resource };
}

describe.each(table)("an update writes only what its diff showed: $kind", ({ kind }) => {
  usePool();

  test("each outside change outlasts an edit of something else, until a refresh shows it", async () => {
    const { subject, args, resource } = await made(kind);
    const together: readonly string[] = lifecycleOf(kind).together ?? [];
    for (const [label, change] of Object.entries(subject.outside)) {
      const [property] = label.split(" ");
      const edits = Object.entries(subject.changes).filter(
        ([key, { from, to, plan }]) =>
          !from && !plan && !(property in to) && !together.includes(key) && !["name", "clusterId"].includes(key),
      );
      const edited = { ...args, ...edits.at(-1)?.[1].to };
      await change(resource.id!);
      await pool.server.sync();
      const onConsole = async () => {
        const probe = resource.copy();
        await probe.refresh(run());
        return probe.outputs[property];
      };
      const theirs = await onConsole();
      expect(theirs, label).not.toEqual(resource.outputs[property]);

      // Pulumi also updates a resource for reasons of its own, so this holds where there is nothing else to edit.
      const provider = run();
      resource.inputs = (await provider.check(resource.inputs, { ...edited, __kind: kind })).inputs;
      resource.outputs = (await provider.update(resource.id, resource.outputs, resource.inputs)).outs;
      expect(await onConsole(), label).toEqual(theirs);
      // A conflict is no argument, so it is stored, and the next preview shows it.
      if (property in edited) expect(await resource.preview(edited, run()), label).toBe("same");

      expect(await resource.refresh(run()), label).toBe("drift");
      expect(await resource.up(args, run()), label).toBe("update");
      expect(await resource.refresh(run()), label).toBe("same");
    }
    expect(await resource.preview(args, run())).toBe("same");
  });
});

describe("parts of an argument", () => {
  usePool();
  const optionsOf = ({ name }) => named(pool.server.state.volumes(), name).options;
  const [SIZE, THREADS] = ["performance.cache-size", "performance.io-thread-count"];

  test("one option is written and another is left, whether it was set or reset", async () => {
    const { args, resource } = await made("Volume", { options: { [SIZE]: "64MB", "auth.reject": "10.0.0.1" } });
    await pool.simulation.setOption(args.name, SIZE, "1GB");
    await pool.api.cluster(args.clusterId).volume(resource.id).resetOption("auth.reject");
    await pool.server.sync();
    const edited = { ...args, options: { ...args.options, [THREADS]: 8 } };
    await resource.up(edited, run());
    expect(optionsOf(args)).toMatchObject({ [SIZE]: "1GB", [THREADS]: "8" });
    expect(optionsOf(args)).not.toHaveProperty(["auth.reject"]);
    expect(await resource.preview(edited, run())).toBe("same");
    expect(await resource.refresh(run())).toBe("drift");
  });

  test("a group that somebody has changed is neither applied again nor reset", async () => {
    const { args, resource } = await made("Volume", { options: { group: "virt" } });
    const [member] = Object.entries(resource.outputs.groupOptions).find(([, value]) => value === "off")!;
    await pool.simulation.setOption(args.name, member, "on");
    await pool.server.sync();
    const theirs = optionsOf(args);
    await resource.up({ ...args, options: { group: "virt", [THREADS]: 8 } }, run());
    expect(optionsOf(args)).toEqual({ ...theirs, [THREADS]: "8" });
    expect(await resource.refresh(run())).toBe("drift");
  });

  test("a list gains and loses only the names that were edited", async () => {
    const { subject, args, resource } = await made("Host");
    await subject.outside.tags(resource.id!);
    const green = await pool.api.tags.create({ name: "green" });
    await resource.up({ ...args, tags: [green.name] }, run());
    expect((await subject.live(args))!.tags.sort()).toEqual([`blue${count}`, "green"]);
  });

  test("a refusal still goes by the live volume", async () => {
    const { args, resource } = await made("Volume", { options: { "features.shard": "off" } });
    await pool.simulation.setOption(args.name, "features.shard", "on");
    await pool.server.sync();
    await resource.up({ ...args, options: { "features.shard": "off", [THREADS]: 8 } }, run());
    await expect(resource.up({ ...args, options: { [THREADS]: 8 } }, run())).rejects.toThrow(/already sharded/);
    expect(optionsOf(args)["features.shard"]).toBe("on");
  });
});

describe.each(["can", "cannot"])("after a failed update whose outcome %s be read", (readable) => {
  usePool();
  const failing = async (work) => {
    let isDown = false;
    const match = ({ method }) => {
      isDown = method !== "GET" || (isDown && readable === "cannot");
      return isDown;
    };
    pool.server.faults.inject({ match, kind: "unavailable", times: 999 });
    await expect(work()).rejects.toThrow(/503/);
    pool.server.faults.clear();
  };

  test("a host gets its comment, and stays in maintenance", async () => {
    const { subject, args, resource } = await made("Host");
    await enterMaintenance(pool, resource.id);
    const edited = { ...args, comment: "rack 2" };
    await failing(() => resource.up(edited, run()));
    await resource.up(edited, run());
    expect(await subject.live(args)).toMatchObject({ comment: "rack 2", maintenance: true });
    expect(await resource.preview(edited, run())).toBe("same");
  });

  test("a volume gets its new option, and keeps the one that somebody changed", async () => {
    const { subject, args, resource } = await made("Volume");
    await subject.outside.options(resource.id!);
    await pool.server.sync();
    const edited = { ...args, options: { ...args.options, "performance.cache-refresh-timeout": "5" } };
    await failing(() => resource.up(edited, run()));
    await resource.up(edited, run());
    expect((await subject.live(args))!.options).toEqual({ ...edited.options, "performance.cache-size": "1GB" });
  });
});
