import { InputError } from '@klpkit/input';
import type { Program, SourceProblem, Unit } from '../../ir.ts';
import { knowledgeFor } from '../dialect/index.ts';
import { buildEachConfiguration, keyOf } from '../preprocess/configuration.ts';
import { unquote } from '../source/tokens.ts';
import type { SourceTree } from '../source/tree.ts';
import type { Parse } from '../syntax/parser.ts';
import { Linker } from './linker.ts';
import { linkModule, linkStructures } from './module.ts';

/** Links one way of declaring a patch. Undefined if the source has none of that kind. */
type Link = (linker: Linker) => Partial<Program> | undefined;

const MAX_CONDITIONS_SHOWN = 4;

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
      yield* this.units(path, (linker) => linkModule(linker, linker.link(path)));
    for (const path of this.remaining(paths))
      if (!this.used.has(path))
        yield* this.units(path, (linker) => linkStructures(linker, linker.link(path)));
  }

  /** The files that are in no patch so far, less those that another of them includes. */
  remaining(paths: string[]): string[] {
    const unused = paths.filter((path) => !this.used.has(path));
    const included = new Set<string | undefined>();
    for (const path of unused)
      for (const { isDirective, tokens } of included.has(path) ? [] : this.tree.source(path).runs) {
        if (!isDirective || tokens[0]?.text !== 'include' || tokens[1]?.kind !== 'string') continue;
        const target = this.tree.findInclude(unquote(tokens[1].text), path);
        if (target !== path) included.add(target);
      }
    return unused.filter((path) => !included.has(path));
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
      return [{ problems: [problem], comments: [], files: [file] }];
    }
  }

  private build(path: string, link: Link): Unit[] {
    const { builds, unreached } = buildEachConfiguration((configuration) => {
      const linker = new Linker(this.tree, configuration, this.parse);
      return { configuration, linker, parts: link(linker), setup: linker.finish() };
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
        knowledge: knowledgeFor({
          imports: linker.imports,
          tokens: linker.files.flatMap(({ file }) => file.tokens),
        }),
        ...parts,
        setup: [...setup, ...(parts.setup ?? [])],
      };
      units.set(linker.fingerprint + JSON.stringify([parts.setup, problems]), {
        program,
        problems,
        variant: configuration.decisions
          .filter(({ at, outcome }) => outcomes.has(keyOf(at, !outcome)))
          .slice(0, MAX_CONDITIONS_SHOWN)
          .map(({ at, outcome }) => ({ ...at, message: `found with this condition ${outcome}` })),
        comments: sources.flatMap((source) => source.comments),
        files: [...new Set(sources.map((source) => this.fileOf(source.path)))],
      });
    }
    return [...units.values()];
  }
}
