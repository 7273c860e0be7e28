import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { z } from "zod";
import { Refusal } from "../../provider/errors";

const NEWEST_VERSION = 4;
const EXPORT_AGAIN = "Write it again with pulumi stack export --file.";

const properties = z.custom<Record<string, unknown>>((value) => value instanceof Object).default({});

const resourceSchema = z.object({
  urn: z.string(),
  type: z.string(),
  id: z.string().default(""),
  /** False for a component, which stands for no object. */
  custom: z.boolean().optional(),
  inputs: properties,
  outputs: properties,
  provider: z.string().optional(),
  modified: z.string().optional(),
  /** Replaced, and waiting to be deleted. */
  delete: z.boolean().optional(),
});

export type StoredResource = z.infer<typeof resourceSchema>;

const deploymentSchema = z.object({
  secrets_providers: z.object({ type: z.string(), state: z.unknown().optional() }).nullish(),
  resources: z
    .array(resourceSchema)
    .nullish()
    .transform((resources) => resources ?? []),
  /** What an update has begun and not ended, with a `type` such as `updating`. */
  pending_operations: z
    .array(z.object({ resource: resourceSchema, type: z.string() }))
    .nullish()
    .transform((operations) => operations ?? []),
});

/** The parts of Pulumi's state that a comparison needs. */
export type Deployment = z.infer<typeof deploymentSchema>;

export async function readStateFile(file: string): Promise<Buffer> {
  try {
    return await (file === "-" ? buffer(process.stdin) : readFile(file));
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    const why = code === "ENOENT" ? "there is no such file" : code === "EISDIR" ? "it is a folder" : code;
    throw new Refusal(`Cannot read ${file}: ${why}. Give --state a file that pulumi stack export wrote.`, { cause });
  }
}

/** JSON starts with an ASCII character, so UTF-16 shows even without a byte order mark. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

/** Throws the reason and the next step, never a part of the text, which may hold secrets. */
function decode(saved: Buffer): unknown {
  let bytes = saved;
  try {
    if (saved[0] === 0x1f && saved[1] === 0x8b) bytes = gunzipSync(saved);
  } catch {
    throw new Refusal(`it is compressed, and damaged or cut short. ${EXPORT_AGAIN}`);
  }
  let text: string;
  try {
    text = new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).trim();
  } catch {
    throw new Refusal(`it is not UTF-8 or UTF-16 text. ${EXPORT_AGAIN}`);
  }
  try {
    return JSON.parse(text);
  } catch {
    const why =
      text === "" ? "it is empty" : text.startsWith("{") ? "its JSON is damaged or cut short" : "it is not JSON";
    throw new Refusal(`${why}. ${EXPORT_AGAIN}`);
  }
}

/** `stack export` and a backend's checkpoint wrap the same deployment differently. */
const envelope = z.object({
  version: z.unknown().optional(),
  deployment: z.unknown().optional(),
  checkpoint: z.object({ latest: z.unknown().optional() }).optional(),
  manifest: z.unknown().optional(),
});

function unwrap(document: unknown): Deployment {
  const { version, deployment, checkpoint, manifest } = envelope.safeParse(document).data ?? {};
  if (Number(version) > NEWEST_VERSION) {
    throw new Refusal(`its format is version ${version}, and this release reads up to ${NEWEST_VERSION}. Upgrade it.`);
  }
  // A stack that was never deployed has a checkpoint with nothing in it.
  const inner = deployment ?? (checkpoint && (checkpoint.latest ?? {})) ?? (manifest && document);
  if (!inner) throw new Refusal(`it is JSON, but not a Pulumi state: it has no "deployment". ${EXPORT_AGAIN}`);
  const parsed = deploymentSchema.safeParse(inner);
  if (parsed.success) return parsed.data;
  throw new Refusal(`${parsed.error.issues[0]?.path.join(".") || "its deployment"} is malformed. ${EXPORT_AGAIN}`);
}

/** Reads a state as Pulumi, a shell or an editor saved it. `source` names it in errors. */
export function parseState(saved: Buffer, source: string): Deployment {
  try {
    return unwrap(decode(saved));
  } catch (error) {
    throw error instanceof Refusal ? new Refusal(`Cannot read ${source}: ${error.message}`) : error;
  }
}
