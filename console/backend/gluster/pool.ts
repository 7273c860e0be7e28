import { BackendError, isBackendError } from "../errors";
import * as layout from "../layout";
import { checkOption, checkOptionName } from "../option-text";
import type { BrickRef, Growth, Layout, Pool, Removal, VolumeSpec } from "../pool";
import * as safety from "../safety";
import { checked, GlusterReads, glusterNames } from "./reads";
import { taskProgress } from "./replies";
import type { NamedVolume } from "./views";
import { read } from "./xml";

const SHARDING = /^(features\.)?shard$/;
const TRUE = /^(on|yes|true|enable|1)$/i;

/** A real pool. Wherever it adds Gluster's `force` unasked, it has first made the checks that this waives. */
export class GlusterPool extends GlusterReads implements Pool {
  async createVolume(spec: VolumeSpec): Promise<void> {
    const shape = layout.plannedVolume(spec);
    refuseStripes(shape);
    const transport = spec.transports?.length ? ["transport", [...spec.transports].sort().reverse().join(",")] : [];
    await this.withNewBricks(shape.bricks, spec.force, (names) =>
      this.change("create", shape.name, ...countWords(shape), ...transport, ...names, ...forceWord(spec.force)),
    );
  }

  async startVolume(name: string, { force = false } = {}): Promise<void> {
    await this.change("start", name, ...forceWord(force));
    await this.awaitBricks(name);
  }

  async stopVolume(name: string, { force = false } = {}): Promise<void> {
    await this.change("stop", name, ...forceWord(force));
  }

  async deleteVolume(name: string): Promise<void> {
    const { id } = await this.outline(name);
    await this.change("delete", name);
    this.context.filling.set(id, []);
  }

  async setOptions(name: string, options: [string, string][]): Promise<void> {
    for (const option of options) checkOption(...option);
    if (options.some(([key, value]) => SHARDING.test(key) && !TRUE.test(value))) await this.checkUnsharded(name);
    // Gluster takes a group only by itself. It goes first, so that the other options win over it.
    const groups = options.filter(([key]) => key === "group");
    const plain = options.filter(([key]) => key !== "group");
    for (const words of [...groups, plain.flat()]) if (words.length > 0) await this.change("set", name, ...words);
  }

  async resetOptions(name: string, { option, force }: { option?: string; force?: boolean } = {}): Promise<void> {
    if (option !== undefined) checkOptionName(option);
    // Gluster matches the name as a pattern.
    if (!force && (option === undefined || SHARDING.test(option) || /[*?[]/.test(option))) {
      await this.checkUnsharded(name);
    }
    await this.change("reset", name, ...(option === undefined ? [] : [option]), ...forceWord(force));
  }

  async addBricks(name: string, bricks: BrickRef[], growth: Growth = {}): Promise<void> {
    const volume = await this.find(name);
    const added = layout.normalizeNewBricks(bricks);
    const grown = layout.grownVolume<BrickRef>(volume, added, growth);
    refuseStripes(grown);
    if (volume.task?.status === "running") safety.checkNoTask(volume);
    const moreCopies = grown.replicaCount > volume.replicaCount;
    if (moreCopies) safety.checkAllUp(volume);
    await this.withNewBricks(added, growth.force, (names) =>
      moreCopies
        ? // With several sets, Gluster refuses new replicas as "on the same server" even when they are not.
          this.fill(volume, added, () => this.change("add-brick", name, ...countWords(grown), ...names, "force"))
        : this.change("add-brick", name, ...names, ...forceWord(growth.force)),
    );
    await this.awaitBricks(name, added);
  }

  async startRebalance(name: string, { fixLayout = false, force = false } = {}): Promise<string> {
    const words = fixLayout ? ["fix-layout", "start"] : ["start", ...forceWord(force)];
    return read(taskProgress, await this.change("rebalance", name, ...words))["task-id"];
  }

  async stopRebalance(name: string): Promise<void> {
    const { task } = await this.find(name);
    if (task?.kind !== "rebalance") layout.refuse(`Rebalance not started for volume ${name}.`);
    await this.change("rebalance", name, "stop");
  }

  async startMigration(name: string, bricks: BrickRef[]): Promise<string> {
    const volume = await this.find(name);
    const leaving = bricks.map(layout.normalizeBrick);
    layout.checkLeaving(volume, leaving, false);
    if (safety.isFailedMigration(volume.task)) await this.stopMigration(name, volume.task.bricks);
    const reply = await this.change("remove-brick", name, ...glusterNames(volume, leaving), "start");
    return read(taskProgress, reply)["task-id"];
  }

  async stopMigration(name: string, bricks: BrickRef[]): Promise<void> {
    const volume = await this.find(name);
    const task = safety.migrationOf(volume, bricks.map(layout.normalizeBrick));
    await this.change("remove-brick", name, ...glusterNames(volume, task.bricks), "stop");
  }

  async commitMigration(name: string, bricks: BrickRef[]): Promise<void> {
    const volume = await this.find(name);
    const task = safety.migrationOf(volume, bricks.map(layout.normalizeBrick));
    safety.checkCommit(volume, task, await this.countsOf(volume, task));
    await this.context.folders.checkEmptied(task.bricks);
    await this.change("remove-brick", name, ...glusterNames(volume, task.bricks), "commit");
  }

  async removeBricks(name: string, bricks: BrickRef[], removal: Removal = {}): Promise<void> {
    const volume = await this.find(name);
    const leaving = bricks.map(layout.normalizeBrick);
    const lowered = layout.lowersReplicas(volume, removal.replicaCount);
    layout.checkLeaving(volume, leaving, lowered);
    if (!removal.acceptDataLoss) {
      if (!lowered) safety.refuseUnmigrated(leaving);
      safety.checkNoTask(volume);
      await this.checkSurvivors(volume, leaving);
    }
    const count = lowered ? ["replica", String(removal.replicaCount)] : [];
    await this.change("remove-brick", name, ...count, ...glusterNames(volume, leaving), "force");
  }

  async replaceBrick(name: string, from: BrickRef, to: BrickRef, { force = false } = {}): Promise<void> {
    const volume = await this.find(name);
    const [old, added] = [layout.normalizeBrick(from), layout.normalizeBrick(to)];
    safety.checkReplaceable(volume, old);
    const bricks = volume.bricks.map((brick) => (layout.sameBrick(brick, old) ? added : brick));
    if (!force) layout.checkSpread({ ...volume, bricks }, [added]);
    await this.withNewBricks([added], force, async (names) => {
      await this.checkSurvivors(volume, [old]);
      const words = [...glusterNames(volume, [old]), ...names, "commit", "force"];
      await this.fill(volume, [added], () => this.change("replace-brick", name, ...words));
    });
    await this.awaitBricks(name, [added]);
  }

  private change(command: string, name: string, ...words: string[]): Promise<unknown> {
    return this.run(["volume", command, checked(name), ...words], { changes: true });
  }

  private async withNewBricks(
    bricks: BrickRef[],
    force: boolean | undefined,
    command: (glusterNames: string[]) => Promise<unknown>,
  ): Promise<void> {
    const names = await this.serve(async (server) => {
      const members = this.peersOf(server);
      const names: string[] = [];
      for (const { host, path } of bricks) {
        const peer = members.find(({ address }) => address === host);
        if (!peer) layout.refuse(`Host ${host} is not in 'Peer in Cluster' state`);
        names.push(`${await this.context.servers.peerName(server, host)}:${path}`);
      }
      return names;
    });
    await this.context.folders.use(bricks, { force, inUse: () => this.allBricks() }, () => command(names));
  }

  /** Notes the bricks as empty before they join, so that no crash can leave one trusted. */
  private async fill(volume: NamedVolume, added: BrickRef[], command: () => Promise<unknown>): Promise<void> {
    const { filling } = this.context;
    const before = filling.of(volume.id).filter((brick) => layout.includesBrick(volume.bricks, brick));
    filling.set(volume.id, [...before, ...added]);
    await command().catch((error: unknown) => {
      if (isBackendError(error, "refused", "busy")) filling.set(volume.id, before);
      throw error;
    });
  }

  private async checkSurvivors(volume: NamedVolume, leaving: BrickRef[]): Promise<void> {
    const heals = await this.healsOf(volume, leaving);
    safety.checkSurvivors(volume, leaving, heals, this.context.filling.of(volume.id));
  }

  private async checkUnsharded(name: string): Promise<void> {
    if (!TRUE.test((await this.outline(name)).options.get("features.shard") ?? "")) return;
    safety.unsafe(`Volume ${name} is sharded, and without features.shard its large files would read wrongly.`);
  }
}

function forceWord(force: boolean | undefined): string[] {
  return force ? ["force"] : [];
}

function countWords({ replicaCount, arbiterCount, disperseCount, redundancyCount }: Layout): string[] {
  const counts = { replica: replicaCount, arbiter: arbiterCount, disperse: disperseCount, redundancy: redundancyCount };
  return Object.entries(counts).flatMap(([word, count]) => (count > 0 ? [word, String(count)] : []));
}

function refuseStripes({ stripeCount }: Layout): void {
  if (stripeCount === 0) return;
  throw new BackendError("unsupported", "GlusterFS no longer has striped volumes. Use features.shard instead.");
}
