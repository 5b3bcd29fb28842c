import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { readText } from '@klpkit/input';
import { lexExcerpts, lexFile, type Source } from './lexer.ts';
import type { PatchedFile } from './patched-files.ts';
import type { Token } from './tokens.ts';

/** The C files that a patch can draw on: a folder, or what a diff shows. */
export interface SourceTree {
  source(path: string): Source;
  /** The path of an included file, if the tree has it. */
  findInclude(name: string, from: string): string | undefined;
  /** The headers that a file may include in lines that are not shown. */
  impliedHeaders(from: string): string[];
  /** Files that may define `name`. `isDeclared` says that the patch has a prototype for it. */
  mayDefine(name: string, from: string, isDeclared: boolean): string[];
}

const MAX_SOURCE_BYTES = 16 * 2 ** 20;
const MAX_CACHED_SOURCES = 64;
const MODULE_INIT = /^[ \t]*(module_init|\w+_initcall)\s*\(/m;

export const readSourceText = (path: string): string => readText(path, MAX_SOURCE_BYTES);

const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

/** Which files mention each identifier. A module's main file is no helper of another module. */
function indexDefinitions(paths: string[]): Map<string, string[]> {
  const index = new Map<string, string[]>();
  for (const path of paths) {
    const text = readSourceText(path);
    if (MODULE_INIT.test(text)) continue;
    for (const name of new Set(text.match(/[A-Za-z_]\w*/g))) {
      if (!index.has(name)) index.set(name, []);
      index.get(name)!.push(path);
    }
  }
  return index;
}

export class DiskTree implements SourceTree {
  private readonly sources = new Map<string, Source>();
  private readonly neighbours = new Map<string, Map<string, string[]>>();
  private given: Map<string, string[]> | undefined;

  constructor(private readonly paths: string[]) {}

  source(path: string): Source {
    if (this.sources.size > MAX_CACHED_SOURCES) this.sources.clear();
    if (!this.sources.has(path)) this.sources.set(path, lexFile(path, readSourceText(path)));
    return this.sources.get(path)!;
  }

  findInclude(name: string, from: string): string | undefined {
    return ['.', 'include', '../include']
      .map((dir) => resolve(dirname(from), dir, name))
      .find(isFile);
  }

  impliedHeaders(): string[] {
    return [];
  }

  mayDefine(name: string, from: string, isDeclared: boolean): string[] {
    this.given ??= indexDefinitions(this.paths);
    const given = this.given.get(name) ?? [];
    if (!isDeclared) return given;
    // Linting one file of a module must give the same answer as linting its folder.
    const folder = dirname(from);
    if (!this.neighbours.has(folder)) {
      const paths = readdirSync(folder).map((entry) => join(folder, entry));
      const sources = paths.filter((path) => path.endsWith('.c') && isFile(path));
      this.neighbours.set(folder, indexDefinitions(sources));
    }
    return [...new Set([...given, ...(this.neighbours.get(folder)!.get(name) ?? [])])];
  }
}

export class DiffTree implements SourceTree {
  readonly paths: string[];
  private readonly sources: Map<string, Source>;
  private readonly names = new Map<string, Set<string>>();

  constructor(file: string, files: PatchedFile[]) {
    const sources = files.filter(({ path }) => /\.(c|h|inc)$/.test(path));
    this.sources = new Map(sources.map((source) => [source.path, lexExcerpts(file, source)]));
    this.paths = [...this.sources.keys()].filter((path) => path.endsWith('.c'));
    for (const [path, { runs }] of this.sources)
      this.names.set(path, new Set(runs.flatMap(({ tokens }) => tokens.map(({ text }) => text))));
  }

  source(path: string): Source {
    return this.sources.get(path)!;
  }

  findInclude(name: string, from: string): string | undefined {
    const beside = posix.join(posix.dirname(from), name);
    if (this.sources.has(beside)) return beside;
    return [...this.sources.keys()].find((path) => `/${path}`.endsWith(`/include/${name}`));
  }

  impliedHeaders(from: string): string[] {
    if (this.source(from).whole) return [];
    return [...this.sources.keys()].filter(
      (path) =>
        path.endsWith('.h') &&
        (/(^|\/)include\//.test(path) || from.startsWith(posix.dirname(path).replace(/^\.$/, ''))),
    );
  }

  mayDefine(name: string): string[] {
    return this.paths.filter((path) => this.names.get(path)!.has(name));
  }

  /** The C files that have such a token, or that use a macro which has one. */
  pathsWith(matches: (token: Token) => boolean): string[] {
    const macros = [...this.sources.values()].flatMap(({ runs }) =>
      runs.flatMap(({ isDirective, tokens }) =>
        isDirective && tokens[0]?.text === 'define' && tokens.some(matches)
          ? (tokens[1]?.text ?? [])
          : [],
      ),
    );
    return this.paths.filter(
      (path) =>
        this.source(path).runs.some(({ tokens }) => tokens.some(matches)) ||
        macros.some((macro) => this.names.get(path)!.has(macro)),
    );
  }
}
