import { quoted } from "../../provider/words";
import { identifier, Names, pulumiNames } from "./names";
import { type Declaration, type Referable, Reference, type Section } from "./plan";
import { Code, call, comment, layOut, type Value } from "./source";

const INTRODUCTION = "Written by pulumi-gluster discover. After the first pulumi up, adopt: true can be removed.";

export function leftOutText({ kind, name, scope, leftOut }: Declaration): string {
  return `Left out: ${kind} ${quoted(name)}${scope ? ` of ${quoted(scope)}` : ""}. ${leftOut}`;
}

/** Turns declarations into source. Only what something refers to gets a variable, or a lookup. */
class Writer {
  readonly lookups: string[][] = [];
  private readonly declared: Map<string | undefined, Declaration>;
  private readonly names: Map<Declaration, string>;
  private readonly identifiers = new Names("_");
  private readonly variables = new Map<string | undefined, string>();

  constructor(declarations: readonly Declaration[]) {
    this.declared = new Map(declarations.map((declaration) => [declaration.id, declaration]));
    this.names = pulumiNames(declarations);
  }

  /** Resolves a declaration's references now. The result writes it, once all others' are resolved too. */
  prepare(declaration: Declaration): () => string[][] {
    const { kind, id, leftOut, remark } = declaration;
    if (leftOut) return () => [comment(leftOutText(declaration))];
    const name = this.names.get(declaration);
    const args = this.value({
      ...declaration.args,
      name: declaration.args.name === name ? undefined : declaration.args.name,
    });
    const { options, list } = this.dependencies(declaration);
    return () => {
      const variable = id && this.variables.get(id);
      const made = call(`${variable ? `const ${variable} = ` : ""}new gluster.${kind}`, [name, args, ...options]);
      return [...list, [...(remark ? comment(remark) : []), ...made]];
    };
  }

  private value(given: unknown): Value {
    if (given instanceof Reference) return this.reference(given);
    if (Array.isArray(given)) return given.map((item) => this.value(item));
    if (!(given instanceof Object)) return given as Value;
    return Object.fromEntries(Object.entries(given).map(([key, item]) => [key, this.value(item)]));
  }

  private reference(reference: Reference): Value {
    const { target, output } = reference;
    const variable = this.variableOf(target.id) ?? this.lookUp(target);
    return variable ? new Code(`${variable}.${output}`) : reference.toJSON();
  }

  private variableOf(id: string): string | undefined {
    const declaration = this.declared.get(id);
    if (declaration && !this.variables.has(id)) this.bind(id, this.names.get(declaration) ?? "", declaration.kind);
    return this.variables.get(id);
  }

  private lookUp({ kind, id, name, lookup }: Referable): string | undefined {
    if (!lookup) return undefined;
    const variable = this.bind(id, name, kind);
    this.lookups.push(call(`const ${variable} = gluster.get${kind}Output`, [lookup]));
    return variable;
  }

  private dependencies({ dependsOn }: Declaration): { options: Value[]; list: string[][] } {
    const ids = (dependsOn?.ids ?? []).filter((id) => this.declared.has(id));
    const resources = ids.flatMap((id) => this.variableOf(id) ?? []).map((name) => new Code(name));
    if (resources.length === 0) return { options: [], list: [] };
    const cluster = dependsOn?.hostsOf;
    if (cluster === undefined) return { options: [{ dependsOn: resources }], list: [] };
    const isNew = !this.variables.has(cluster);
    const variable = this.variables.get(cluster) ?? this.bind(cluster, cluster, "Hosts");
    return {
      options: [{ dependsOn: new Code(variable) }],
      list: isNew ? [layOut(`const ${variable} = `, resources, ";")] : [],
    };
  }

  private bind(key: string, name: string, noun: string): string {
    const variable = this.identifiers.claim(identifier(name, noun));
    this.variables.set(key, variable);
    return variable;
  }
}

/** Statements of one line stay together, and longer ones stand apart. */
function paragraph(title: string, statements: readonly string[][]): string[] {
  if (statements.length === 0) return [];
  const isApart = (lines: readonly string[] = []): boolean => lines.length > 1 || Boolean(lines[0]?.startsWith("//"));
  const spaced = statements.flatMap((lines, i) =>
    i === 0 || isApart(lines) || isApart(statements[i - 1]) ? ["", ...lines] : lines,
  );
  return ["", ...comment(title), ...spaced];
}

export function programText(sections: readonly Section[]): string {
  const writer = new Writer(sections.flatMap(({ declarations }) => declarations).filter(({ leftOut }) => !leftOut));
  const prepared = sections.map(({ title, declarations }) => ({
    title,
    writes: declarations.map((each) => writer.prepare(each)),
  }));
  const lines = [
    ...comment(INTRODUCTION),
    'import * as gluster from "pulumi-gluster";',
    ...paragraph("Objects that this stack uses and does not manage", writer.lookups),
    ...prepared.flatMap(({ title, writes }) =>
      paragraph(
        title,
        writes.flatMap((write) => write()),
      ),
    ),
  ];
  return `${lines.join("\n")}\n`;
}
