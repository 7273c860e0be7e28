import { readFileSync, statSync } from "node:fs";
import { z } from "zod";
import { ConsoleError, messageOf } from "../fault";
import { idFromName } from "../ids";
import { admin } from "../store/seed";
import { qualifiedName } from "../store/store";
import { decodeText } from "../text";
import { rewrite } from "./directory-file";
import { hashPassword, hashPattern } from "./passwords";

export const directoryFileName = "directory.json";

const qualified = z.string().regex(/^[^@:/\\\p{C}]+@[\w.-]+$/u, "must be name@domain, with no : / or \\");
const fileUser = z.strictObject({
  name: qualified.refine((name) => name !== qualifiedName(admin), "is built in: set GLUSTER_CONSOLE_PASSWORD instead"),
  passwordHash: z.string().regex(hashPattern, "must be a hash made by `pulumi-gluster console add-user`").optional(),
  firstName: z.string().optional(),
  lastName: z.string().optional(),
  email: z.string().optional(),
  department: z.string().optional(),
  title: z.string().optional(),
  /** Of the user's own domain. */
  groups: z
    .array(
      z
        .string()
        .trim()
        .regex(/^[^@/\p{C}]+$/u, "must be a group's name, without its domain"),
    )
    .optional(),
});
const fileFormat = z.strictObject({
  users: z
    .array(fileUser)
    .refine((users) => new Set(users.map(({ name }) => name)).size === users.length, "must not name a user twice")
    .default([]),
  /** Needed only for groups that have no members. */
  groups: z.array(qualified).optional(),
});
type FileUser = z.infer<typeof fileUser>;

export interface DirectoryEntry {
  id: string;
  name: string;
  domain: string;
}
export type DirectoryUser = DirectoryEntry & Omit<FileUser, "name">;

function entry(kind: string, full: string): DirectoryEntry {
  const [name = "", domain = ""] = full.split("@");
  return { id: idFromName(`${kind} ${full}`), name, domain };
}

function check(file: string, action: string, read: () => unknown): z.infer<typeof fileFormat> {
  try {
    return fileFormat.parse(read());
  } catch (error) {
    const reason =
      error instanceof z.ZodError
        ? error.issues.map((issue) => `${z.core.toDotPath(issue.path) || "the file"}: ${issue.message}`).join("; ")
        : // A JSON error quotes the text around it, which may be a password hash.
          messageOf(error).replace(/, (\.\.\.)?".*" ?(\.\.\.)? is not valid JSON$/s, " in the JSON");
    throw new ConsoleError(`Cannot ${action} the directory ${file}: ${reason}.`);
  }
}

function readFile(file: string): z.infer<typeof fileFormat> {
  if (!statSync(file, { throwIfNoEntry: false })) return { users: [] };
  return check(file, "read", () => JSON.parse(decodeText(readFileSync(file))));
}

export type NewDirectoryUser = Omit<FileUser, "passwordHash"> & { password: string; hashCost?: number };

/** Adds a user, or changes the password and the given details of one. A running console sees it at once. */
export async function addDirectoryUser(file: string, { password, hashCost, ...user }: NewDirectoryUser): Promise<void> {
  if (password === "") throw new ConsoleError(`Cannot add ${user.name}: the password is empty.`);
  const passwordHash = await hashPassword(password, hashCost);
  const given = Object.fromEntries(Object.entries(user).filter(([, value]) => value !== undefined));
  const withUser = (): string => {
    const content = readFile(file);
    const merged = { ...content.users.find(({ name }) => name === user.name), ...given, passwordHash };
    const users = [...content.users.filter(({ name }) => name !== user.name), merged];
    const checked = check(file, `add ${user.name} to`, () => ({ ...content, users }));
    return `${JSON.stringify(checked, null, 2)}\n`;
  };
  try {
    rewrite(file, withUser);
  } catch (error) {
    if (error instanceof ConsoleError) throw error;
    throw new ConsoleError(`Cannot add a user to the directory ${file}: ${messageOf(error)}.`, { cause: error });
  }
}

/** The people and groups that a console may take in, from a file that is read again when it changes. */
export class Directory {
  #users = new Map<string, DirectoryUser>();
  #groups = new Map<string, DirectoryEntry>();
  #stamp?: string;

  constructor(
    private readonly file: string,
    private readonly adminHash: string,
  ) {
    this.refresh();
  }

  /** Tells whether the file has changed. Throws once for each bad version of it, and goes on with the last good one. */
  refresh(): boolean {
    const stat = statSync(this.file, { throwIfNoEntry: false });
    const stamp = `${stat?.ino} ${stat?.mtimeMs} ${stat?.size}`;
    if (stamp === this.#stamp) return false;
    this.#stamp = stamp;
    const content = readFile(this.file);
    const all = [{ name: qualifiedName(admin), firstName: admin.name, passwordHash: this.adminHash }, ...content.users];
    this.#users = new Map(all.map((user) => [user.name, { ...user, ...entry("user", user.name) }]));
    const named = this.users.flatMap(({ groups = [], domain }) => groups.map((name) => `${name}@${domain}`));
    this.#groups = new Map([...(content.groups ?? []), ...named].map((name) => [name, entry("group", name)]));
    return true;
  }

  get users(): DirectoryUser[] {
    return [...this.#users.values()];
  }

  get groups(): DirectoryEntry[] {
    return [...this.#groups.values()];
  }

  get domains(): string[] {
    return [...new Set([...this.users, ...this.groups].map(({ domain }) => domain))];
  }

  user(who: { name: string; domain: string }): DirectoryUser | undefined {
    return this.#users.get(qualifiedName(who));
  }

  group(who: { name: string; domain: string }): DirectoryEntry | undefined {
    return this.#groups.get(qualifiedName(who));
  }
}
