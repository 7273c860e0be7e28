import { valueForEvent, withoutSecretValues } from "../auth/secret-options";
import type { Context } from "../context";
import { invalid } from "../fault";
import { lagOf } from "../imitation/lags";
import type { Volume } from "../store/records";
import { audit } from "./audit";
import { typedNames } from "./option-names";
import { perform } from "./perform";
import { type VolumeCommand, withVolume } from "./volume-command";

export type Option = [name: string, value: string];

/** Gluster expands short names, and `group` sets many options. */
function covers(typed: string, full: string): boolean {
  return typed === full || full.endsWith(`.${typed}`) || typed === "group";
}

function auditSet(ctx: Context, volume: Volume, [name, now]: Option, was: string | undefined): void {
  const [value, old] = [valueForEvent(name, now), valueForEvent(name, was)];
  const text = `Volume Option ${name} ${old === undefined ? "set" : `changed from ${old}`} to ${value}`;
  const about = { volume, names: { name, value, old } };
  audit(ctx, old === undefined ? 4002 : 4052, `${text} on Gluster Volume ${volume.name}.`, about);
}

/** While an engine's list is behind, it holds just what was sent, as `SetGlusterVolumeOptionCommand` stores it. */
function listAsSent(ctx: Context, volume: Volume, options: Option[]): void {
  const listed = new Map(volume.options);
  for (const [name, value] of options) {
    const old = listed.get(name);
    const isKnown = old?.toLowerCase() === value.toLowerCase();
    if (!isKnown) listed.set(name, value);
    auditSet(ctx, volume, [name, value], isKnown ? undefined : old);
  }
  ctx.store.volumes.patch(volume.id, { options: [...listed] });
}

/** VDSM sets this option with `gluster volume heal`, which takes two words only and answers without XML. */
async function setGranularEntryHeal(command: VolumeCommand, [name, value]: Option): Promise<never> {
  const { ctx, volume, pool } = command;
  if (value !== "enable" && value !== "disable") {
    const unformatted = "command {self.cmd} failed with rc={self.rc} out={self.out!r} err={self.err!r}";
    throw invalid(`volume set failed: rc=1 out=() err=['${unformatted}']`);
  }
  ctx.lags.begin(lagOf.options(volume.id));
  const work = (): Promise<void> => pool.setOptions(volume.name, [[name, value]]);
  await perform(ctx, command.describe(`Setting Option ${name} on`, 4003), work, () => {});
  const answer = `${value} granular entry heal on volume ${volume.name} has been successful \\n`;
  throw invalid(`xml error: rc=0 out=() err=b'${answer}'`);
}

export function setOptions(ctx: Context, target: Volume, options: Option[]): Promise<string> {
  const { listsOptionsLate, misreadsGranularEntryHeal } = ctx.imitation.access;
  return withVolume(ctx, target, "set option of Gluster Volume", (command) => {
    const { volume, pool } = command;
    const granular = options.find(([name]) => /^(cluster\.)?granular-entry-heal$/.test(name));
    if (granular && misreadsGranularEntryHeal && volume.started) return setGranularEntryHeal(command, granular);
    const before = new Map(volume.options);
    const typedAs = typedNames(options);
    return command.change({
      doing: `Setting Option ${options.map(([name]) => name).join(", ")} on`,
      failed: 4003,
      work: () =>
        pool.setOptions(volume.name, options).catch((error) => Promise.reject(withoutSecretValues(error, options))),
      owns: ({ option }) => option !== undefined && typedAs(option) !== undefined,
      record: (_result, _jobId, live) => {
        const lag = lagOf.options(volume.id);
        if (listsOptionsLate && options.some(([name]) => name === "group")) ctx.lags.begin(lag);
        if (ctx.lags.has(lag)) return listAsSent(ctx, volume, options);
        for (const [name, value] of live.options) {
          const typed = typedAs(name);
          const old = before.get(name);
          if (typed === undefined || (typed !== name && old === value)) continue;
          auditSet(ctx, volume, [name, value], old);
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
    if (name === undefined && ctx.imitation.access.cannotResetAllOptions) {
      throw invalid("Network error during communication with the Host.");
    }
    const [full = name, old] =
      volume.options.find(([candidate]) => name !== undefined && covers(name, candidate)) ?? [];
    return command.change({
      doing: "Resetting Options on",
      failed: 4009,
      work: () => pool.resetOptions(volume.name, { option: name, force }),
      owns: ({ option }) => option !== undefined && (name === undefined || covers(name, option)),
      record: () => {
        const text = `${name === undefined ? "All Volume Options" : `Volume Option ${full}`} reset`;
        audit(ctx, name === undefined ? 4074 : 4008, `${text} on Gluster Volume ${volume.name}.`, {
          volume,
          names: { name: full, old: valueForEvent(full ?? "", old) },
        });
        if (!ctx.lags.has(lagOf.options(volume.id))) return;
        const options = volume.options.filter(([listed]) => name !== undefined && listed !== full);
        ctx.store.volumes.patch(volume.id, { options });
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
