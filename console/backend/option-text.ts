import { refuse } from "./layout";

/** `volume reset` reads these words, and an empty name, as "every option". */
export function checkOptionName(name: string): void {
  if (!/^\w[^\s=\p{Cc}]*$/u.test(name) || name === "all" || name === "force") {
    refuse(`option : ${JSON.stringify(name)} does not exist`);
  }
}

/** Gluster's command line takes any word that starts with `--` as its own, and its store keeps one option a line. */
export function checkOption(name: string, value: string): void {
  checkOptionName(name);
  if (value === "" || value.startsWith("--") || /\p{Cc}/u.test(value)) {
    refuse(`The value of option ${name} cannot be empty, start with "--" or hold control characters`);
  }
}
