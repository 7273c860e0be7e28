import { isDeepStrictEqual } from "node:util";
import { BackendError, isBackendError } from "../errors";
import * as layout from "../layout";
import { checkOptionName, type Option, parseGroup } from "../option-text";
import type { BrickRef, Growth, Layout, Pool, Removal, Replacement, VolumeSpec } from "../pool";
import * as safety from "../safety";
import { bricksAgree } from "./agreement";
import { checked, GlusterReads, glusterNames } from "./reads";
import { taskProgress } from "./replies";
import { mustRun } from "./ssh";
import type { NamedVolume } from "./views";

const SHARDING = /^(features\.)?shard$/;
const TRUE = /^(on|yes|true|enable|1)$/i;
const READ_GROUP = `
file="/var/lib/glusterd/groups/$1"
[ -f "$file" ] || { echo "Unable to open file '$file'. Name a group that the hosts have." >&2; exit 1; }
cat "$file"`;

/** A real pool. Wherever it adds Gluster's `force` unasked, it has first made the checks that this waives. */
export class GlusterPool extends GlusterReads implements Pool {
  async createVolume(spec: VolumeSpec): Promise<void> {
    this.context.admission.checkVolumeName(spec.name);
    const shape = layout.plannedVolume(spec);
    this.context.admission.checkBricks(shape.name, shape.bricks);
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
    const { admission } = this.context;
    admission.checkOptionTarget(name);
    const due = await admission.options(options, async () => (await this.outline(name)).options);
    // A group goes as the members that were checked, and first, so that the other options win over it.
    const batches: Option[][] = [];
    for (const [key, group] of due) if (key === "group") batches.push(await this.membersOf(group));
    batches.push(due.filter(([key]) => key !== "group"));
    if (batches.flat().some(([key, value]) => SHARDING.test(key) && !TRUE.test(value))) await this.checkUnsharded(name);
    for (const batch of batches) if (batch.length > 0) await this.change("set", name, ...batch.flat());
  }

  async resetOptions(name: string, { option, force }: { option?: string; force?: boolean } = {}): Promise<void> {
    this.context.admission.checkOptionTarget(name);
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
    this.context.admission.checkBricks(name, added, volume.bricks);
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
    return taskIdIn(await this.change("rebalance", name, ...words));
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
    return taskIdIn(reply);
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
      await this.checkSurvivors(volume, leaving, removal.assumeHealed);
    }
    const count = lowered ? ["replica", String(removal.replicaCount)] : [];
    await this.change("remove-brick", name, ...count, ...glusterNames(volume, leaving), "force");
  }

  async replaceBrick(
    name: string,
    from: BrickRef,
    to: BrickRef,
    { force, assumeHealed }: Replacement = {},
  ): Promise<void> {
    const volume = await this.find(name);
    const [old, added] = [layout.normalizeBrick(from), layout.normalizeBrick(to)];
    safety.checkReplaceable(volume, old);
    this.context.admission.checkBricks(name, [added], volume.bricks);
    const bricks = volume.bricks.map((brick) => (layout.sameBrick(brick, old) ? added : brick));
    if (!force) layout.checkSpread({ ...volume, bricks }, [added]);
    await this.withNewBricks([added], force, async (names) => {
      await this.checkSurvivors(volume, [old], assumeHealed);
      const words = [...glusterNames(volume, [old]), ...names, "commit", "force"];
      await this.fill(volume, [added], () => this.change("replace-brick", name, ...words));
    });
    await this.awaitBricks(name, [added]);
  }

  /**
   * When a commit fails on the serving host, `glusterd_mgmt_v3_commit` passes on the bare reason, which reads like a
   * refusal. So a change counts as refused only if the volume is then found as it was before. The first look also
   * passes over a host whose glusterd is down, which the change itself could not safely do.
   */
  private async change(command: string, name: string, ...words: string[]): Promise<unknown> {
    const isTask = command === "rebalance" || (command === "remove-brick" && /^(start|stop)$/.test(words.at(-1) ?? ""));
    const look = async (): Promise<unknown> => {
      try {
        return essentials(await (isTask ? this.find(name) : this.outline(name)));
      } catch (error) {
        if (isBackendError(error, "not-found")) return "absent";
        throw error;
      }
    };
    const before = await look();
    try {
      return await this.run(["volume", command, checked(name), ...words], { changes: true });
    } catch (error) {
      if (!isBackendError(error, "refused", "busy")) throw error;
      if (isDeepStrictEqual(await look().catch(() => "unread"), before)) throw error;
      throw new BackendError("unknown-outcome", `${error.message} Check volume ${name} on each host.`, {
        cause: error,
      });
    }
  }

  private async membersOf(group: string): Promise<Option[]> {
    const text = await this.serve((server) => mustRun(server.shell, READ_GROUP, [group]));
    return parseGroup(group, text.toString());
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

  private async checkSurvivors(volume: NamedVolume, leaving: BrickRef[], assumeHealed?: boolean): Promise<void> {
    const heals = await this.healsOf(volume, leaving);
    const { filling, ssh } = this.context;
    const evidence: safety.Evidence = {
      heals,
      filling: filling.of(volume.id),
      agree: (bricks) => bricksAgree(ssh, volume, bricks),
    };
    await safety.checkSurvivors(volume, leaving, evidence, assumeHealed);
  }

  private async checkUnsharded(name: string): Promise<void> {
    if (!TRUE.test((await this.outline(name)).options.get("features.shard") ?? "")) return;
    safety.unsafe(`Volume ${name} is sharded, and without features.shard its large files would read wrongly.`);
  }
}

/** What commands change of a volume, without what changes by itself. */
function essentials({ id, started, bricks, options, task }: NamedVolume): unknown {
  return { id, started, bricks: bricks.map(({ glusterName }) => glusterName), options, task: task?.id };
}

function taskIdIn(reply: unknown): string {
  const id = taskProgress.safeParse(reply).data?.["task-id"];
  if (id === undefined) throw new BackendError("unknown-outcome", "Gluster did not say which task it started.");
  return id;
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
