import { isDiff } from '@klpkit/input';
import { cRecords } from '@klpkit/kernel-api';
import type { Unit } from '../ir.ts';
import type { SourceHost } from '../source-host.ts';
import { reviewChanges } from './changes/index.ts';
import { innerPatches } from './changes/inner-patches.ts';
import type { FileLowerer } from './patch/file-lowerer.ts';
import { type Linker, outlivesCaller } from './patch/linker.ts';
import { PatchFinder } from './patch/finder.ts';
import { declareBuiltPatch } from './patch/kpatch.ts';
import { registrationsIn } from './patch/registrations.ts';
import { readDiff } from './source/diff.ts';
import { patchedFiles } from './source/patched-files.ts';
import type { Token } from './source/tokens.ts';
import { DiffTree, FolderTree } from './source/tree.ts';
import { loadParser, type Parse } from './syntax/parser.ts';

const MAY_HOLD_PATCH =
  /klp_|kpatch|(un|pre_|post_)patch|patch_object|module_init|init_module|_initcall|include\s*"/i;

const NAMES_PATCH =
  /klp_(patch|object|enable_patch)\b|PATCH_CALLBACK|LOAD_HOOK|\.kpatch\.|^kpatch$/;

const concernsCallbacks = (token: Token): boolean =>
  MAY_HOLD_PATCH.test(token.text) || outlivesCaller(token) || token.text.endsWith('.c"');

/** Adds the files that use a variable or function which the diff adds to one of `paths`. */
function withUsers(linker: Linker, paths: string[]): string[] {
  const users = paths.flatMap((path) => {
    const { file } = linker.link(path);
    return [...file.definitions.values()]
      .flat()
      .filter(
        ({ kind, name, isStatic }) =>
          kind !== 'extern' && !isStatic && linker.concernsPatch(name, file),
      )
      .flatMap(({ name }) => linker.tree.mayDefine(name.text, path, false));
  });
  return [...new Set([...paths, ...users])];
}

function* lowerDiff(file: string, host: SourceHost, parse: Parse): Generator<Unit> {
  const { changes, problems } = readDiff(host.readText(file), file);
  problems.push(...innerPatches(file, changes));
  if (problems.length > 0) yield { problems, comments: [], files: [file] };
  const { changedFunctions, changesSource, ...review } = reviewChanges(file, changes);
  yield { ...review, files: [file] };
  const tree = new DiffTree(file, patchedFiles(changes));
  const finder = new PatchFinder(tree, parse, () => file);
  // Most of a large diff changes functions that no callback has to do with.
  const declaring = new Set(tree.pathsWith(({ added, atMargin }) => added && atMargin));
  const taking = tree.pathsWith(
    ({ added, text }) => added && cRecords().get(text)?.acquires !== undefined,
  );
  const concerned = new Set([
    ...tree.pathsWith(concernsCallbacks),
    ...taking.filter((path) => declaring.has(path)),
  ]);
  const relevant = tree.paths.filter((path) => concerned.has(path));
  const modules = [...finder.modules(relevant)];
  yield* modules;

  const paths = finder.remaining(relevant);
  if ((tree.paths.length === 0 && !changesSource) || (modules.length > 0 && paths.length === 0))
    return;
  const start = { file, line: 1, column: 1 };
  yield* finder.units(file, (linker) => ({
    setup: [declareBuiltPatch(linker, finder.remaining(withUsers(linker, paths)), start)],
    changedFunctions,
  }));
}

/** Whether a file in which no patch was found speaks of one, and has parts that cannot be read. */
function mayHidePatch(text: string, lowerer: FileLowerer, linker: Linker): boolean {
  if (!NAMES_PATCH.test(text)) return false;
  lowerer.checkRest();
  return lowerer.file.problems.length + linker.problems.length > 0;
}

function* lowerSources(files: string[], host: SourceHost, parse: Parse): Generator<Unit> {
  const tree = new FolderTree(files, host);
  const finder = new PatchFinder(tree, parse, (path) => path);
  const candidates = files.filter((file) => MAY_HOLD_PATCH.test(tree.text(file)));
  yield* finder.modules(candidates);
  for (const file of finder.remaining(candidates))
    if (finder.mentions(file, NAMES_PATCH))
      yield* finder.units(file, (linker) => {
        const lowerer = linker.link(file);
        if (registrationsIn(lowerer.file).length === 0)
          return mayHidePatch(tree.text(file), lowerer, linker) ? {} : undefined;
        return { setup: [declareBuiltPatch(linker, [file], { file, line: 1, column: 1 })] };
      });
}

/** The front end for `.c` files and for `.patch` and `.diff` files. */
export async function* lowerC(files: string[], host: SourceHost): AsyncGenerator<Unit> {
  const parse = await loadParser();
  const sources = files.filter((file) => !isDiff(file));
  yield* lowerSources(sources, host, parse);
  for (const file of files) if (isDiff(file)) yield* lowerDiff(file, host, parse);
}
