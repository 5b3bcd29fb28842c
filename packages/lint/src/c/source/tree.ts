import { dirname, join, posix, resolve } from 'node:path';
import type { SourceHost } from '../../source-host.ts';
import { lexExcerpts, lexFile, type PatchedFile, type Source } from './lexer.ts';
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
  /** Files that may be built into the same module as `main`. */
  companions(main: string): string[];
}

const MAX_SOURCE_BYTES = 16 * 2 ** 20;
const MAX_CACHED_CHARACTERS = 8 * 2 ** 20;
const MODULE_INIT = /^[ \t]*(module_init|\w+_initcall|int\s+init_module)\s*\(/m;

/** The files that may define a name. */
type Index = (name: string) => string[];

/** The names outside all braces, but for those in `static` and `extern` declarations. */
function outerNames({ runs }: Source): Set<string> {
  const names = new Set<string>();
  let depth = 0;
  let isPrivate = false;
  for (const { isDirective, tokens } of runs)
    for (const { kind, text, atMargin } of tokens) {
      if (isDirective) {
        if (tokens[0]!.text === 'define') names.add(text);
        // The branches of an `#if` may each open the same brace, or have their own storage class.
        isPrivate = false;
      } else if (text === '{') depth++;
      else if (text === '}') depth = atMargin ? 0 : depth - 1;
      else if (depth <= 0 && /^(static|extern)$/.test(text)) isPrivate = true;
      else if (depth <= 0 && kind === 'name' && !isPrivate) names.add(text);
      if (depth <= 0 && /^[;}]$/.test(text)) isPrivate = false;
    }
  return names;
}

/** The files that the user gave, and those around them. */
export class FolderTree implements SourceTree {
  private readonly sources = new Map<string, Source>();
  private cachedCharacters = 0;
  private readonly includes = new Map<string, string | undefined>();
  private readonly neighbours = new Map<string, Index>();
  private given: Index | undefined;
  private readonly outerNames = new Map<string, Set<string>>();

  constructor(
    private readonly paths: string[],
    private readonly host: SourceHost,
  ) {}

  text(path: string): string {
    return this.host.readText(path, MAX_SOURCE_BYTES);
  }

  source(path: string): Source {
    if (!this.sources.has(path)) {
      if (this.cachedCharacters > MAX_CACHED_CHARACTERS) {
        this.sources.clear();
        this.cachedCharacters = 0;
      }
      const text = this.text(path);
      this.cachedCharacters += text.length;
      this.sources.set(path, lexFile(path, text));
    }
    return this.sources.get(path)!;
  }

  findInclude(name: string, from: string): string | undefined {
    const key = `${dirname(from)}\0${name}`;
    if (!this.includes.has(key)) {
      const paths = ['.', 'include', '../include', '..'].map((dir) =>
        resolve(dirname(from), dir, name),
      );
      this.includes.set(
        key,
        paths.find((path) => this.host.isFile(path)),
      );
    }
    return this.includes.get(key);
  }

  impliedHeaders(): string[] {
    return [];
  }

  mayDefine(name: string, from: string, isDeclared: boolean): string[] {
    this.given ??= this.index(this.paths);
    const given = this.given(name);
    if (!isDeclared) return given;
    // Linting one file of a module must give the same answer as linting its folder.
    const folder = dirname(from);
    if (!this.neighbours.has(folder))
      this.neighbours.set(folder, this.index(this.filesIn(folder, /\.c$/)));
    return [...new Set([...given, ...this.neighbours.get(folder)!(name)])];
  }

  companions(main: string): string[] {
    const folder = dirname(main);
    const below = this.paths.filter((path) => path.startsWith(folder));
    return [...new Set([...this.filesIn(folder, /\.[ch]$/), ...below])].filter(
      (path) => !MODULE_INIT.test(this.text(path)),
    );
  }

  private filesIn(folder: string, pattern: RegExp): string[] {
    return this.host
      .list(folder)
      .map((entry) => join(folder, entry))
      .filter((path) => pattern.test(path) && this.host.isFile(path));
  }

  /** Only files that mention a name are lexed for it. A module's main file is no helper of another module. */
  private index(paths: string[]): Index {
    const index = new Map<string, string[]>();
    for (const path of paths) {
      const text = this.text(path);
      if (MODULE_INIT.test(text)) continue;
      for (const name of new Set(text.match(/[A-Za-z_]\w*/g))) {
        if (!index.has(name)) index.set(name, []);
        index.get(name)!.push(path);
      }
    }
    const defines = (path: string, name: string): boolean => {
      if (!this.outerNames.has(path)) this.outerNames.set(path, outerNames(this.source(path)));
      return this.outerNames.get(path)!.has(name);
    };
    return (name) => {
      const paths = index.get(name)?.filter((path) => defines(path, name)) ?? [];
      if (index.has(name)) index.set(name, paths);
      return paths;
    };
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

  companions(): string[] {
    return [...this.sources.keys()];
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
