import { isBackendError } from "../backend";
import type { Store } from "../store/store";

// Gluster gives `user.*` options no meaning, so people keep tokens and keys in them.

const mask = "[hidden]";
const scrubbedSetting = "eventsHideUserOptions";

export function isSecretOption(name: string): boolean {
  return /^user\./i.test(name);
}

/** An option's value as an event may have it. Every administrator reads every event. */
export function valueForEvent<Value extends string | undefined>(name: string, value: Value): Value | typeof mask {
  return value !== undefined && isSecretOption(name) ? mask : value;
}

/** Gluster quotes what it refuses, and its refusal goes into an event. */
export function withoutSecretValues(error: unknown, options: readonly [name: string, value: string][]): unknown {
  if (!isBackendError(error)) return error;
  const values = options.filter(([name, value]) => value && isSecretOption(name)).map(([, value]) => value);
  // The longest first, as one may hold another. A short one is looked for only as a word of its own.
  for (const value of values.sort((a, b) => b.length - a.length)) {
    error.message =
      value.length > 3
        ? error.message.replaceAll(value, mask)
        : error.message.replace(/[^\s'"]+/g, (word) => (word === value ? mask : word));
  }
  return error;
}

/** The events in which release 0.1.0 wrote values. A value may hold any of these words, so the last match counts. */
const earlierWordings: [codes: number[], pattern: RegExp, replacement: string][] = [
  [[4002, 4028], /^(\w+ option user\..*? set to ).*( on Gluster Volume )/is, `$1${mask}$2`],
  [[4052, 4041], /^(\w+ option user\..*? changed from ).*( on Gluster Volume )/is, `$1${mask} to ${mask}$2`],
  [[4003], /^(Setting Option (?:\S+, )*user\..*? failed: ).*/is, `$1${mask}`],
];

/** Takes the values out of the events that an earlier release stored, once for each data folder. */
export function scrubEarlierEvents(store: Store): void {
  if (store.settings.get(scrubbedSetting)) return;
  store.transaction(() => {
    for (const [codes, pattern, replacement] of earlierWordings) {
      const where = `code IN (${codes.join(", ")}) AND description LIKE '%user.%'`;
      for (const { id, description } of store.events.find({ where }))
        store.events.reword(id, description.replace(pattern, replacement));
    }
    store.settings.set(scrubbedSetting, "yes");
  });
}
