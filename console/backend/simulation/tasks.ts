import { randomUUID } from "node:crypto";
import { includesBrick } from "../layout";
import type { BrickRef, Task, TaskCounts, TaskProgress } from "../pool";
import { type Disk, Disks, placeOf } from "./disks";
import type { SimulatedTask, SimulatedVolume, World } from "./world";

export function startTask(
  world: World,
  volume: SimulatedVolume,
  { kind, bricks, fixLayout }: { kind: Task["kind"]; bricks: BrickRef[]; fixLayout?: boolean },
): string {
  const disks = new Disks(world, volume);
  const sources = kind === "migration" ? disks.sets.filter((set) => isLeaving(set, bricks)) : disks.sets;
  // A migration lists the folders of whichever set answers first. Here that is always a new one, which has none.
  const isBlind =
    kind === "migration" &&
    disks.sets.some((set) => !isLeaving(set, bricks) && set.some(({ brick }) => brick.lacksFolders));
  const queue = fixLayout || isBlind ? [] : sources.flatMap((set) => disks.namesIn(set));
  const hosts = new Set(sources.flat().map((disk) => disk.brick.host));
  const task: SimulatedTask = {
    id: randomUUID(),
    kind,
    bricks,
    status: "running",
    startedAt: Date.now(),
    queue,
    total: queue.length,
    counts: [...hosts].map((host) => ({ host, moved: 0, bytes: 0, scanned: 0, failed: 0, skipped: 0, seconds: 0 })),
  };
  world.saveVolume(volume, { task });
  return task.id;
}

/**
 * Moves the files that the task would have moved by now. Working from the clock needs no timer, and so a task goes on
 * across a restart of the console, as a real one does. A held task stalls half way.
 */
export function advanceTask(world: World, volume: SimulatedVolume): void {
  const { task } = volume;
  if (task?.status !== "running") return;
  const elapsed = Date.now() - task.startedAt;
  const due = Math.min(world.paceMs > 0 ? elapsed / world.paceMs : 1, world.settings.tasksHeld ? 0.5 : 1);
  const disks = new Disks(world, volume);
  const visited = task.total - task.queue.length;
  const files = task.queue.splice(0, Math.max(0, Math.floor(task.total * due) - visited));
  for (const file of files) visit(volume, task, disks, file);
  for (const row of task.counts) row.seconds = Math.floor(elapsed / 1000);
  if (due === 1) task.status = "completed";
  else if (files.length === 0) return;
  if (due === 1 && task.kind === "rebalance") spreadFolders(volume);
  disks.save();
  // Files written to a set with a brick down are owed to that brick.
  world.saveVolume(volume, { healAt: volume.healAt ?? Date.now() });
}

export function spreadFolders(volume: SimulatedVolume): void {
  for (const brick of volume.bricks) delete brick.lacksFolders;
}

export function countsOf(world: World, task: SimulatedTask): TaskCounts[] {
  return task.counts
    .filter(({ host }) => !world.host(host)?.failed && !world.host(host)?.hidesTaskCounts)
    .map((row) => ({ ...row, status: task.status }));
}

export function progressOf(world: World, task: SimulatedTask): TaskProgress {
  const rows = countsOf(world, task);
  const sum = (key: keyof TaskProgress | "skipped"): number => rows.reduce((total, row) => total + row[key], 0);
  // For a migration, `cli_xml_output_vol_rebalance_status` adds the skipped files to the failures.
  const failed = sum("failed") + (task.kind === "migration" ? sum("skipped") : 0);
  return { scanned: sum("scanned"), moved: sum("moved"), failed, bytes: sum("bytes") };
}

export function isLeaving(set: Disk[], bricks: BrickRef[]): boolean {
  return set.some((disk) => includesBrick(bricks, disk.brick));
}

function visit(volume: SimulatedVolume, task: SimulatedTask, disks: Disks, file: string): void {
  const source = disks.sets.find((set) => disks.sizeOf(set, file) !== undefined);
  const row = source && task.counts.find(({ host }) => host === placeOf(file, source).brick.host);
  if (!source || !row) return;
  // The crawl does not meet a file that only a brick which is down has, and so does not count it.
  if (source.some(({ up }) => up) && !source.some(({ up, folder }) => up && file in folder.files)) return;
  row.scanned++;
  const staying = disks.sets.filter((set) => !isLeaving(set, task.bricks));
  const home = placeOf(file, staying);
  if (home === source) return;

  const bytes = disks.sizeOf(source, file) ?? 0;
  const targets = task.kind === "migration" ? [home, ...staying] : [home];
  if (volume.filesToSkip > 0) {
    volume.filesToSkip--;
    row.skipped++;
  } else if (!disks.isReadable(source, file)) row.failed++;
  else if (targets.some((set) => disks.write(set, file, bytes))) {
    disks.erase(source, file);
    row.moved++;
    row.bytes += bytes;
  } else if (task.kind === "migration") row.failed++;
  // A rebalance may leave a file where it is, so Gluster counts a lack of room as a skip.
  else row.skipped++;
}
