import { isIPv4 } from "node:net";
import { z } from "zod";
import type { BootProtocol } from "../../../sdk";
import type { Failure } from "../../errors";
import type { Review } from "../../lifecycle/lifecycle";
import { hasUnknown } from "../../lifecycle/unknown";

function isNetmask(text: string): boolean {
  const bits = text.split(".").map((part) => Number(part).toString(2).padStart(8, "0"));
  return isIPv4(text) && /^1+0*$/.test(bits.join(""));
}

const ip = z.string().refine((text) => text === "" || isIPv4(text), "must be an IPv4 address, with no prefix length");
// The console hands the host all options as one line of name=value words.
const optionWord = z.string().regex(/^[^\s=]+$/, 'must not be empty, or hold a space or "="');

export const schema = z.object({
  hostId: z.string().min(1),
  networkId: z.string().min(1),
  nic: z.string().min(1),
  bondSlaves: z.array(z.string().min(1)).optional(),
  bondOptions: z.record(optionWord, z.union([optionWord, z.number().transform(String)])).default({}),
  bootProtocol: z.enum(["none", "dhcp", "static"]).optional(),
  address: ip.default(""),
  netmask: z
    .string()
    .refine((text) => text === "" || isNetmask(text), "must be a netmask, such as 255.255.255.0")
    .default(""),
  gateway: ip.default(""),
});

export type Args = z.infer<typeof schema>;

export interface Outputs {
  currentAddress: string;
  committed: boolean;
}

export function protocolOf({ bootProtocol, address }: Partial<Args>): BootProtocol {
  return bootProtocol ?? (address ? "static" : "none");
}

function checkAddressing({ draft, isGiven }: Review<Args>): Failure[] {
  const isUnknown = (key: keyof Args): boolean => isGiven(key) && draft[key] === undefined;
  if (isUnknown("bootProtocol") || (!draft.bootProtocol && isUnknown("address"))) return [];
  if (protocolOf(draft) === "static") {
    return (["address", "netmask"] as const)
      .filter((key) => draft[key] === "")
      .map((property) => ({ property, reason: `${property} is required for a static address.` }));
  }
  return (["address", "netmask", "gateway"] as const)
    .filter((key) => draft[key])
    .map((property) => ({ property, reason: `${property} goes only with a static address. Leave it out.` }));
}

function checkBond({ draft, isGiven, run }: Review<Args>): Failure[] {
  const { hostId, nic, bondSlaves, bondOptions } = draft;
  const refusal = (reason: string): Failure[] => [{ property: "bondSlaves", reason }];
  if (!isGiven("bondSlaves")) {
    return Object.keys(bondOptions ?? {}).length ? refusal("bondSlaves is required with bondOptions.") : [];
  }
  if (!bondSlaves || hasUnknown(bondSlaves)) return [];
  if (new Set(bondSlaves).size < Math.max(2, bondSlaves.length))
    return refusal("A bond needs two or more NICs, each once.");
  if (nic && !nic.startsWith("bond"))
    return [{ property: "nic", reason: "With bondSlaves, nic names a bond, such as bond0." }];
  if (!hostId || !nic || !bondOptions || hasUnknown(bondOptions)) return [];
  const bond = JSON.stringify([bondSlaves.toSorted(), Object.entries(bondOptions).sort()]);
  if (run.claim(`bond ${nic} of ${hostId}`, bond) === bond) return [];
  return refusal(
    `Another HostNetwork gives this host's ${nic} other slaves or options. Declare the bond alike in both.`,
  );
}

export function check(review: Review<Args>): Failure[] {
  return [...checkAddressing(review), ...checkBond(review)];
}
