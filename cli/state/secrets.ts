import { createDecipheriv, pbkdf2Sync } from "node:crypto";
import { readFileSync } from "node:fs";
import { z } from "zod";
import { Refusal } from "../../provider/errors";
import type { Bag } from "../../provider/lifecycle/lifecycle";

/** Pulumi marks a secret by giving this key this value. */
const SIGNATURE_KEY = "4dabf18193072939515e22adb298388d";
const SECRET_SIGNATURE = "1b47061264138c4ac30d75fd1eb44270";

/** Turns a secret's ciphertext into the JSON text of its value. */
export type Decrypt = (ciphertext: string) => string;

/** Properties with their secrets opened. Paths are dotted, as in `options.auth.allow`. */
export interface Opened {
  values: Bag;
  secrets: { path: string; value: unknown }[];
  /** The secrets that stay encrypted, and are absent from `values`. */
  locked: string[];
}

export function openSecrets(properties: Bag, decrypt?: Decrypt): Opened {
  const found: Omit<Opened, "values"> = { secrets: [], locked: [] };
  const open = (value: unknown, path: string): unknown => {
    if (!(value instanceof Object)) return value;
    if (Array.isArray(value)) return value.map((item, i) => open(item, `${path}.${i}`));
    const { [SIGNATURE_KEY]: signature, plaintext, ciphertext } = value as Record<string, string | undefined>;
    if (signature !== SECRET_SIGNATURE) return openAll(value, `${path}.`);
    const json = plaintext ?? decrypt?.(String(ciphertext));
    if (json === undefined) return void found.locked.push(path);
    const secret = open(parseSecret(json, path), path);
    found.secrets.push({ path, value: secret });
    return secret;
  };
  const openAll = (object: object, prefix: string): Bag =>
    Object.fromEntries(Object.entries(object).map(([key, value]) => [key, open(value, prefix + key)]));
  return { values: openAll(properties, ""), ...found };
}

function parseSecret(json: string, path: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    // The parser's own message quotes the secret.
    throw new Refusal(`Cannot read the secret ${path}: it is damaged. Export the stack again.`);
  }
}

function passphraseIn(env: NodeJS.ProcessEnv): string | undefined {
  const file = env.PULUMI_CONFIG_PASSPHRASE_FILE;
  try {
    return env.PULUMI_CONFIG_PASSPHRASE ?? (file ? readFileSync(file, "utf8").trim() : undefined);
  } catch (cause) {
    throw new Refusal(`PULUMI_CONFIG_PASSPHRASE_FILE names ${file}, which cannot be read. Correct it.`, { cause });
  }
}

/**
 * Opens the secrets of Pulumi's passphrase provider, which no Pulumi command does for a file. Its state is
 * `v1:<salt>:<a ciphertext>`, and a ciphertext is `v1:<nonce>:<AES-256-GCM text and tag>`, in base64.
 */
export function passphraseDecrypter(providerState: unknown, env: NodeJS.ProcessEnv): Decrypt {
  const passphrase = passphraseIn(env);
  if (passphrase === undefined) throw new Refusal("Set PULUMI_CONFIG_PASSPHRASE to the stack's passphrase.");
  const [, salt = "", ...sample] = z.object({ salt: z.string() }).safeParse(providerState).data?.salt.split(":") ?? [];
  const key = pbkdf2Sync(passphrase, Buffer.from(salt, "base64"), 1_000_000, 32, "sha256");
  const decrypt: Decrypt = (ciphertext) => {
    const [, nonce = "", text = ""] = ciphertext.split(":");
    const sealed = Buffer.from(text, "base64");
    try {
      const cipher = createDecipheriv("aes-256-gcm", key, Buffer.from(nonce, "base64")).setAuthTag(
        sealed.subarray(-16),
      );
      return Buffer.concat([cipher.update(sealed.subarray(0, -16)), cipher.final()]).toString();
    } catch {
      throw new Refusal("PULUMI_CONFIG_PASSPHRASE does not open the stack's secrets. Correct it.");
    }
  };
  decrypt(sample.join(":"));
  return decrypt;
}
