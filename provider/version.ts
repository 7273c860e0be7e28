/** Orders compatibility versions such as "3.4" and "4.10". */
export function compareVersions(a: string, b: string): number {
  return a.localeCompare(b, "en", { numeric: true });
}
