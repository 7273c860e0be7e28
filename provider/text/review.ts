import { isKnown } from "../bricks/declaration";
import { type Brick, normalPath, without } from "../bricks/layout";
import { findSnapshot, type Snapshot } from "../bricks/site";
import type { Failure } from "../errors";
import type { Review } from "../lifecycle/lifecycle";
import type { Run } from "../lifecycle/run";
import { UNKNOWN } from "../lifecycle/unknown";
import { type Options, type OptionValue, sameValue } from "../resources/volume/options";
import { addressFault, meansWholePool, optionFault, pathFault, storeKey, volumeNameFault } from "./rules";

/**
 * Applies the rules to what a declaration would write anew. Text that the volume already holds passes, so that it can
 * be adopted, kept and moved away from. Only a declaration with such text costs a request.
 */

interface Declared {
  name?: string;
  options?: Options;
  bricks?: Brick[];
}

/** What an existing volume holds. */
interface Held {
  options: Options;
  bricks: readonly Brick[];
}

function brickFaults(volume: string, declared: readonly Brick[], held: readonly Brick[] = []): Failure[] {
  const taken = new Map(held.map((brick) => [storeKey(brick), brick.path]));
  const added = new Set(without(declared, held));
  return declared.flatMap((brick, i) => {
    if (!added.has(brick) || brick.path === UNKNOWN) return [];
    // With its host unknown, it may yet turn out to be a brick that the volume has.
    if (!isKnown(brick) && held.some(({ path }) => normalPath(path) === brick.path)) return [];
    const twin = isKnown(brick) ? taken.get(storeKey(brick)) : undefined;
    taken.set(storeKey(brick), brick.path);
    const fault = pathFault(volume, brick.path) ?? (twin && twin !== brick.path && collision(twin));
    return fault ? [{ property: "bricks", reason: `bricks[${i}].path ${fault}` }] : [];
  });
}

function collision(twin: string): string {
  return `differs from the brick ${twin} of the same host only in "/" and "-", which Gluster cannot tell apart. Choose another folder.`;
}

/** Gluster lists an option under its full name, and without the spaces of its value. */
function holds(held: Options, name: string, value: OptionValue): boolean {
  const spellings = [value, String(value).replaceAll(" ", "")];
  return Object.entries(held).some(
    ([listed, text]) =>
      (listed === name || listed.endsWith(`.${name}`)) && spellings.some((one) => sameValue(one, text)),
  );
}

function optionFaults(options: Options, held: Options = {}): Failure[] {
  return Object.entries(options).flatMap(([name, value]) => {
    const fault = optionFault(name, String(value));
    return fault && !holds(held, name, value) ? [{ property: "options", reason: `options.${name} ${fault}` }] : [];
  });
}

/** What is wrong with a volume's text. Without `held` the volume is new. */
export function volumeFaults({ name = "", options = {}, bricks = [] }: Declared, held?: Held): Failure[] {
  const reason = held ? undefined : volumeNameFault(name);
  if (reason) return [{ property: "name", reason }];
  return [...optionFaults(options, held?.options), ...brickFaults(name, bricks, held?.bricks)];
}

/** The options of a volume named `ALL` can stay as they are, and no more. */
function wholePoolFaults(name: string, declared: Options, before: Options, held: Options): Failure[] {
  const isUnchanged =
    Object.keys(before).every((key) => key in declared) &&
    Object.entries(declared).every(([key, value]) => holds(held, key, value));
  if (!meansWholePool(name) || isUnchanged) return [];
  const reason = `Gluster would apply a change of options on volume ${name} to the whole pool. Declare them as they are, or use a volume of another name.`;
  return [{ property: "options", reason }];
}

export async function checkVolumeText(review: Review<Declared & { clusterId: string }>): Promise<Failure[]> {
  const { draft, replacing } = review;
  const old = replacing.length > 0 ? undefined : review.old;
  const asNew = volumeFaults(draft);
  if (asNew.length === 0 || !(old || review.isGiven("adopt"))) return asNew;
  const { name, clusterId } = { ...old, ...draft };
  // A replacement that keeps the name deletes what would be adopted.
  if (!old && review.old && review.old.name === name && review.old.clusterId === clusterId) return asNew;
  // `check` runs again once they are known.
  if (!name || !clusterId || clusterId === UNKNOWN) return [];

  const { api } = await review.context();
  const volume = await api.cluster(clusterId).volumes.findByName(name);
  const live = volume && (await findSnapshot(api, clusterId, volume.id));
  if (!live) return asNew;
  // Gluster does not list the group that was applied.
  const before = old?.options ?? {};
  const options = { ...live.volume.options, ...(before.group !== undefined && { group: before.group }) };
  return [
    ...volumeFaults(draft, { bricks: live.bricks, options }),
    ...wholePoolFaults(name, draft.options ?? before, before, options),
  ];
}

export async function checkSetText(
  review: Review<{ bricks: Brick[]; volumeId: string; clusterId: string }>,
): Promise<Failure[]> {
  const { bricks = [], volumeId, clusterId } = review.draft;
  const asNew = brickFaults("", bricks);
  if (asNew.length === 0) return [];
  if (!volumeId || !clusterId) return review.old || review.isGiven("adopt") ? [] : asNew;
  const live = await findSnapshot((await review.context()).api, clusterId, volumeId);
  return brickFaults("", bricks, live?.bricks);
}

/** For an edit of an existing volume's bricks, which must also differ from those that others declare or that leave. */
export function checkAdded(run: Run, bricks: readonly Brick[], live: Snapshot): Failure[] {
  const faults = brickFaults(live.volume.name, bricks, live.bricks);
  // The bricks of other resources in this run are about to join the volume too.
  for (const brick of without(bricks, live.bricks).filter(isKnown)) {
    const twin = run.claim(`${live.volume.id} store ${storeKey(brick)}`, brick.path);
    if (twin !== brick.path && faults.length === 0) {
      faults.push({ property: "bricks", reason: `bricks[${bricks.indexOf(brick)}].path ${collision(twin)}` });
    }
  }
  return faults;
}

export async function checkAddressText(review: Review<{ name: string; address: string }>): Promise<Failure[]> {
  const { name, address = "" } = review.draft;
  const reason = addressFault(address);
  if (!reason || review.old?.address === address) return [];
  if (review.isGiven("adopt")) {
    if (!name || (await (await review.context()).api.hosts.findByName(name))?.address === address) return [];
  }
  return [{ property: "address", reason }];
}
