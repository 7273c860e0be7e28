import { optionList } from "../dialect/dialect";
import { required } from "../errors";
import type { Client } from "../http/client";
import { command } from "../http/write";
import { capabilities } from "./capabilities";
import { readVolume, volumeAt } from "./volume-model";

/** Whether an option is listed, with `value` if one is given. Gluster lists a short name in full. */
export function hasOption(options: Record<string, string>, name: string, value?: string): boolean {
  return Object.entries(options).some(
    ([listed, held]) =>
      (listed === name || (!name.includes(".") && listed.endsWith(`.${name}`))) &&
      (value === undefined || held === String(value)),
  );
}

/** Sets options in order: in one request where the console can, else one by one. */
export async function setOptions(client: Client, volumePath: string, options: Record<string, string>): Promise<void> {
  const pairs = Object.entries(options);
  const together = pairs.length > 1 && (await capabilities(client)).features.setOptions;
  for (const batch of together ? [pairs] : pairs.map((pair) => [pair])) {
    const list = optionList(client.dialect, Object.fromEntries(batch));
    await command(client, {
      doing: `set ${batch.map(([name]) => required(name, "option name")).join(", ")} on ${volumeAt(volumePath)}`,
      request: { path: `${volumePath}/setoption`, body: { action: together ? { options: list } : list } },
      happened: async () => {
        const live = (await readVolume(client, volumePath)).options;
        return batch.every(([name, value]) => hasOption(live, name, value));
      },
    });
  }
}
