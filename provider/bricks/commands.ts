// Gluster commands that errors tell an operator to run. They get pasted into a root shell.
import type { Brick } from "./layout";
import { nameOf } from "./layout";

function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

function gluster(...words: string[]): string {
  return `\`gluster volume ${words.map(shellWord).join(" ")}\``;
}

export function healInfoCommand(volume: string, ...more: string[]): string {
  return gluster("heal", volume, "info", ...more);
}

export function enableHealCommand(volume: string): string {
  return gluster("heal", volume, "enable");
}

export function statusCommand(volume: string, ...more: string[]): string {
  return gluster("status", volume, ...more);
}

export function stopRebalanceCommand(volume: string): string {
  return gluster("rebalance", volume, "stop");
}

/** Ends a migration and keeps its bricks. Without `bricks`, the command has a gap for the operator to fill. */
export function stopMigrationCommand(volume: string, bricks?: readonly Brick[]): string {
  return gluster("remove-brick", volume, ...(bricks?.map(nameOf) ?? ["BRICKS"]), "stop");
}
