import { isIP } from "node:net";
import { isVolfileKeyword } from "../backend/layout";
import { badValue, invalid } from "../fault";
import { limits } from "../limits";

const names = {
  Cluster: [40, /^[\p{L}\d._-]+$/u, 'must be formed of letters, numbers or "-_."'],
  "Data Center": [40, /^[\w-]+$/, 'must be formed of alphanumeric characters, numbers or "-_"'],
  Tag: [50, /^[\p{L}\d._-]+$/u, 'must be formed of letters, numbers or "-_."'],
  Host: [255, /^[\w.-]+$/, 'must be formed of alphanumeric characters, numbers or "-_."'],
  Role: [126, /^[\w-]+$/, 'must be formed of alphanumeric characters, numbers or "-_"'],
  Network: [
    15,
    /^(?!bond)\w+$/i,
    'must be formed of alphanumeric characters, numbers or "_", and not start with "bond"',
  ],
} as const;

export function checkName(type: keyof typeof names, name: string): void {
  const [length, pattern, rule] = names[type];
  if (name.length < 1 || name.length > length) throw invalid(`${type} name size must be between 1 and ${length}`);
  if (!pattern.test(name)) throw invalid(`${type} name ${rule}`);
}

export function checkTexts({ description = "", comment = "" }: { description?: string; comment?: string }): void {
  if (description.length > 4000 || comment.length > 4000) {
    throw invalid("Description or comment size must be between 0 and 4000");
  }
}

export function checkAddress(address: string): void {
  const labels = address.split(".");
  const isName = labels.every((label) => /^\w([\w-]{0,61}\w)?$/.test(label)) && !/^[\d.]+$/.test(address);
  if (address.length > 255 || !(isName || isIP(address))) {
    throw invalid("Host address must be a FQDN or a valid IP address");
  }
  if (isVolfileKeyword(address)) throw invalid(`Host address ${address} is a keyword of Gluster. Use the FQDN.`);
}

export function checkBatch(what: "options" | "bricks", items: readonly unknown[]): void {
  if (items.length <= limits.optionsOrNewBricks) return;
  throw invalid(
    `One request may hold ${limits.optionsOrNewBricks} ${what} at most. Send the others in further requests.`,
  );
}

export function checkRange(what: string, value: number | undefined, least: number, most: number): void {
  if (value !== undefined && (value < least || value > most))
    throw invalid(`${what} must be between ${least} and ${most}`);
}

export function oneOf<T extends string>(type: string, value: string, allowed: readonly T[]): T {
  const member = allowed.find((candidate) => candidate === value.trim().toLowerCase());
  if (member) return member;
  throw badValue(`${value.slice(0, 80)} is not a member of ${type}. Possible values are: ${allowed.join(", ")}`);
}

/** The fields that a request gave, to spread over a record. */
export function given<T extends object>(fields: T): { [Key in keyof T]?: Exclude<T[Key], undefined> } {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined)) as never;
}

export function nameTaken(others: readonly { id: string; name: string }[], one: { id: string; name: string }): boolean {
  return others.some(({ id, name }) => name === one.name && id !== one.id);
}
