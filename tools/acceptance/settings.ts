import { randomBytes } from "node:crypto";
import { posix } from "node:path";

/** What the suite may use beside the console. docs/acceptance.md describes each. */
export interface Spares {
  hosts: string[];
  rootPassword: string;
  brickFolder: string;
  force: boolean;
  /** A command prefix that reaches a machine which can mount the volumes. */
  clientShell?: string;
  /** A command prefix for each of `hosts`. */
  hostShells?: string[];
  nic?: string;
  user?: string;
  group?: string;
  hook?: string;
}

export const PREFIX = "GLUSTER_ACCEPTANCE_";

/** Set for the tests by `npm run test:acceptance` alone, so that no other run of them reaches a user's console. */
export const RUN_VARIABLE = `${PREFIX}RUN`;

const REQUIRED = {
  GLUSTER_URL: "the console's address",
  GLUSTER_USERNAME: "an administrator of the console, as login@domain",
  GLUSTER_PASSWORD: "that administrator's password",
  [`${PREFIX}HOSTS`]: "the addresses of two or more spare hosts, separated by commas",
  [`${PREFIX}ROOT_PASSWORD`]: "the root password of those hosts",
  [`${PREFIX}BRICK_FOLDER`]: "a folder on each of them in which bricks may be made, such as /bricks",
};

/** The start of the name of all that one run makes. It is short because a network's name has at most 15 characters. */
export function newRunName(): string {
  return `acc${randomBytes(4).toString("hex")}`;
}

export function isRunName(text: string): boolean {
  return /^acc[0-9a-f]{8}$/.test(text);
}

export function belongsTo(run: string, name: string): boolean {
  return name.startsWith(`${run}-`) || name.startsWith(`${run}_`);
}

/** A spare host without a URL counts too: judging our own console instead would mislead. */
export function namesConsole(env: NodeJS.ProcessEnv): boolean {
  return Boolean(env.GLUSTER_URL || env[`${PREFIX}HOSTS`]);
}

/** Throws one error that lists every setting that is missing or wrong. */
export function readSpares(env: NodeJS.ProcessEnv): Spares {
  const text = (name: string): string | undefined => env[PREFIX + name]?.trim() || undefined;
  const list = (name: string): string[] => (text(name) ?? "").split(",").flatMap((item) => item.trim() || []);
  const problems = Object.entries(REQUIRED).flatMap(([name, meaning]) =>
    env[name] ? [] : `Set ${name} to ${meaning}.`,
  );
  const demand = (name: string, isRight: (value: string) => boolean, rule: string): void => {
    const value = text(name);
    if (value !== undefined && !isRight(value)) problems.push(`${PREFIX}${name} must ${rule}.`);
  };

  const [hosts, shells] = [list("HOSTS"), list("SHELL")];
  demand("HOSTS", () => hosts.length > 1 && new Set(hosts).size === hosts.length, "name two or more different hosts");
  // An address becomes part of a shell command.
  demand("HOSTS", () => hosts.every((host) => /^\w[\w.:-]*$/.test(host)), "hold addresses, separated by commas");
  demand("BRICK_FOLDER", (path) => /^\/[\w./-]*$/.test(path), "be an absolute path of letters, digits and . _ -");
  demand("SHELL", () => [1, hosts.length].includes(shells.length), "be one command, or one for each host");
  demand("FORCE", (value) => /^(true|false)$/.test(value), "be true or false");
  demand("USER", (name) => /^[^@]+@[^@]+$/.test(name), "be written as login@domain");
  demand("GROUP", (name) => /^[^@]+@[^@]+$/.test(name), "be written as name@domain");
  for (const name of ["USER", "GROUP"]) {
    demand(name, (value) => !value.endsWith("-authz"), 'name the domain as users log in, without "-authz"');
  }
  demand("HOOK", (name) => /^.+-(PRE|POST)-.+$/.test(name), "be written like start-POST-30samba-start.sh");
  if (problems.length > 0) {
    throw new Error(
      ["Cannot run the acceptance suite; docs/acceptance.md lists its settings.", ...problems].join("\n- "),
    );
  }

  const shellOf = (host: string, index: number): string =>
    (shells[index] ?? shells[0] ?? "").replaceAll("{host}", host);
  const reachesEach = shells.length > 1 || shells[0]?.includes("{host}");
  return {
    hosts,
    rootPassword: env[`${PREFIX}ROOT_PASSWORD`] ?? "",
    brickFolder: posix.resolve(text("BRICK_FOLDER") ?? ""),
    force: text("FORCE") === "true",
    clientShell: shellOf(hosts[0] ?? "", 0) || undefined,
    hostShells: reachesEach ? hosts.map(shellOf) : undefined,
    nic: text("NIC"),
    user: text("USER"),
    group: text("GROUP"),
    hook: text("HOOK"),
  };
}
