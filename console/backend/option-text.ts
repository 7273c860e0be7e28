import { quoted } from "../text";
import { isVolfileKeyword, refuse } from "./layout";

/** The text that Gluster can take as an option. No refusal quotes a value, which may be a secret. */

export type Option = [name: string, value: string];

/** `_storeopts` in glusterd-store.c copies a name and its value into a buffer of 4,093 bytes, whatever their size. */
export const OPTION_BYTES = 4000;

/** `volume reset` reads these words, and an empty name, as "every option". */
export function checkOptionName(name: string): void {
  if (!isOptionName(name)) refuse(`option : ${quoted(name)} does not exist`);
}

function isOptionName(name: string): boolean {
  return /^\w[^\s=\p{Cc}]*$/u.test(name) && name !== "all" && name !== "force";
}

/** Gluster keeps a `user.*` option out of its volume files, except those that configure a custom translator. */
function isFreeText(name: string): boolean {
  return name.startsWith("user.") && !name.startsWith("user.xlator.");
}

/** What is left of a value once Gluster's command line has read it (`gf_strip_whitespace`). */
export function asStored([name, value]: Option): string {
  return name.startsWith("user.") ? value : value.replaceAll(" ", "");
}

/** Why Gluster would misread this option, if it would. */
export function optionFault([name, value]: Option): string | undefined {
  if (!isOptionName(name) || !(isFreeText(name) || /^[\w.-]+$/.test(name))) {
    return `option : ${quoted(name)} does not exist`;
  }
  const fault = valueFault(name, value);
  return fault && `The value of option ${quoted(name)} ${fault}`;
}

function valueFault(name: string, value: string): string | undefined {
  // The command line takes any word that starts with `--` as its own, and the store keeps one option a line.
  if (value === "" || value.startsWith("--") || /\p{Cc}/u.test(value)) {
    return 'cannot be empty, start with "--" or hold control characters.';
  }
  if (Buffer.byteLength(name + value) > OPTION_BYTES) {
    return `would crash glusterd: a name and its value may have ${OPTION_BYTES} bytes together. Shorten it.`;
  }
  if (isFreeText(name)) return undefined;
  // `cli_add_key_group` appends the value to the path of its folder, and reads that file as root.
  if (name === "group" && !/^\w[\w.-]{0,254}$/.test(value)) {
    return "must be the name of a file in /var/lib/glusterd/groups, such as virt, and not a path.";
  }
  // Volume files have no quoting. `preprocess` in graph.y gives the text between backticks to a shell, and graph.l
  // reads the other characters as its own syntax.
  if (/[`"\\]|^#/.test(value) || isVolfileKeyword(value)) {
    return 'cannot hold a backtick, a double quote or a backslash, start with "#", or be a keyword such as "option". Gluster would run or misread it in its volume files.';
  }
  const harmlessSpaces = name.startsWith("user.") ? value : value.replace(/, +(?=[^ ])|(?<=\d) (?=[KMGTP]?B$)/gi, "");
  if (harmlessSpaces.includes(" ")) {
    return "cannot hold a space, except after a comma or before a unit, because Gluster drops it. Remove the space.";
  }
  if (/^(nfs\.)?rpc-statd$/.test(name) && !/^(\/usr(\/local)?)?\/s?bin\/rpc\.statd$/.test(value)) {
    return "names a program that Gluster runs as root, so it must be the system's rpc.statd.";
  }
  return undefined;
}

/** The options in the file of a group, read as `cli_add_key_group` reads them. */
export function parseGroup(group: string, text: string): Option[] {
  const members = text.split(/\r?\n/).flatMap((line, index): Option[] => {
    if (line === "" || line.startsWith("#")) return [];
    const [, name = "", value = ""] = /^([^=]*)=(.*)$/s.exec(line) ?? [];
    if (name !== "group" && !optionFault([name, value])) return [[name, value]];
    return refuse(`Line ${index + 1} of the group ${group} is not an option that can be set. Correct it on each host.`);
  });
  return members.length > 0 ? members : refuse(`The group ${group} holds no options.`);
}
