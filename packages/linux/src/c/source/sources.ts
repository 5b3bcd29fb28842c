// The files of one patch, and what TypeScript's checker says of them.

import { basename, dirname } from 'node:path';
import type { SourceLocation } from '@klpkit/sdk';
import { Project } from 'ts-morph';
import { refuse } from '../refusal.ts';
import { descendants, ts } from './syntax.ts';

/** How the translator reaches files. Paths are absolute. */
export interface SourceAccess {
  /** The text of a script, as the simulator would run it. */
  readScript(path: string): Promise<string>;
  /** Throws, with a message for the author, if it cannot. */
  readC(path: string): string;
  /** The file that an import names. */
  resolve(specifier: string, folder: string): string | undefined;
  /** The files that declare `klpkit/sdk`, by name. `sdk.d.ts` is one, and may import the others. */
  sdkTypes: ReadonlyMap<string, string>;
}

/** As much of JavaScript's library as the types of a patch rest on. */
const LIBRARY = `
interface Array<T> { length: number; [index: number]: T }
interface ReadonlyArray<T> { readonly length: number; readonly [index: number]: T }
interface Boolean {} interface Number {} interface String {} interface Object {} interface RegExp {}
interface Function {} interface CallableFunction {} interface NewableFunction {} interface IArguments {}
type Record<K extends keyof any, T> = { [P in K]: T };
type Partial<T> = { [P in keyof T]?: T[P] };
type Readonly<T> = { readonly [P in keyof T]: T[P] };
type NonNullable<T> = T & {};
type NoInfer<T> = intrinsic;
type ReturnType<T> = T extends (...args: any) => infer R ? R : any;`;
const SDK_FOLDER = '/sdk/';
/** The number of TypeScript's own diagnostic. */
const USED_BEFORE_SET = 2454;

export const isSdk = (specifier: string): boolean => /^@?klpkit\/sdk$/.test(specifier);

export class Sources {
  private readonly access: SourceAccess;
  private readonly project: Project;
  private readonly byPath = new Map<string, ts.SourceFile>();
  private readonly paths = new Map<string, string>();
  private readonly textsOfC = new Map<string, string>();
  private readonly imports = new Map<string, ts.SourceFile>();

  constructor(access: SourceAccess) {
    this.access = access;
    this.project = new Project({
      useInMemoryFileSystem: true,
      skipLoadingLibFiles: true,
      compilerOptions: {
        noLib: true,
        strict: true,
        types: [],
        target: ts.ScriptTarget.ESNext,
        module: ts.ModuleKind.Preserve,
      },
      resolutionHost: () => ({
        resolveModuleNames: (specifiers, importer) =>
          specifiers.map((specifier) => {
            const name = this.fileNamed(specifier, importer);
            return name === undefined ? undefined : { resolvedFileName: name };
          }),
      }),
    });
    this.project.createSourceFile('/lib.d.ts', LIBRARY);
    for (const [name, text] of access.sdkTypes)
      this.project.createSourceFile(`${SDK_FOLDER}${name}`, text);
  }

  private fileNamed(specifier: string, importer: string): string | undefined {
    if (isSdk(specifier)) return `${SDK_FOLDER}sdk.d.ts`;
    if (importer.startsWith(SDK_FOLDER)) return `${SDK_FOLDER}${basename(specifier, '.js')}.d.ts`;
    return this.imports.get(`${importer} ${specifier}`)?.fileName;
  }

  /** Reads a file and all that it imports. */
  async load(path: string): Promise<ts.SourceFile> {
    const known = this.byPath.get(path);
    if (known) return known;
    const text = await this.access.readScript(path);
    const source = this.project.createSourceFile(
      `/${this.byPath.size}.ts`,
      path.endsWith('.json') ? `export default ${text}` : text,
    ).compilerNode;
    this.byPath.set(path, source);
    this.paths.set(source.fileName, path);
    for (const node of source.statements) {
      const specifier = (node as ts.ImportDeclaration).moduleSpecifier as
        | ts.StringLiteral
        | undefined;
      if (!specifier || isSdk(specifier.text)) continue;
      const found = this.access.resolve(specifier.text, dirname(path));
      if (found) this.imports.set(`${source.fileName} ${specifier.text}`, await this.load(found));
    }
    return source;
  }

  /** Refuses bad syntax, and a variable that is read before it is set: C would read rubbish. */
  check(): void {
    const program = this.project.getProgram().compilerObject;
    for (const source of this.byPath.values()) {
      const hasUnset = descendants(source).some(
        (node) =>
          ts.isVariableDeclaration(node) &&
          !node.initializer &&
          ts.isVariableStatement(node.parent.parent),
      );
      const [problem] = [
        ...program.getSyntacticDiagnostics(source),
        ...(hasUnset ? program.getSemanticDiagnostics(source) : []).filter(
          ({ code }) => code === USED_BEFORE_SET,
        ),
      ];
      if (!problem) continue;
      const help = problem.code === USED_BEFORE_SET ? 'Give it a first value.' : 'Mend the syntax.';
      refuse(
        innermostAt(source, problem.start ?? 0),
        ts.flattenDiagnosticMessageText(problem.messageText, ' '),
        help,
      );
    }
  }

  get checker(): ts.TypeChecker {
    return this.project.getTypeChecker().compilerObject;
  }

  /** The entry comes first. */
  get scripts(): ts.SourceFile[] {
    return [...this.byPath.values()];
  }

  get files(): string[] {
    return [...this.byPath.keys(), ...this.textsOfC.keys()];
  }

  readC(path: string): string {
    if (!this.textsOfC.has(path)) this.textsOfC.set(path, this.access.readC(path));
    return this.textsOfC.get(path)!;
  }

  imported(specifier: ts.StringLiteral): ts.SourceFile | undefined {
    return this.imports.get(`${specifier.getSourceFile().fileName} ${specifier.text}`);
  }

  /** Undefined for the SDK's own declarations. */
  pathOf(node: ts.Node): string | undefined {
    return this.paths.get(node.getSourceFile().fileName);
  }

  locate(node: ts.Node): SourceLocation {
    const source = node.getSourceFile();
    const start = source.getLineAndCharacterOfPosition(node.getStart());
    const end = source.getLineAndCharacterOfPosition(node.end);
    return {
      file: this.pathOf(node)!,
      line: start.line + 1,
      column: start.character + 1,
      ...(end.line === start.line && { endLine: end.line + 1, endColumn: end.character + 1 }),
    };
  }
}

function innermostAt(node: ts.Node, position: number): ts.Node {
  const inner = ts.forEachChild(node, (child) =>
    child.pos <= position && position < child.end ? child : undefined,
  );
  return inner ? innermostAt(inner, position) : node;
}
