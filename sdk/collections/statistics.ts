import type { Client } from "../http/client";
import type { Element } from "../xml/element";

export interface Statistic {
  name: string;
  description: string;
  kind: "gauge" | "counter";
  /** Such as "bytes" or "percent". */
  unit: string;
  /** Undefined when it has not been sampled, or is text. */
  value: number | undefined;
  text: string;
  hostId: string | undefined;
}

export function readStatistic(statistic: Element): Statistic {
  return {
    name: statistic.text("name"),
    description: statistic.text("description"),
    // In v4, `type` has come to mean integer or decimal.
    kind: (statistic.word("kind") || statistic.word("type")) as Statistic["kind"],
    unit: statistic.word("unit"),
    value: statistic.number("values", "value", "datum"),
    text: statistic.text("values", "value", "detail"),
    hostId: statistic.ref("host"),
  };
}

export async function readStatistics(client: Client, owner: string, ownerPath: string): Promise<Statistic[]> {
  const request = { path: `${ownerPath}/statistics` };
  return (await client.items(`read the statistics of ${owner}`, request, "statistics", "statistic")).map(readStatistic);
}

export function valueNamed(statistics: readonly Statistic[], name: string): number | undefined {
  return statistics.find((statistic) => statistic.name === name)?.value;
}
