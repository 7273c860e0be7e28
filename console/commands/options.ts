import type { Context } from "../context";
import type { Volume } from "../store/records";
import { audit } from "./audit";
import { withVolume } from "./volume-command";

export type Option = [name: string, value: string];

/** Gluster expands short names, and `group` sets many options. */
function covers(typed: string, full: string): boolean {
  return typed === full || full.endsWith(`.${typed}`) || typed === "group";
}

export function setOptions(ctx: Context, target: Volume, options: Option[]): Promise<string> {
  return withVolume(ctx, target, "set option of Gluster Volume", (command) => {
    const { volume, pool } = command;
    const before = new Map(volume.options);
    return command.change({
      doing: `Setting Option ${options.map(([name]) => name).join(", ")} on`,
      failed: 4003,
      work: () => pool.setOptions(volume.name, options),
      owns: ({ option }) => option !== undefined && options.some(([typed]) => covers(typed, option)),
      record: (_result, _jobId, live) => {
        for (const [name, value] of live.options) {
          const typed = options.find(([candidate]) => covers(candidate, name))?.[0];
          const old = before.get(name);
          if (typed === undefined || (typed !== name && old === value)) continue;
          const text = `Volume Option ${name} ${old === undefined ? "set" : `changed from ${old}`} to ${value}`;
          audit(ctx, old === undefined ? 4002 : 4052, `${text} on Gluster Volume ${volume.name}.`, { volume });
          if (ctx.profile.missesCaseChanges && old?.toLowerCase() === value.toLowerCase()) live.options.set(name, old);
        }
      },
    });
  });
}

/** Resets one option, or all when none is named. */
export function resetOptions(ctx: Context, target: Volume, name: string | undefined, force: boolean): Promise<string> {
  return withVolume(ctx, target, "reset options of Gluster Volume", (command) => {
    const { volume, pool } = command;
    const full = volume.options.find(([candidate]) => name !== undefined && covers(name, candidate))?.[0] ?? name;
    return command.change({
      doing: "Resetting Options on",
      failed: 4009,
      work: () => pool.resetOptions(volume.name, { option: name, force }),
      owns: ({ option }) => option !== undefined && (name === undefined || covers(name, option)),
      record: () => {
        const text = `${name === undefined ? "All Volume Options" : `Volume Option ${full}`} reset`;
        audit(ctx, name === undefined ? 4074 : 4008, `${text} on Gluster Volume ${volume.name}.`, { volume });
      },
    });
  });
}

/** `gluster volume profile` only sets and resets these two options. */
export async function setProfiling(ctx: Context, volume: Volume, on: boolean): Promise<string> {
  const names = ["diagnostics.latency-measurement", "diagnostics.count-fop-hits"];
  const jobId = await setOptions(
    ctx,
    volume,
    names.map((name) => [name, on ? "on" : "off"]),
  );
  audit(ctx, on ? 4022 : 4024, `Profiling ${on ? "started" : "stopped"} on Gluster Volume ${volume.name}.`, { volume });
  return jobId;
}
