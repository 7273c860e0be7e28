import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";

/** scrypt's N is 2 to this power: 32 MB and about a tenth of a second. */
const defaultHashCost = 15;
export const hashPattern = /^scrypt\$([1-9]|1[0-8])\$([\w-]{16,})\$([\w-]{43})$/;

function derive(password: string, salt: string, cost: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    // One letter can be typed as several sequences of code points, depending on the system.
    scrypt(password.normalize("NFC"), salt, 32, { N: 2 ** cost, maxmem: 2 ** 29 }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}

export async function hashPassword(password: string, cost: number = defaultHashCost): Promise<string> {
  const salt = randomBytes(16).toString("base64url");
  return `scrypt$${cost}$${salt}$${(await derive(password, salt, cost)).toString("base64url")}`;
}

export async function verifyPassword(password: string, hash: string): Promise<boolean> {
  const [, cost, salt, key] = hashPattern.exec(hash) ?? [];
  if (!cost || !salt || !key) return false;
  return timingSafeEqual(await derive(password, salt, Number(cost)), Buffer.from(key, "base64url"));
}
