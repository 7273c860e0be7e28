import { createHash } from "node:crypto";

function formatUuid(bytes: Buffer): string {
  return bytes.toString("hex").replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** A stable id for something that has a name and no record, made as Java's `UUID.nameUUIDFromBytes` makes it. */
export function idFromName(name: string): string {
  const bytes = createHash("md5").update(name).digest();
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x30, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return formatUuid(bytes);
}

/** The id that API version 3 gives a domain or a compatibility level: the name's bytes, repeated to 16. */
export function idFromBytes(name: string): string {
  return formatUuid(Buffer.alloc(16, name));
}

/** The id that API version 4 gives a domain or a directory entry. */
export function hexId(name: string): string {
  return Buffer.from(name).toString("hex").toUpperCase();
}

export function isUuid(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}
