import { copiesNeeded } from "./layout";
import type { Layout } from "./pool";

// What a volume's options say about how its copies are kept.

type Options = ReadonlyMap<string, string>;

/** The option that has turned the volume's self-heal daemon off, if one has. */
export function healsOffBy(layout: Layout, options: Options): string | undefined {
  const option = layout.disperseCount ? "cluster.disperse-self-heal-daemon" : "cluster.self-heal-daemon";
  return /^(off|no|false|disable|0)$/i.test(options.get(option) ?? "") ? option : undefined;
}

/** `fix_quorum_options` turns the client quorum on by default for more than two copies. */
export function quorumType(layout: Layout, options: Options): string {
  return options.get("cluster.quorum-type") ?? (layout.replicaCount > 2 ? "auto" : "none");
}

/** The fewest bricks of a set that a write can succeed on. */
export function writeQuorum(layout: Layout, options: Options): number {
  if (!layout.replicaCount) return copiesNeeded(layout);
  const type = quorumType(layout, options);
  if (type === "auto") return Math.ceil(layout.replicaCount / 2);
  return (type === "fixed" && Number(options.get("cluster.quorum-count"))) || 1;
}
