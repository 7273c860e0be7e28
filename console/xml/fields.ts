/** How values of each simple type are held. An upper-case name is written in upper case by API version 3. */
export interface Scalars {
  string: string;
  boolean: boolean;
  int: number;
  decimal: number;
  /** Milliseconds since 1970. */
  time: number;
  enum: string;
  ENUM: string;
  /** `<status><state>up</state></status>` in version 3, `<status>up</status>` in version 4. */
  status: string | { state: string; detail?: string };
  STATUS: string;
}

/**
 * A field that is not simply a child element of its own name in both dialects. For each dialect: `@` makes it an
 * attribute, `#` the element's own text, a name renames it, and null leaves it out.
 */
export interface Spelled<T extends string = string> {
  type: T;
  3?: string | null;
  4?: string | null;
}

/** A type's name, with `*` for a field that repeats. */
export type FieldSpec = string | Spelled;

export const spelled = <T extends string>(type: T, names: Omit<Spelled, "type">): Spelled<T> => ({ type, ...names });
export const attribute = <T extends string>(type: T): Spelled<T> => spelled(type, { 3: "@", 4: "@" });
/** An attribute that became an element in version 4. */
export const attribute3 = <T extends string>(type: T): Spelled<T> => spelled(type, { 3: "@" });
export const only3 = <T extends string>(type: T): Spelled<T> => spelled(type, { 4: null });
export const only4 = <T extends string>(type: T): Spelled<T> => spelled(type, { 3: null });
