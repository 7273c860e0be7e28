// A.5: bricks. The guide's own example deletes a brick outright, which abandons its files.
import type { Api, Brick, VolumeHandle } from "pulumi-gluster/sdk";
import { named } from "./common";

export async function addBricks(api: Api, volume: VolumeHandle, hostName: string, paths: string[]): Promise<Brick[]> {
  const host = await named(api.hosts, hostName);
  return volume.bricks.add(paths.map((path) => ({ hostId: host.id, path })));
}

async function bricksNamed(volume: VolumeHandle, names: string[]): Promise<Brick[]> {
  return (await volume.bricks.list()).filter((brick) => names.includes(brick.name));
}

/** Moves the files off bricks such as "s1.example.com:/bricks/b2", then removes the bricks. */
export async function removeBricks(api: Api, volume: VolumeHandle, names: string[]): Promise<void> {
  const bricks = await bricksNamed(volume, names);
  const jobId = await volume.bricks.migrate(bricks);
  await api.jobs.waitForTask(jobId);
  await volume.bricks.commitMigration(jobId, bricks);
}

/** What the guide's example does. It is right only for bricks whose data is already lost. */
export async function abandonBricks(volume: VolumeHandle, names: string[]): Promise<void> {
  await volume.bricks.forceRemoveAndLoseData(await bricksNamed(volume, names));
}
