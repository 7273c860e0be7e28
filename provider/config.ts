import { z } from "zod";
import { Refusal } from "./errors";
import { projectFile } from "./project-file";
import { quoted } from "./words";

/** Reads a stack setting by its full key, such as `gluster:url`. Structured values may come as JSON text. */
export type ReadConfig = (key: string) => unknown;

/** How to reach one console. */
export interface ConnectionSettings {
  url: string;
  username: string;
  password: string;
  caFile?: string;
  caCert?: string;
  insecure?: boolean;
  apiVersion?: 3 | 4;
  /** The URL at which this same console was before. */
  movedFrom?: string;
}

// YAML reads a password such as 123456 as a number.
const text = z.union([z.string(), z.number()]).transform(String);

const fields = z.strictObject({
  url: text,
  username: text,
  password: text,
  caFile: text.transform((path) => path && projectFile(path)).optional(),
  caCert: text.optional(),
  insecure: z.union([z.boolean(), z.stringbool()], "expected true or false").optional(),
  apiVersion: text
    .transform(Number)
    .pipe(z.literal([3, 4], "expected 3 or 4"))
    .optional(),
  movedFrom: text.optional(),
});

type Field = keyof z.infer<typeof fields>;

/** `GLUSTER_CA_FILE` for the default connection, and `GLUSTER_DR_CA_FILE` for the one named `dr`. */
export function variableName(field: string, connection: string | undefined): string {
  const words = [connection?.replace(/[^A-Za-z0-9]/g, "_"), field.replace(/[A-Z]/g, "_$&")];
  return ["GLUSTER", ...words.filter(Boolean)].join("_").toUpperCase();
}

export function configKey(field: string, connection: string | undefined): string {
  return connection === undefined ? `gluster:${field}` : `gluster:connections.${connection}.${field}`;
}

export function namedConnection(config: ReadConfig, name: string): Record<string, unknown> | undefined {
  let all = config("gluster:connections") ?? {};
  try {
    if (typeof all === "string") all = JSON.parse(all);
  } catch {
    // The parser's own message quotes the text, which holds passwords.
  }
  const parsed = z.record(z.string(), z.record(z.string(), z.unknown())).safeParse(all);
  if (!parsed.success) {
    throw new Refusal(
      "Cannot read gluster:connections: it must map each name to its settings. " +
        `Set one with: pulumi config set --path gluster:connections.${name}.url https://console.example.com`,
    );
  }
  return Object.hasOwn(parsed.data, name) ? parsed.data[name] : undefined;
}

/** The settings of the default connection or a named one. Stack config wins over the environment. */
export function connectionSettings(config: ReadConfig, env: NodeJS.ProcessEnv, name?: string): ConnectionSettings {
  const names = Object.keys(fields.shape) as Field[];
  const configured =
    name === undefined
      ? Object.fromEntries(names.map((field) => [field, config(`gluster:${field}`)]))
      : (namedConnection(config, name) ?? {});
  const given: Record<string, unknown> = { ...configured };
  // A CA in the config, in either form, wins over one in the environment.
  const hasCa = Boolean(configured.caFile ?? configured.caCert);
  for (const field of names) {
    if (!(hasCa && field.startsWith("ca"))) given[field] ??= env[variableName(field, name)] || undefined;
  }

  const parsed = fields.safeParse(given);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  const field = issue?.code === "unrecognized_keys" ? issue.keys[0] : String(issue?.path[0]);
  const key = configKey(String(field), name);
  const subject = name === undefined ? "the console" : `the console of connection ${quoted(name)}`;
  if (field === undefined || given[field] !== undefined) {
    throw new Refusal(`Cannot connect to ${subject}: ${key} is wrong (${issue?.message}). Correct it in stack config.`);
  }
  const flags = `${name === undefined ? "" : "--path "}${field === "password" ? "--secret " : ""}`;
  throw new Refusal(
    `Cannot connect to ${subject}: no ${field} is set. ` +
      `Run pulumi config set ${flags}${key}, or set ${variableName(field, name)}.`,
  );
}
