import { cannot, GlusterError } from "../errors";
import type { Client } from "../http/client";
import type { Element } from "../xml/element";

/** What the reference console can do beyond the original API. */
export interface Features {
  arbiter: boolean;
  disperse: boolean;
  replaceBrick: boolean;
  heals: boolean;
  /** Many options in one request. */
  setOptions: boolean;
  /** A list of volumes can include their bricks. */
  listedBricks: boolean;
  /** It compares the bricks that stay before one leaves their set, and takes `assumeHealed` where it cannot be sure. */
  assumeHealed: boolean;
}

export interface Permit {
  id: string;
  name: string;
  administrative: boolean;
}

export interface Capabilities {
  /** The compatibility versions that a cluster can have, oldest first. */
  versions: string[];
  features: Features;
  permits: Permit[];
}

export interface ConsoleInfo {
  productName: string;
  vendor: string;
  /** Such as "3.4". */
  version: string;
  /** Undefined for a user who may not see them. */
  hosts: { total: number; active: number } | undefined;
  users: { total: number; active: number } | undefined;
  /** The console's clock. */
  time: Date | undefined;
}

export function readInfo(entry: Element): ConsoleInfo {
  const count = (name: string): ConsoleInfo["hosts"] => {
    const counts = entry.child("summary", name);
    return counts && { total: counts.number("total") ?? 0, active: counts.number("active") ?? 0 };
  };
  return {
    productName: entry.text("product_info", "name"),
    vendor: entry.text("product_info", "vendor"),
    version: entry.child("product_info")?.version() ?? "",
    hosts: count("hosts"),
    users: count("users"),
    time: entry.date("time"),
  };
}

/** One name for a permit on every console: engine 3.4 misspells this one. */
export function permitName(name: string): string {
  return name.toLowerCase().replace("maniputlate_host", "manipulate_host");
}

export function readPermit(permit: Element): Permit {
  return { id: permit.id, name: permitName(permit.text("name")), administrative: permit.flag("administrative") };
}

export function capabilities(view: Client): Promise<Capabilities> {
  return view.memo("the console's capabilities", async (client) => {
    const { versions, features, permits } = await client.dialect.catalogue(client);
    return {
      versions,
      features: {
        arbiter: features.includes("gluster_arbiter"),
        disperse: features.includes("gluster_disperse"),
        replaceBrick: features.includes("gluster_replace_brick"),
        heals: features.includes("gluster_heal_info"),
        setOptions: features.includes("gluster_set_options"),
        listedBricks: features.includes("gluster_listed_bricks"),
        assumeHealed: features.includes("assume_healed"),
      },
      permits: permits.map(readPermit),
    };
  });
}

/**
 * Whether this is a vendor's engine, or a console that poses as one. Ours advertises extensions, and heal counts have
 * been among them from its first release.
 */
export async function isEngine(client: Client): Promise<boolean> {
  return !(await capabilities(client)).features.heals;
}

const LACKING: Record<Exclude<keyof Features, "setOptions" | "listedBricks" | "assumeHealed">, string> = {
  arbiter: "make arbiter bricks",
  disperse: "make dispersed volumes",
  replaceBrick: "replace a brick",
  heals: "report pending heals",
};

/** Checked before a write, because a console may ignore what it does not know and build something else. */
export async function requireFeature(client: Client, doing: string, feature: keyof typeof LACKING): Promise<void> {
  if ((await capabilities(client)).features[feature]) return;
  const next = "Use Gluster's command line for that, or the console of this package.";
  throw new GlusterError("unsupported", cannot(doing, `this console cannot ${LACKING[feature]}`, next));
}
