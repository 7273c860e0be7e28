/** All that a command takes from its process. */
export interface Io {
  env: NodeJS.ProcessEnv;
  colour: boolean;
  out(text: string): void;
  err(text: string): void;
}

/** Spells characters as JSON and TypeScript escapes. */
export function unicodeEscape(text: string): string {
  return text.replace(/[\s\S]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** Escapes whatever could end a line, steer a terminal or reorder the text around it. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, unicodeEscape);
}

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };

export type Style = keyof typeof STYLES;

/** Makes text safe to print, and colours it if colour is on. */
export type Paint = (text: string, style?: Style) => string;

export function painter(colour: boolean): Paint {
  return (text, style) => (colour && style ? `\x1b[${STYLES[style]}m${printable(text)}\x1b[0m` : printable(text));
}
