import { optionList } from "../dialect/dialect";
import { hasCode, required } from "../errors";
import type { Client } from "../http/client";
import { command } from "../http/write";
import { capabilities, isEngine } from "./capabilities";
import { readVolume, volumeAt } from "./volume-model";
import { Witness } from "./witness";

/** Whether an option is listed, with `value` if one is given. Gluster lists a short name in full. */
export function hasOption(options: Record<string, string>, name: string, value?: string): boolean {
  return Object.entries(options).some(
    ([listed, held]) =>
      (listed === name || (!name.includes(".") && listed.endsWith(`.${name}`))) &&
      (value === undefined || held === String(value)),
  );
}

/** An engine lists `group` as it was sent until its next sync. Till then, any listed value may be out of date. */
function isBehind(options: Record<string, string>): boolean {
  return Object.hasOwn(options, "group");
}

const GRANULAR_ENTRY_HEAL = /^(cluster\.)?granular-entry-heal$/;

/** On a started volume, VDSM's `volumeSet` passes this option to `gluster volume heal`, which takes only two words. */
async function spelled(client: Client, [name, value]: [string, string]): Promise<[string, string]> {
  if (!GRANULAR_ENTRY_HEAL.test(name) || client.dialect.version !== 4 || !(await isEngine(client)))
    return [name, value];
  if (/^(on|true|yes|enable|1)$/i.test(value)) return [name, "enable"];
  return [name, /^(off|false|no|disable|0)$/i.test(value) ? "disable" : value];
}

/** That command answers without XML, so the engine reports its success as a fault. */
function unlessApplied(error: unknown): void {
  if (!hasCode(error, "refused") || !/granular entry heal .* has been successful/i.test(error.detail)) throw error;
}

/** Sets options in order: in one request where the console can, else one by one. */
export async function setOptions(client: Client, volumePath: string, options: Record<string, string>): Promise<void> {
  const pairs = await Promise.all(Object.entries(options).map((pair) => spelled(client, pair)));
  const together = pairs.length > 1 && (await capabilities(client)).features.setOptions;
  for (const batch of together ? [pairs] : pairs.map((pair) => [pair])) {
    const list = optionList(client.dialect, Object.fromEntries(batch));
    await command(client, {
      doing: `set ${batch.map(([name]) => required(name, "option name")).join(", ")} on ${volumeAt(volumePath)}`,
      request: { path: `${volumePath}/setoption`, body: { action: together ? { options: list } : list } },
      happened: async () => {
        const live = (await readVolume(client, volumePath)).options;
        // Setting an option twice does no harm, so a doubt is settled by sending it again.
        return !isBehind(live) && batch.every(([name, value]) => hasOption(live, name, value));
      },
    }).catch(unlessApplied);
  }
}

export function resetOption(client: Client, volumePath: string, name: string, force: boolean): Promise<void> {
  const option = client.dialect.values({ name: required(name, "option name") });
  return command(client, {
    doing: `reset ${name} on ${volumeAt(volumePath)}`,
    request: { path: `${volumePath}/resetoption`, body: { action: { option, force } } },
    happened: async () => {
      const { options, hiddenOptions } = await readVolume(client, volumePath);
      return !hasOption(options, name) && !hiddenOptions.includes(name);
    },
  });
}

export async function resetAllOptions(client: Client, volumePath: string): Promise<void> {
  const witness = await Witness.fromNow(client);
  try {
    await command(witness.client, {
      doing: `reset all options of ${volumeAt(volumePath)}`,
      request: { path: `${volumePath}/resetalloptions`, body: { action: {} } },
      // Gluster keeps some options listed, so the list cannot tell.
      happened: async () => witness.saw(4074, (await readVolume(client, volumePath)).name),
    });
  } catch (error) {
    // Engine 3.4 always says this, as it cannot encode the request for the host. It can reset one option at a time.
    if (client.dialect.version !== 3 || !hasCode(error, "refused") || !/network error/i.test(error.detail)) throw error;
    await resetEach(client, volumePath);
  }
}

async function resetEach(client: Client, volumePath: string): Promise<void> {
  const { options } = await client.wait({
    what: `the console to list the options of ${volumeAt(volumePath)}`,
    poll: () => readVolume(client, volumePath),
    done: (volume) => !isBehind(volume.options),
    timeoutMs: 120_000,
  });
  // Gluster cannot reset a user option by its name, and a reset of all leaves the protected ones too.
  for (const name of Object.keys(options).filter((each) => !each.startsWith("user."))) {
    await resetOption(client, volumePath, name, false).catch((error: unknown) => {
      if (!hasCode(error, "refused") || !/protected/i.test(error.detail)) throw error;
    });
  }
}
