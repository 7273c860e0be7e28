// Writes the reference at the end of docs/resources.md from the provider's types and doc comments.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { repoRoot } from "./workshop";

export const manualFile = join(repoRoot, "docs/resources.md");
const HEADING = "## Reference\n";

export interface Property {
  name: string;
  type: string;
  optional: boolean;
  doc: string;
  /** The interface or class that declares it. */
  owner: string;
}

/** A resource, or a lookup whose `outputs` are its result. */
export interface Entry {
  name: string;
  doc: string;
  args: Property[];
  outputs: Property[];
}

export interface Reference {
  resources: Entry[];
  lookups: Entry[];
}

/** `Input<Input<string>[]>` reads as `string[]`. */
function plainType(text: string): string {
  const inner = text.replace(/pulumi\.(?:Input|Output)<((?:[^<>]|<[^<>]*>)*)>/, (whole, type, at) =>
    type.includes("|") && text[at + whole.length] === "[" ? `(${type})` : type,
  );
  return inner === text ? text : plainType(inner);
}

export function readReference(): Reference {
  const entryPoint = join(repoRoot, "provider/index.ts");
  const program = ts.createProgram([entryPoint], { module: ts.ModuleKind.Node20, types: [] });
  const checker = program.getTypeChecker();
  const docOf = (symbol: ts.Symbol): string =>
    ts.displayPartsToString(symbol.getDocumentationComment(checker)).replace(/\s+/g, " ");

  const propertiesOf = (symbol: ts.Symbol | undefined): Property[] =>
    (symbol ? checker.getDeclaredTypeOfSymbol(symbol).getProperties() : []).flatMap((property) => {
      const node = property.declarations?.[0] as ts.PropertySignature;
      if (program.isSourceFileFromExternalLibrary(node.getSourceFile())) return [];
      return {
        name: property.name,
        type: plainType(node.type?.getText() ?? ""),
        optional: node.questionToken !== undefined,
        doc: docOf(property),
        owner: (node.parent as ts.InterfaceDeclaration).name.text,
      };
    });

  const module = checker.getSymbolAtLocation(program.getSourceFile(entryPoint) as ts.SourceFile) as ts.Symbol;
  const exported = new Map(
    checker
      .getExportsOfModule(module)
      .sort((a, b) => a.name.localeCompare(b.name, "en"))
      .map((symbol) => [symbol.name, symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol]),
  );
  const entries = (kind: ts.SymbolFlags): Entry[] =>
    [...exported]
      .filter(([, symbol]) => symbol.flags & kind)
      .map(([name, symbol]) => {
        const stem = name.replace(/^get/, "Get");
        const outputs = propertiesOf(exported.get(`${stem}Result`) ?? symbol);
        return { name, doc: docOf(symbol), args: propertiesOf(exported.get(`${stem}Args`)), outputs };
      });
  return { resources: entries(ts.SymbolFlags.Class), lookups: entries(ts.SymbolFlags.Function) };
}

/** An argument's doc comment ends in its default, or "Required.", and in what changing it does. */
export function partsOf({ name, doc }: Property): { meaning: string; fallback: string; change: string } {
  const [, meaning, fallback = "required", change] =
    /^(.*?) (?:Default: (.*?)|Required)\. (?:Changing it )?([^.]+)\.$/.exec(doc) ?? [];
  if (!meaning || !change)
    throw new Error(`The doc comment of ${name} must give its default and what changing it does.`);
  return { meaning, fallback, change };
}

function table(head: string[], rows: string[][]): string {
  const line = (cells: string[]): string => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;
  return [line(head), `|${"---|".repeat(head.length)}`, ...rows.map(line)].join("\n");
}

function code(text: string): string {
  return `\`${text}\``;
}

function isCommon({ owner }: Property): boolean {
  return ["CommonArgs", "GlusterResource", "LookupArgs"].includes(owner);
}

function tables(args: Property[], outputs: Property[]): string[] {
  const argumentRows = args.map((property) => {
    const { meaning, fallback, change } = partsOf(property);
    return [code(property.name), code(property.type), meaning, fallback, change];
  });
  const outputRows = outputs.filter(({ doc }) => doc).map(({ name, type, doc }) => [code(name), code(type), doc]);
  const echoed = outputs.filter(({ doc }) => !doc).map(({ name }) => code(name));
  return [
    table(["Argument", "Type", "Meaning", "Default", "Changing it"], argumentRows),
    outputRows.length > 0 ? table(["Output", "Type", "Meaning"], outputRows) : "",
    echoed.length > 0 ? `Outputs with the live value: ${echoed.join(", ")}.` : "",
  ].filter(Boolean);
}

/** The manual with its reference brought up to date. */
export function withReference(manual: string, { resources, lookups }: Reference): string {
  const own = (properties: Property[]): Property[] => properties.filter((property) => !isCommon(property));
  const [{ args, outputs }] = resources as [Entry];
  const lookupRows = lookups.map((lookup) => [
    code(lookup.name),
    lookup.doc,
    own(lookup.args)
      .map(({ name, optional }) => code(optional ? `${name}?` : name))
      .join(", "),
    own(lookup.outputs)
      .map(({ name }) => code(name))
      .join(", "),
  ]);
  const blocks = [
    "<!-- Generated from doc comments. To update: npm run build && node dist/tools/resource-reference.js -->",
    "Any argument may be an Output. See also [deleting and replacing](#deleting-and-replacing).",
    "### Every resource",
    ...tables(args.filter(isCommon), outputs.filter(isCommon)),
    ...resources.flatMap((each) => [`### ${each.name}`, each.doc, ...tables(own(each.args), own(each.outputs))]),
    "### Lookup functions",
    table(["Function", "Finds", "Arguments", "Result"], lookupRows),
  ];
  return `${manual.split(HEADING)[0]}${HEADING}\n${blocks.join("\n\n")}\n`;
}

if (require.main === module)
  writeFileSync(manualFile, withReference(readFileSync(manualFile, "utf8"), readReference()));
