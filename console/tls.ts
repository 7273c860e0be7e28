import "reflect-metadata";
import { createPrivateKey, KeyObject, randomBytes, webcrypto, X509Certificate } from "node:crypto";
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { isIP } from "node:net";
import { join } from "node:path";
import { createSecureContext } from "node:tls";
import * as x509 from "@peculiar/x509";
import type { BackendStorage } from "./backend";
import { ConsoleError, messageOf } from "./fault";
import { caFileName, damaged } from "./store/soundness";

/** The operator's own certificate, in PEM files. */
export interface CertificateFiles {
  /** With its chain. */
  certFile: string;
  keyFile: string;
  /** What `/ca.crt` serves. By default the last certificate in `certFile`. */
  caFile?: string;
}

export interface Identity {
  cert: string;
  key: string;
  ca: string;
}

const algorithm = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
const day = 86_400_000;

function newKeys(): Promise<webcrypto.CryptoKeyPair> {
  return webcrypto.subtle.generateKey(algorithm, true, ["sign", "verify"]);
}

function pemOf(key: webcrypto.CryptoKey): string {
  return KeyObject.from(key).export({ type: "pkcs8", format: "pem" }).toString();
}

/** Backdated by a day, for clients whose clock is behind. */
function validFor(days: number): { notBefore: Date; notAfter: Date } {
  return { notBefore: new Date(Date.now() - day), notAfter: new Date(Date.now() + days * day) };
}

/** A CA that cannot be read is never replaced, as every client trusts it. */
function storedAuthority(stored: string): { cert: string; key: string } {
  try {
    const { cert, key } = JSON.parse(stored);
    const certificate = new X509Certificate(cert);
    if (certificate.checkPrivateKey(createPrivateKey(key)) && certificate.verify(certificate.publicKey)) {
      return { cert, key };
    }
  } catch {
    // The error could quote the key.
  }
  throw new ConsoleError(`Cannot start the console: ${damaged("its CA is unreadable")}.`);
}

async function authority(settings: BackendStorage): Promise<{ cert: string; key: string }> {
  const stored = settings.get("ca");
  if (stored !== undefined) return storedAuthority(stored);
  const keys = await newKeys();
  const cert = await x509.X509CertificateGenerator.createSelfSigned({
    name: `O=pulumi-gluster, CN=Console CA ${randomBytes(4).toString("hex")}`,
    keys,
    signingAlgorithm: algorithm,
    ...validFor(20 * 365),
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  const made = { cert: `${cert.toString("pem")}\n`, key: pemOf(keys.privateKey) };
  settings.set("ca", JSON.stringify(made));
  return made;
}

/** A new certificate for these names, from the data folder's own CA. Every start renews it. */
export async function issueIdentity(settings: BackendStorage, names: string[]): Promise<Identity> {
  const ca = await authority(settings);
  const issuer = new x509.X509Certificate(ca.cert);
  const der = createPrivateKey(ca.key).export({ type: "pkcs8", format: "der" });
  const keys = await newKeys();
  const cert = await x509.X509CertificateGenerator.create({
    subject: "O=pulumi-gluster, CN=Console",
    issuer: issuer.subject,
    publicKey: keys.publicKey,
    signingKey: await webcrypto.subtle.importKey("pkcs8", der, algorithm, false, ["sign"]),
    signingAlgorithm: algorithm,
    ...validFor(820),
    extensions: [
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
      new x509.SubjectAlternativeNameExtension(names.map((value) => ({ type: isIP(value) ? "ip" : "dns", value }))),
      await x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey),
    ],
  });
  return { cert: cert.toString("pem"), key: pemOf(keys.privateKey), ca: ca.cert };
}

export function readIdentity({ certFile, keyFile, caFile }: CertificateFiles): Identity {
  try {
    const cert = readFileSync(certFile, "utf8");
    const key = readFileSync(keyFile, "utf8");
    createSecureContext({ cert, key });
    const certificates = (caFile ? readFileSync(caFile, "utf8") : cert).match(
      /-----BEGIN CERTIFICATE[^-]*-----[^-]+-----END CERTIFICATE-----/g,
    );
    if (!certificates) throw new Error(`${caFile ?? certFile} holds no certificate`);
    // Only certificates are picked out, because a bundle may hold the private key too.
    return { cert, key, ca: `${(caFile ? certificates : certificates.slice(-1)).join("\n")}\n` };
  } catch (error) {
    throw new ConsoleError(
      `Cannot use the certificate ${certFile} with the key ${keyFile}: ${messageOf(error)}. ` +
        "Give a PEM certificate and its unencrypted PEM key.",
      { cause: error },
    );
  }
}

/** Writes only what has changed, so that a console can start on a full disk. Gives the file's path. */
export function publishCa(dataDir: string, ca: string): string {
  const file = join(dataDir, caFileName);
  if (!existsSync(file) || readFileSync(file, "utf8") !== ca) {
    writeFileSync(`${file}.new`, ca);
    renameSync(`${file}.new`, file);
  }
  return file;
}
