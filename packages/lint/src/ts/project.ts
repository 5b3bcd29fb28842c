// The files of some patches as one ts-morph project, whose checker says what each name stands for.

import { isBuiltin } from 'node:module';
import { dirname } from 'node:path';
import { InputError } from '@klpkit/input';
import { Project } from 'ts-morph';
import type { SourceProblem } from '../ir.ts';
import type { SourceHost } from '../source-host.ts';
import type { ImportResolver } from './imports.ts';
import { importedSpecifiers, locationOf, nestsDeeperThan, syntaxError, ts } from './syntax.ts';

const MAX_SOURCE_LENGTH = 8 * 2 ** 20;
/** The checker and the lowering both recurse. */
const MAX_NESTING = 1000;
const TOO_DEEP = `The code nests too deeply: the limit is ${MAX_NESTING} levels.`;

export const isSdk = (specifier: string): boolean =>
  specifier === 'klpkit/sdk' || specifier === '@klpkit/sdk';

/** The kernel gives a patch the SDK, and nothing gives it Node or the rest of klpkit. */
const isBundled = (specifier: string): boolean =>
  !isSdk(specifier) && !isBuiltin(specifier) && !/^klpkit($|\/)/.test(specifier);

/** One file. */
export interface Module {
  /** As diagnostics name it. */
  readonly file: string;
  readonly text: string;
  /** Left out when the file cannot be used, which `problem` or `unreadable` then explains. */
  source?: ts.SourceFile;
  problem?: SourceProblem;
  unreadable?: InputError;
  /** CommonJS or JSON: it exports the fields of `module.exports`, which only running it tells. */
  isCommonJs?: boolean;
  /** The real path behind each specifier that is imported for values, and is a file. */
  readonly imports: Map<string, string>;
  /** Imports that a broken package.json or tsconfig.json hides. */
  readonly gaps: SourceProblem[];
}

const refusal = (file: string, message: string): SourceProblem => ({
  kind: 'syntax',
  message,
  at: { file, line: 1, column: 1 },
});

export class SourceProject {
  /** Stands for the SDK behind an `export *`, so that no node_modules is needed. */
  private sdk: ts.SourceFile | undefined;
  readonly sdkNames: ReadonlySet<string>;
  private readonly project: Project;
  private readonly host: SourceHost;
  readonly resolver: ImportResolver;
  private readonly givenNames: ReadonlyMap<string, string>;
  private readonly byPath = new Map<string, Module>();
  private readonly bySourceName = new Map<string, Module>();
  private sources = 0;

  /** `givenNames` has the names that the user knows files by, for their real paths. */
  constructor(
    host: SourceHost,
    resolver: ImportResolver,
    sdkNames: ReadonlySet<string>,
    givenNames: ReadonlyMap<string, string>,
  ) {
    this.host = host;
    this.sdkNames = sdkNames;
    this.resolver = resolver;
    this.givenNames = givenNames;
    this.project = new Project({
      useInMemoryFileSystem: true,
      skipLoadingLibFiles: true,
      compilerOptions: {
        noLib: true,
        types: [],
        target: ts.ScriptTarget.ESNext,
        module: ts.ModuleKind.Preserve,
      },
      resolutionHost: () => ({
        resolveModuleNames: (specifiers, importer) =>
          specifiers.map((specifier) => {
            const target = isSdk(specifier)
              ? this.sdk
              : this.importOf(specifier, this.bySourceName.get(importer))?.source;
            return target && { resolvedFileName: target.fileName };
          }),
      }),
    });
  }

  /** Ask for it after the last `load`: each new file makes ts-morph start its program again. */
  get checker(): ts.TypeChecker {
    return this.project.getTypeChecker().compilerObject;
  }

  /** A file and all that it imports, each after its own imports, as they run. */
  load(entry: string, text?: string): Module[] {
    const order: Module[] = [];
    const seen = new Set([entry]);
    const visit = (module: Module): { module: Module; waiting: Iterator<string, undefined> } => ({
      module,
      waiting: module.imports.values(),
    });
    const stack = [visit(this.moduleAt(entry, text))];
    for (let top = stack.at(-1); top; top = stack.at(-1)) {
      const next = top.waiting.next().value;
      if (next === undefined) order.push(stack.pop()!.module);
      else if (!seen.has(next) && seen.add(next)) stack.push(visit(this.moduleAt(next)));
    }
    return order;
  }

  moduleOf(source: ts.SourceFile): Module | undefined {
    return this.bySourceName.get(source.fileName);
  }

  /** The module that a specifier names, if it is a file. */
  importOf(specifier: string, importer: Module | undefined): Module | undefined {
    return this.byPath.get(importer?.imports.get(specifier) ?? '');
  }

  /** What a module passes on with `export *`, through any others, that is not a file. */
  outsideExports(module: Module, seen: Set<Module> = new Set()): string[] {
    if (seen.has(module)) return [];
    seen.add(module);
    return (module.source?.statements ?? []).flatMap((node) => {
      if (!ts.isExportDeclaration(node) || node.exportClause || node.isTypeOnly) return [];
      const specifier = (node.moduleSpecifier as ts.StringLiteral).text;
      const inner = this.importOf(specifier, module);
      return inner && !inner.isCommonJs ? this.outsideExports(inner, seen) : specifier;
    });
  }

  private moduleAt(path: string, text?: string): Module {
    if (!this.byPath.has(path)) this.byPath.set(path, this.read(path, text));
    return this.byPath.get(path)!;
  }

  private read(path: string, known: string | undefined): Module {
    const file = this.givenNames.get(path) ?? path;
    let module: Module = { file, text: '', imports: new Map(), gaps: [] };
    try {
      module = { ...module, text: known ?? this.host.readText(file) };
      if (module.text.length > MAX_SOURCE_LENGTH)
        module.problem = refusal(file, 'The file is over the limit of 8 MiB.');
      else this.add(module, dirname(path));
      // Last, as its text and imports tell whether the file is part of a patch at all.
      if (/[\x80-\u07ff]/.test(module.text)) this.host.checkEncoding(file);
    } catch (error) {
      if (error instanceof InputError) module.unreadable = error;
      else if (error instanceof RangeError) module.problem = refusal(file, TOO_DEEP);
      else throw error;
    }
    return module;
  }

  private add(module: Module, folder: string): void {
    const { file } = module;
    const text = file.endsWith('.json') ? `module.exports = ${module.text}` : module.text;
    let source = this.parse(text, /\.[jt]sx$/.test(file));
    module.problem = nestsDeeperThan(MAX_NESTING, source)
      ? refusal(file, TOO_DEEP)
      : syntaxError(source, file);
    if (module.problem) return this.discard(source);
    if (!ts.isExternalModule(source)) {
      // To the checker, the names of a file with no import or export are global.
      this.discard(source);
      source = this.parse(`${text}\n;export {};`, /\.[jt]sx$/.test(file));
      module.isCommonJs = /\bexports\b/.test(text);
    }
    module.source = source;
    this.bySourceName.set(source.fileName, module);
    if (source.statements.some(ts.isExportDeclaration))
      this.sdk ??= this.parse(`export declare const ${[...this.sdkNames].join(', ')};`);
    for (const node of importedSpecifiers(source).filter(({ text: name }) => isBundled(name))) {
      const { file: found, fault } = this.resolver.resolve(node.text, folder);
      if (found) module.imports.set(node.text, found);
      if (!fault) continue;
      const message = `\`${node.text}\` cannot be found, as ${fault}`;
      module.gaps.push({ kind: 'unfollowed', message, at: locationOf(node, source, file) });
    }
  }

  /** Files go by numbers, so that neither an ending such as `.json` nor a folder means anything. */
  private parse(text: string, hasJsx: boolean = false): ts.SourceFile {
    const name = `/${this.sources++}.${hasJsx ? 'tsx' : 'ts'}`;
    return this.project.createSourceFile(name, text).compilerNode;
  }

  private discard(source: ts.SourceFile): void {
    this.project.removeSourceFile(this.project.getSourceFileOrThrow(source.fileName));
  }
}
