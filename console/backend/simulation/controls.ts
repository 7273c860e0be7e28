import type { HookKey, NicChange } from "../host";
import { includesBrick, parseBrick, sameBrick } from "../layout";
import type { Growth, Pool, VolumeSpec } from "../pool";
import type { CallName, Calls } from "./calls";
import { type Disk, Disks, fileName, placeOf } from "./disks";
import { restartHeal, scheduleHeal } from "./heals";
import { machineAt, otherHooks, reboot, storedHook } from "./host";
import { changedNics } from "./nics";
import { SimulatedPool } from "./pool";
import { isLeaving, spreadFolders } from "./tasks";
import { advance } from "./views";
import type { Settings, SimulatedHost, SimulatedVolume, World } from "./world";

/**
 * What a test can do to the simulated hosts behind the console's back. A host is named by its address, a brick as
 * `address:/path`, a hook as `start-POST-30samba-start.sh`, and a volume by its name, or as `name@address` where two
 * pools use the name. The console notices a change at its next sync.
 */
export class Simulation {
  constructor(
    private readonly world: World,
    private readonly calls: Calls,
  ) {}

  /** Writes `count` files of `bytes` each, spread evenly over the sets. Throws when no set has room and quorum for one. */
  putFiles(name: string, { count, bytes = 1024 }: { count: number; bytes?: number }): void {
    const volume = this.volume(name);
    const disks = new Disks(this.world, volume);
    const sets = disks.sets.filter((set) => !isLeaving(set, volume.task?.bricks ?? []));
    try {
      for (let i = 0; i < count; i++) {
        const file = fileName(volume.filesWritten);
        if (![placeOf(file, sets), ...sets].some((set) => disks.write(set, file, bytes))) {
          throw new Error(`No space left, or too few bricks up, on volume ${name} after ${i} files`);
        }
        volume.filesWritten++;
      }
    } finally {
      disks.save();
      scheduleHeal(this.world, volume);
    }
  }

  /** The files that the bricks that are up can serve, sorted. */
  files(name: string): string[] {
    const disks = new Disks(this.world, this.volume(name));
    return disks.sets.flatMap((set) => disks.namesIn(set).filter((file) => disks.isReadable(set, file))).sort();
  }

  /** Lists every folder through a mount, which makes the folders on sets that were added since the last rebalance. */
  listFolders(name: string): void {
    const volume = this.volume(name);
    spreadFolders(volume);
    this.world.saveVolume(volume);
  }

  /** Puts `count` more files of a replicated volume into split-brain, and gives their names. They cannot be read. */
  splitBrain(name: string, count = 1): string[] {
    const volume = this.volume(name);
    const disks = new Disks(this.world, volume);
    const isCopied = (set: Disk[], file: string): boolean =>
      !disks.isSplit(file) && set.every(({ folder }) => file in folder.files);
    const copied = volume.replicaCount
      ? disks.sets.flatMap((set) => disks.namesIn(set).filter((file) => isCopied(set, file)))
      : [];
    if (copied.length < count) throw new Error(`Volume ${name} has only ${copied.length} replicated files to split`);
    const files = copied.slice(0, count);
    this.world.saveVolume(volume, { splitFiles: [...(volume.splitFiles ?? []), ...files] });
    return files;
  }

  /** Chooses a copy of every file in split-brain, as an operator would. */
  resolveSplitBrain(name: string): void {
    this.world.saveVolume(this.volume(name), { splitFiles: undefined });
  }

  countFiles(name: string): number {
    return this.files(name).length;
  }

  /** The files in one folder, whether or not it still is a brick. */
  filesOn(brick: string): string[] {
    this.advanceAll();
    return Object.keys(this.world.folder(parseBrick(brick)).files).sort();
  }

  /** As `volume/file`, every file whose last copy a removal or replacement of bricks took out of its volume. */
  lostFiles(): string[] {
    return [...this.world.settings.lostFiles];
  }

  /** A brick has 100 GiB unless set. It need not exist yet. */
  setCapacity(brick: string, bytes: number): void {
    this.advanceAll();
    const ref = parseBrick(brick);
    this.world.saveFolder(ref, { ...this.world.folder(ref), capacity: bytes });
  }

  /** Empties a folder that is no brick any more, as an operator would before using it again. */
  wipeFolder(brick: string): void {
    const ref = parseBrick(brick);
    if (this.world.overlaps(ref)) throw new Error(`${brick} is in use by a volume`);
    this.world.saveFolder(ref, { ...this.world.folder(ref), files: {}, used: 0 });
  }

  reportCapacity(reported: boolean): void {
    this.change({ capacityHidden: !reported });
  }

  /** Until released, every rebalance and migration stalls with half of its files visited. */
  holdTasks(): void {
    this.change({ tasksHeld: true });
  }

  releaseTasks(): void {
    this.change({ tasksHeld: false });
  }

  holdHeals(): void {
    this.change({ healsHeld: true });
  }

  releaseHeals(): void {
    this.change({ healsHeld: false });
  }

  /** The next `count` files that a task would move are skipped, once. */
  skipFiles(name: string, count: number): void {
    this.world.saveVolume(this.volume(name), { filesToSkip: count });
  }

  /** Ends the volume's running task as failed. */
  failTask(name: string): void {
    const volume = this.volume(name);
    if (volume.task?.status !== "running") throw new Error(`No task is running on volume ${name}`);
    this.world.saveVolume(volume, { task: { ...volume.task, status: "failed" } });
  }

  /** The console's next `times` calls that take Gluster's lock on the volume find it taken. */
  lockVolume(name: string, times = 1): void {
    this.calls.lock(this.volume(name).name, times);
  }

  /** The console's next such call to a pool waits until released, before or after it has taken effect. */
  holdCall(name: CallName, when: "before" | "after"): void {
    this.calls.hold(this.callNamed(name), when);
  }

  /** Resolves once that call is waiting. */
  whenHeld(name: CallName): Promise<void> {
    return this.calls.reached(name);
  }

  /** Until released, every such call fails without effect, as if no host answered. */
  failCalls(name: CallName): void {
    this.calls.fail(this.callNamed(name));
  }

  /** Undoes `holdCall` and `failCalls`. */
  releaseCall(name: CallName): void {
    this.calls.release(name);
  }

  hideTaskCounts(address: string, hidden = true): void {
    this.changeHost(address, { hidesTaskCounts: hidden });
  }

  failHost(address: string): void {
    this.changeHost(address, { failed: true });
  }

  failInstall(address: string): void {
    this.changeHost(address, { failsInstall: true });
  }

  /** Until `recoverHost`, a host that is coming up stops just short of joining its pool. */
  holdJoin(address: string): void {
    this.changeHost(address, { joinHeld: true });
  }

  refuseLogin(address: string): void {
    this.changeHost(address, { refusesLogin: true });
  }

  /** Undoes `failHost`, `failInstall`, `holdJoin`, `refuseLogin` and `hideTaskCounts`. */
  recoverHost(address: string): void {
    this.changeHost(address, {
      failed: false,
      failsInstall: false,
      joinHeld: false,
      refusesLogin: false,
      hidesTaskCounts: false,
    });
    for (const volume of this.world.volumes()) {
      if (volume.bricks.some(({ host }) => host === address)) restartHeal(this.world, volume);
    }
  }

  /** As an operator would on the host itself, without saving the change. */
  changeNics(address: string, change: NicChange): void {
    this.changeHost(address, { nics: changedNics(machineAt(this.world, address).nics, change) });
  }

  /** Network changes that were not committed are lost. */
  rebootHost(address: string): void {
    reboot(this.world, machineAt(this.world, address));
  }

  rebootCount(address: string): number {
    return machineAt(this.world, address).reboots;
  }

  stopBrick(brick: string): void {
    this.changeBrick(brick, true);
  }

  startBrick(brick: string): void {
    this.changeBrick(brick, false);
  }

  /** Creates or changes one host's copy. What is left out stays as it is; a new hook is enabled. */
  writeHook(address: string, name: string, change: { content?: string | Buffer; enabled?: boolean } = {}): void {
    const host = machineAt(this.world, address);
    const key = parseHook(name);
    const others = otherHooks(host, key);
    const old = host.hooks.find((hook) => !others.includes(hook));
    const content = change.content ?? (old ? Buffer.from(old.base64, "base64") : "#!/bin/bash\n");
    const hook = storedHook(key, Buffer.from(content), change.enabled ?? old?.enabled ?? true);
    this.world.saveHost(host, { hooks: [...others, hook] });
  }

  removeHook(address: string, name: string): void {
    const host = machineAt(this.world, address);
    this.world.saveHost(host, { hooks: otherHooks(host, parseHook(name)) });
  }

  /** Gluster's command line on one host, with every command. The methods below are short for the common ones. */
  commandLine(address: string): Pool {
    return new SimulatedPool(this.world, [machineAt(this.world, address).address]);
  }

  /** Creates a volume and, unless told not to, starts it. */
  async createVolume(spec: Omit<VolumeSpec, "bricks"> & { bricks: string[]; started?: boolean }): Promise<void> {
    const bricks = spec.bricks.map(parseBrick);
    const pool = this.commandLine(bricks[0]?.host ?? "");
    await pool.createVolume({ ...spec, bricks });
    if (spec.started ?? true) await pool.startVolume(spec.name);
  }

  /** Stops the volume if need be. */
  deleteVolume(name: string): Promise<void> {
    this.world.saveVolume(this.volume(name), { started: false });
    return this.onVolume(name, (pool, volume) => pool.deleteVolume(volume));
  }

  setOption(name: string, option: string, value: string): Promise<void> {
    return this.onVolume(name, (pool, volume) => pool.setOptions(volume, [[option, value]]));
  }

  resetOption(name: string, option: string): Promise<void> {
    return this.onVolume(name, (pool, volume) => pool.resetOptions(volume, { option }));
  }

  addBricks(name: string, bricks: string[], growth?: Growth): Promise<void> {
    return this.onVolume(name, (pool, volume) => pool.addBricks(volume, bricks.map(parseBrick), growth));
  }

  startRebalance(name: string): Promise<string> {
    return this.onVolume(name, (pool, volume) => pool.startRebalance(volume));
  }

  startMigration(name: string, bricks: string[]): Promise<string> {
    return this.onVolume(name, (pool, volume) => pool.startMigration(volume, bricks.map(parseBrick)));
  }

  /** `gluster volume remove-brick <name> <bricks> stop`. */
  stopMigration(name: string, bricks: string[]): Promise<void> {
    return this.onVolume(name, (pool, volume) => pool.stopMigration(volume, bricks.map(parseBrick)));
  }

  /** `gluster volume rebalance <name> stop`. */
  stopRebalance(name: string): Promise<void> {
    return this.onVolume(name, (pool, volume) => pool.stopRebalance(volume));
  }

  private callNamed(name: CallName): CallName {
    if (!(name in SimulatedPool.prototype)) throw new Error(`A pool has no call ${name}`);
    return name;
  }

  private onVolume<T>(name: string, command: (pool: Pool, name: string) => Promise<T>): Promise<T> {
    const volume = this.volume(name);
    const members = this.world.hosts().filter((host) => host.poolId === volume.poolId);
    const addresses = members.map((host) => host.address);
    return command(new SimulatedPool(this.world, addresses), volume.name);
  }

  private volume(reference: string): SimulatedVolume {
    const [name = "", address] = reference.split("@");
    const hosts = this.world.hosts().filter((host) => address === undefined || host.address === address);
    const pools = new Set(hosts.map((host) => host.poolId));
    const [volume, twin] = [...pools].flatMap((poolId) => this.world.volume(poolId, name) ?? []);
    if (!volume) throw new Error(`The simulation has no volume ${reference}`);
    if (twin) throw new Error(`Two pools have a volume ${name}. Name one as ${name}@<address of a host>.`);
    return advance(this.world, volume);
  }

  /** Whatever was due before a change happens under the old conditions. */
  private advanceAll(): void {
    for (const volume of this.world.volumes()) advance(this.world, volume);
  }

  private change(settings: Partial<Settings>): void {
    this.advanceAll();
    this.world.changeSettings(settings);
  }

  private changeHost(address: string, change: Partial<SimulatedHost>): void {
    this.advanceAll();
    this.world.saveHost(machineAt(this.world, address), change);
  }

  private changeBrick(name: string, stopped: boolean): void {
    const ref = parseBrick(name);
    const volume = this.world.volumes().find(({ bricks }) => includesBrick(bricks, ref));
    if (!volume) throw new Error(`The simulation has no brick ${name}`);
    advance(this.world, volume);
    const bricks = volume.bricks.map((brick) => (sameBrick(brick, ref) ? { ...brick, stopped } : brick));
    this.world.saveVolume(volume, { bricks });
    if (!stopped) restartHeal(this.world, volume);
  }
}

function parseHook(name: string): HookKey {
  const [, command, stage, file] = /^(.+?)-(PRE|POST)-(.+)$/.exec(name) ?? [];
  if (!command || !file) throw new Error(`A hook is named as command-PRE-file or command-POST-file, not ${name}`);
  return { command, stage: stage === "PRE" ? "PRE" : "POST", file };
}
