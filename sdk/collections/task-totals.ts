/** A task's figures over all hosts, as of the console's last poll. */
export interface TaskTotals {
  scanned: number;
  moved: number;
  /** For a migration, Gluster counts skipped files among these (`cli_xml_output_vol_rebalance_status`). */
  failed: number;
  /** Rounded by the console. Undefined if its unit or number format is not known. */
  bytes: number | undefined;
}

const COUNTS = /Files \[scanned: (\d+), moved: (\d+), failed: (\d+)[\],]/;
const SIZE = /Total size moved: ([\d,]+(?:\.\d+)?) (B|BYTES|[KMGT]i?B)\b/i;

/** Reads the figures that the console writes into a step's description, which takes no lock in Gluster. */
export function totalsIn(description: string): TaskTotals | undefined {
  const [, scanned, moved, failed] = COUNTS.exec(description) ?? [];
  if (failed === undefined) return undefined;
  const [, size, unit = ""] = SIZE.exec(description) ?? [];
  const power = "BKMGT".indexOf(unit.charAt(0).toUpperCase());
  const bytes = size === undefined ? undefined : Math.round(Number(size.replaceAll(",", "")) * 1024 ** power);
  return { scanned: Number(scanned), moved: Number(moved), failed: Number(failed), bytes };
}
