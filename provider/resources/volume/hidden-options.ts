import type { Volume } from "../../../sdk";
import { Refusal } from "../../errors";
import { GROUP } from "./group";
import { type OptionState, type Options, own, wire } from "./options";

export const HIDDEN_REASON =
  "the console shows the value of a user.* option only to a user with the permit manipulate_gluster_volume on the volume";

/** The declared options that cannot be compared with the volume's. A group is one if any of its options is. */
export function uncheckedOptions({ options, groupOptions }: OptionState, { hiddenOptions }: Volume): string[] {
  const isAmong = (known: Options | undefined) => (name: string) => own(known, name) !== undefined;
  const hidesMember = own(options, GROUP) !== undefined && hiddenOptions.some(isAmong(groupOptions));
  return [...hiddenOptions.filter(isAmong(options)), ...(hidesMember ? [GROUP] : [])];
}

/** The volume with the recorded value in place of each hidden one, so that hiding is never a reason to write. */
export function withRecordedOptions(volume: Volume, { options, groupOptions }: OptionState): Volume {
  if (volume.hiddenOptions.length === 0) return volume;
  const recorded = volume.hiddenOptions.flatMap((name) => {
    const value = own(options, name) ?? own(groupOptions, name);
    return value === undefined ? [] : [[name, wire(value)]];
  });
  return { ...volume, options: { ...volume.options, ...Object.fromEntries(recorded) } };
}

/** An option that somebody else set, and that cannot be read, can neither be accepted as declared nor overwritten. */
export function requireComparable(volume: Volume, recorded: Options, declared: Options): void {
  const names = uncheckedOptions({ options: declared }, volume).filter((name) => own(recorded, name) === undefined);
  if (names.length === 0) return;
  throw new Refusal(
    `The volume already has ${names.join(", ")}, but ${HIDDEN_REASON}. Grant this user that permit, or leave the option out.`,
  );
}
