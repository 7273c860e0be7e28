import { randomUUID } from "node:crypto";
import type { Admission } from "../admission";
import { BackendError } from "../errors";
import {
  brickName,
  checkLeaving,
  checkSpread,
  grownVolume,
  includesBrick,
  lowersReplicas,
  normalizeBrick,
  normalizeNewBricks,
  plannedVolume,
  refuse,
  refuseOverlap,
  sameBrick,
  setSize,
} from "../layout";
import type * as gluster from "../pool";
import * as safety from "../safety";
import { Disks, recordingLosses } from "./disks";
import { bricksAgree, pendingHeals, restartHeal, scheduleHeal } from "./heals";
import { defaultOptions, withOptions, withoutOption } from "./options";
import { SimulatedPeers } from "./peers";
import { countsOf, startTask } from "./tasks";
import { advance, detailsOf, viewOf } from "./views";
import type { SimulatedBrick, SimulatedVolume, World } from "./world";

export class SimulatedPool extends SimulatedPeers implements gluster.Pool {
  /** Without `admission` it takes whatever Gluster's own command line would. */
  constructor(
    world: World,
    addresses: string[],
    private readonly admission?: Admission,
  ) {
    super(world, addresses);
  }

  async snapshot(): Promise<gluster.PoolSnapshot> {
    const volumes = this.world.volumes(this.poolId()).map((volume) => this.view(advance(this.world, volume)));
    return { volumes, peers: await this.peers() };
  }

  async volume(name: string): Promise<gluster.Volume | undefined> {
    const volume = this.world.volume(this.poolId(), name);
    return volume && this.view(advance(this.world, volume));
  }

  async createVolume(spec: gluster.VolumeSpec): Promise<void> {
    const poolId = this.poolId();
    if (this.world.volume(poolId, spec.name)) refuse(`Volume ${spec.name} already exists`);
    this.admission?.checkVolumeName(spec.name);
    const shape = plannedVolume(spec);
    this.admission?.checkBricks(shape.name, shape.bricks);
    this.checkFolders(shape.bricks);
    const volume: SimulatedVolume = {
      ...shape,
      id: randomUUID(),
      poolId,
      started: false,
      transports: spec.transports?.length ? spec.transports : ["tcp"],
      bricks: [],
      options: defaultOptions(shape),
      filesWritten: 0,
      filesToSkip: 0,
    };
    this.world.saveVolume(volume, { bricks: shape.bricks });
  }

  async startVolume(name: string, { force = false } = {}): Promise<void> {
    const volume = this.find(name);
    if (volume.started && !force) refuse(`Volume ${name} already started`);
    for (const brick of volume.bricks) delete brick.stopped;
    this.world.saveVolume(volume, { started: true });
    restartHeal(this.world, volume);
  }

  async stopVolume(name: string, { force = false } = {}): Promise<void> {
    const volume = this.find(name);
    if (!volume.started) refuse(`Volume ${name} is not in the started state`);
    if (volume.task?.kind === "rebalance" && !force) safety.checkNoTask(this.view(volume));
    if (volume.task?.status === "running") volume.task.status = "failed";
    this.world.saveVolume(volume, { started: false });
  }

  async deleteVolume(name: string): Promise<void> {
    const volume = this.find(name);
    if (volume.started) refuse(`Volume ${name} has been started. Volume needs to be stopped before deletion.`);
    if (this.members().some((host) => host.failed)) refuse("Some of the peers are down");
    this.world.deleteVolume(volume);
  }

  async setOptions(name: string, options: [string, string][]): Promise<void> {
    this.admission?.checkOptionTarget(name);
    const due = (await this.admission?.options(options, async () => new Map(this.find(name).options))) ?? options;
    const volume = this.find(name);
    this.world.saveVolume(volume, { options: withOptions(volume, due) });
  }

  async resetOptions(name: string, { option }: { option?: string } = {}): Promise<void> {
    this.admission?.checkOptionTarget(name);
    const volume = this.find(name);
    this.world.saveVolume(volume, { options: withoutOption(volume.options, option) });
  }

  async addBricks(name: string, bricks: gluster.BrickRef[], growth: gluster.Growth = {}): Promise<void> {
    const volume = this.find(name);
    const added: SimulatedBrick[] = normalizeNewBricks(bricks);
    this.admission?.checkBricks(name, added, volume.bricks);
    const grown = grownVolume(volume, added, growth);
    if (volume.task?.status === "running") safety.checkNoTask(this.view(volume));
    this.checkFolders(added);
    const moreCopies = grown.replicaCount > volume.replicaCount;
    const moreStripes = grown.stripeCount > volume.stripeCount;
    if (moreCopies) {
      safety.checkAllUp(this.view(volume));
      for (const brick of added) brick.filling = true;
    } else if (!moreStripes && volume.filesWritten > 0) {
      for (const brick of added) brick.lacksFolders = true;
    }
    this.world.saveVolume(volume, grown);
    if (moreCopies) scheduleHeal(this.world, volume);
    if (moreStripes) this.restripe(volume);
  }

  async startRebalance(name: string, { fixLayout = false } = {}): Promise<string> {
    const volume = this.findStarted(name);
    if (volume.bricks.length === setSize(volume)) {
      refuse(`Volume ${name} is not a distribute volume or contains only 1 brick. Not performing rebalance`);
    }
    safety.checkNoTask(this.view(volume));
    return startTask(this.world, volume, { kind: "rebalance", bricks: [], fixLayout });
  }

  async stopRebalance(name: string): Promise<void> {
    const volume = this.findStarted(name);
    if (volume.task?.kind !== "rebalance") refuse(`Rebalance not started for volume ${name}.`);
    this.world.saveVolume(volume, { task: undefined });
  }

  async startMigration(name: string, bricks: gluster.BrickRef[]): Promise<string> {
    const volume = this.findStarted(name);
    const leaving = bricks.map(normalizeBrick);
    checkLeaving(volume, leaving, false);
    const view = this.view(volume);
    if (!safety.isFailedMigration(view.task)) safety.checkNoTask(view);
    const down = view.bricks.find((brick) => includesBrick(leaving, brick) && brick.status !== "up");
    if (down) refuse(`Found stopped brick ${brickName(down)}. Start it before it is migrated.`);
    return startTask(this.world, volume, { kind: "migration", bricks: leaving });
  }

  async stopMigration(name: string, bricks: gluster.BrickRef[]): Promise<void> {
    const volume = this.find(name);
    safety.migrationOf(this.view(volume), bricks.map(normalizeBrick));
    this.world.saveVolume(volume, { task: undefined });
  }

  async commitMigration(name: string, bricks: gluster.BrickRef[], { trustCounts = false } = {}): Promise<void> {
    const volume = this.find(name);
    const view = this.view(volume);
    const task = safety.migrationOf(view, bricks.map(normalizeBrick));
    safety.checkCommit(view, task, volume.task ? countsOf(this.world, volume.task) : []);
    for (const brick of trustCounts ? [] : task.bricks) {
      const [file] = Object.keys(this.world.folder(brick).files);
      if (file) safety.refuseUnemptied(brick, file);
    }
    this.drop(volume, task.bricks, {});
  }

  async removeBricks(name: string, bricks: gluster.BrickRef[], removal: gluster.Removal = {}): Promise<void> {
    const volume = this.find(name);
    const leaving = bricks.map(normalizeBrick);
    const lowered = lowersReplicas(volume, removal.replicaCount);
    checkLeaving(volume, leaving, lowered);
    if (!removal.acceptDataLoss) {
      if (!lowered) safety.refuseUnmigrated(leaving);
      safety.checkNoTask(this.view(volume));
      await this.checkSurvivors(volume, leaving, removal.assumeHealed);
    }
    const replicaCount = volume.replicaCount > 2 ? volume.replicaCount - 1 : 0;
    this.drop(volume, leaving, lowered ? { replicaCount, arbiterCount: 0 } : {});
  }

  async taskCounts(name: string): Promise<gluster.TaskCounts[]> {
    const { task, started } = this.find(name);
    if (!task || !started) throw new BackendError("not-found", `Volume ${name} has no task`);
    return countsOf(this.world, task);
  }

  async replaceBrick(
    name: string,
    from: gluster.BrickRef,
    to: gluster.BrickRef,
    { force, assumeHealed }: gluster.Replacement = {},
  ): Promise<void> {
    const volume = this.find(name);
    const old = normalizeBrick(from);
    const added: SimulatedBrick = { ...normalizeBrick(to), filling: true };
    safety.checkReplaceable(this.view(volume), old);
    this.admission?.checkBricks(name, [added], volume.bricks);
    const bricks = volume.bricks.map((brick) =>
      sameBrick(brick, old) ? { ...added, lacksFolders: brick.lacksFolders } : brick,
    );
    if (!force) checkSpread({ ...volume, bricks }, [added]);
    this.checkFolders([added]);
    await this.checkSurvivors(volume, [old], assumeHealed);
    recordingLosses(this.world, volume, () => this.world.saveVolume(volume, { bricks }));
    scheduleHeal(this.world, volume);
  }

  async heals(name: string): Promise<gluster.Heal[]> {
    return pendingHeals(this.world, this.find(name));
  }

  async brickDetails(name: string, { full = false } = {}): Promise<gluster.BrickDetails[]> {
    return detailsOf(this.world, this.find(name), full);
  }

  private find(name: string): SimulatedVolume {
    const volume = this.world.volume(this.poolId(), name);
    if (!volume) throw new BackendError("not-found", `Volume ${name} does not exist`);
    return advance(this.world, volume);
  }

  private findStarted(name: string): SimulatedVolume {
    const volume = this.find(name);
    return volume.started ? volume : refuse(`Volume ${name} needs to be started`);
  }

  private view(volume: SimulatedVolume): gluster.Volume {
    return viewOf(this.world, volume);
  }

  private checkFolders(bricks: gluster.BrickRef[]): void {
    const poolId = this.poolId();
    for (const brick of bricks) {
      const host = this.world.host(brick.host);
      if (host?.poolId !== poolId) refuse(`Host ${brick.host} is not in 'Peer in Cluster' state`);
      if (host.failed) refuse(`Host ${brick.host} not connected`);
      if (this.world.overlaps(brick)) refuseOverlap(brick);
      if (Object.keys(this.world.folder(brick).files).length > 0) safety.refuseUsedFolder(brick);
    }
  }

  private checkSurvivors(volume: SimulatedVolume, leaving: gluster.BrickRef[], assumeHealed?: boolean): Promise<void> {
    const evidence: safety.Evidence = {
      heals: pendingHeals(this.world, volume),
      filling: volume.bricks.filter((brick) => brick.filling),
      agree: async (bricks) => bricksAgree(this.world, volume, bricks),
    };
    return safety.checkSurvivors(this.view(volume), leaving, evidence, assumeHealed);
  }

  private drop(volume: SimulatedVolume, leaving: gluster.BrickRef[], layout: Partial<gluster.Layout>): void {
    const bricks = volume.bricks.filter((brick) => !includesBrick(leaving, brick));
    recordingLosses(this.world, volume, () => this.world.saveVolume(volume, { ...layout, bricks, task: undefined }));
  }

  /** Gives the bricks of a widened stripe their part of each file. */
  private restripe(volume: SimulatedVolume): void {
    const disks = new Disks(this.world, volume);
    for (const set of disks.sets) {
      for (const file of disks.namesIn(set)) disks.write(set, file, disks.sizeOf(set, file) ?? 0);
    }
    disks.save();
  }
}
