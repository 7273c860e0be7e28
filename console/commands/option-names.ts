/**
 * Finds the name that was typed for an option which Gluster lists: the same, its short form, or a `group`. It takes
 * the same time however many were typed.
 */
export function typedNames(options: [name: string, value: string][]): (full: string) => string | undefined {
  const typed = new Set(options.map(([name]) => name));
  return (full) => [full, full.slice(full.indexOf(".") + 1), "group"].find((name) => typed.has(name));
}
