import { parse } from 'node:path';
import { InputError } from '@klpkit/input';
import type { Program, SourceProblem, Unit } from '../../ir.ts';
import { guessRecords } from '../dialect/guesses.ts';
import { keyOf } from '../preprocess/configuration.ts';
import { buildEachConfiguration } from '../preprocess/trials.ts';
import { spell } from '../source/tokens.ts';
import type { SourceTree } from '../source/tree.ts';
import type { Parse } from '../syntax/parser.ts';
import { Linker } from './linker.ts';
import { linkModule, linkStructures } from './module.ts';
import { Translations } from './translation.ts';

/** Links one way of declaring a patch. Undefined if the source has none of that kind. */
type Link = (linker: Linker) => Partial<Program> | undefined;

const MAX_CONDITIONS_SHOWN = 4;
const INIT = /^(module_init|\w+_initcall|init_module)$/;
const STRUCTURE = /^klp_(patch|object|callbacks)$/;

/** Finds the patches in a tree. A file that is part of one is not checked again on its own. */
export class PatchFinder {
  private readonly used = new Set<string>();

  constructor(
    private readonly tree: SourceTree,
    private readonly parse: Parse,
    /** The file that diagnostics name for a path of the tree. */
    private readonly fileOf: (path: string) => string,
  ) {}

  /** The patches that are written with `struct klp_patch`. */
  *modules(paths: string[]): Generator<Unit> {
    for (const path of paths)
      if (this.mentions(path, INIT))
        yield* this.units(path, (linker) => linkModule(linker, linker.link(path)));
    for (const path of this.remaining(paths))
      if (!this.used.has(path) && this.mentions(path, STRUCTURE))
        yield* this.units(path, (linker) => linkStructures(linker, linker.link(path)));
  }

  /** The files that are in no patch so far, less those that another of them includes. */
  remaining(paths: string[]): string[] {
    const unused = paths.filter((path) => !this.used.has(path));
    const included = new Set<string>();
    for (const path of unused)
      for (const target of included.has(path) ? [] : this.includesOf(path))
        if (target !== path) included.add(target);
    return unused.filter((path) => !included.has(path));
  }

  /** Whether a file or what it includes has such a token, under any configuration. */
  mentions(path: string, pattern: RegExp): boolean {
    const paths = new Set([path, ...this.tree.impliedHeaders(path)]);
    for (const next of paths) {
      const { runs } = this.tree.source(next);
      if (runs.some(({ tokens }) => tokens.some(({ text }) => pattern.test(text)))) return true;
      for (const target of this.includesOf(next)) paths.add(target);
    }
    return false;
  }

  private includesOf(path: string): string[] {
    return this.tree
      .source(path)
      .runs.flatMap(({ isDirective, tokens: [directive, ...name] }) =>
        isDirective && directive?.text === 'include'
          ? (this.tree.findInclude(spell(name).slice(1, -1), path) ?? [])
          : [],
      );
  }

  /** One unit for each configuration that gives different code. */
  units(path: string, link: Link): Unit[] {
    try {
      return this.build(path, link);
    } catch (error) {
      // Source past a limit must not hide the results of other files.
      if (!(error instanceof InputError)) throw error;
      const { file, line, column } = error.place;
      if (!file || !line || !column) throw error;
      this.used.add(path);
      const problem: SourceProblem = {
        kind: 'syntax',
        message: error.reason,
        at: { file, line, column },
      };
      // What the lexer saw may be the cause.
      return [
        { problems: [...this.tree.source(path).problems, problem], comments: [], files: [file] },
      ];
    }
  }

  private build(path: string, link: Link): Unit[] {
    const translations = new Translations(this.tree);
    let compiled: string[] = [];
    const { builds, unreached } = buildEachConfiguration((configuration) => {
      const linker = new Linker(translations, configuration, this.parse);
      // Lowering is wasted on a configuration in which a file of the module does not compile.
      const failing = compiled.filter((file) => translations.refuses(file, configuration));
      for (const file of failing) linker.link(file);
      const parts = failing.length > 0 ? undefined : link(linker);
      const setup = linker.finish();
      if (compiled.length === 0 && !configuration.refused)
        compiled = linker.files.map(({ file }) => file.path);
      return { configuration, linker, parts, setup };
    });
    const units = new Map<string, Unit>();
    const outcomes = new Set(
      builds.flatMap(({ configuration }) =>
        configuration.decisions.map(({ at, outcome }) => keyOf(at, outcome)),
      ),
    );
    for (const { configuration, linker, parts, setup } of builds) {
      if (!parts) continue;
      const sources = [...new Set(linker.files.flatMap(({ file }) => file.sources))];
      for (const source of sources) this.used.add(source.path);
      for (const lowerer of linker.files) lowerer.checkRest();
      const problems = [...linker.files.flatMap(({ file }) => file.problems), ...linker.problems];
      if (unreached) {
        const message =
          'there are too many configurations, so a branch of this condition is not checked';
        problems.push({ kind: 'unfollowed', message, at: unreached });
      }
      const program: Program = {
        file: this.fileOf(path),
        language: 'c',
        // Kbuild names a module after its file.
        name: parse(this.fileOf(path)).name,
        callbackArgument: 'struct',
        replacementsAreCopies: true,
        stringsArePointers: true,
        guesses: guessRecords({
          imports: linker.imports,
          tokens: linker.files.flatMap(({ file }) => file.tokens),
        }),
        ...parts,
        setup: [...setup, ...(parts.setup ?? [])],
      };
      units.set(linker.fingerprint + JSON.stringify(problems), {
        program,
        problems,
        variant: configuration.decisions
          .filter(({ at, outcome }) => outcomes.has(keyOf(at, !outcome)))
          .slice(0, MAX_CONDITIONS_SHOWN)
          .map(({ at, outcome }) => ({ ...at, message: `found with this condition ${outcome}` })),
        options: new Map(
          configuration.decisions.flatMap(({ names }) =>
            names.map((name) => [name, configuration.valueOf(name)] as const),
          ),
        ),
        comments: sources.flatMap((source) => source.comments),
        files: [...new Set(sources.map((source) => this.fileOf(source.path)))],
      });
    }
    return [...units.values()];
  }
}
