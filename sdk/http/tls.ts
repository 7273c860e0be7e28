import { X509Certificate } from "node:crypto";
import { readFile } from "node:fs/promises";
import { createSecureContext, type SecureContext, type SecureContextOptions } from "node:tls";
import { InvalidArgumentError } from "../errors";
import type { ConnectOptions } from "../options";

/** The context is built once for a session, as Node would otherwise parse the CA again for every connection. */
export async function tlsOptions(
  options: ConnectOptions,
): Promise<{ secureContext: SecureContext; rejectUnauthorized: boolean }> {
  const { caFile, caCert } = options;
  if (caFile && caCert) throw new InvalidArgumentError("Give caFile or caCert, not both.");
  const material = await clientCertificate(options);
  if (caCert) material.ca = certificates(Buffer.from(caCert), "caCert");
  if (caFile) material.ca = certificates(await read("caFile", caFile), `caFile ${caFile}`);
  return { secureContext: createSecureContext(material), rejectUnauthorized: options.insecure !== true };
}

async function clientCertificate({ certFile, keyFile }: ConnectOptions): Promise<SecureContextOptions> {
  if (!certFile && !keyFile) return {};
  if (!certFile || !keyFile) throw new InvalidArgumentError("A client certificate needs both certFile and keyFile.");
  const pair = { cert: await read("certFile", certFile), key: await read("keyFile", keyFile) };
  try {
    createSecureContext(pair);
  } catch (cause) {
    const message = `${certFile} and ${keyFile} are not a PEM certificate and its key. The key must have no passphrase.`;
    throw new InvalidArgumentError(message, { cause });
  }
  return pair;
}

async function read(setting: string, file: string): Promise<Buffer> {
  try {
    return await readFile(file);
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    const why = code === "ENOENT" ? "there is no such file" : code === "EISDIR" ? "it is a folder" : code;
    throw new InvalidArgumentError(`Cannot read ${setting} ${file}: ${why}. Check the path.`, { cause });
  }
}

/** Node ignores a CA that it cannot read and then blames the server, so each is parsed and rewritten here. */
function certificates(bytes: Buffer, source: string): string[] {
  // Dropping zero bytes reads UTF-16; a written-out \n is what pasting into a one-line setting leaves.
  const text = bytes.toString("latin1").replace(/\0|\\[rn]/g, "");
  const blocks = [...text.matchAll(/-----BEGIN CERTIFICATE-----([^-]*)-----END CERTIFICATE-----/g)];
  const ders = blocks.length > 0 ? blocks.map(([, base64 = ""]) => Buffer.from(base64, "base64")) : [bytes];
  try {
    return ders.map((der) => new X509Certificate(der).toString());
  } catch (cause) {
    const found = text.includes("PRIVATE KEY")
      ? "a private key"
      : /<html/i.test(text)
        ? "a web page"
        : "no readable certificate";
    throw new InvalidArgumentError(`${source} holds ${found}. Give the console's CA, as PEM or DER.`, { cause });
  }
}
