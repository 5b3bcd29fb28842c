import type { Configuration } from '../preprocess/configuration.ts';
import { preprocess, type Preprocessed } from '../preprocess/preprocessor.ts';
import { callAt, type Token } from '../source/tokens.ts';
import type { SourceTree } from '../source/tree.ts';
import type { Item } from '../syntax/items.ts';
import { type Definition, definitionsOf } from '../syntax/outline.ts';
import { readTemplate, type Template } from '../syntax/placeholders.ts';

/** One C file with what it includes, split into items that are not yet parsed. */
export interface Translation extends Preprocessed, Pick<Template, 'hiddenDefinitions'> {
  path: string;
  items: Item[];
  definitions: Map<string, Definition[]>;
}

function translate(path: string, tree: SourceTree, configuration: Configuration): Translation {
  const preprocessed = preprocess(path, tree, configuration);
  const { items, problem, hiddenDefinitions } = readTemplate(preprocessed.tokens);
  if (problem) preprocessed.problems.push(problem);
  const definitions = new Map<string, Definition[]>();
  for (const definition of items.flatMap(definitionsOf)) {
    const { text } = definition.name;
    definitions.set(text, [...(definitions.get(text) ?? []), definition]);
  }
  return { ...preprocessed, path, items, definitions, hiddenDefinitions };
}

/** Translates a file again only for a configuration that differs in an option which the file tests. */
export class Translations {
  private readonly made = new Map<string, { file: Translation; under: Configuration }[]>();

  constructor(readonly tree: SourceTree) {}

  refuses(path: string, configuration: Configuration): boolean {
    const trial = configuration.with([]);
    this.of(path, trial);
    return trial.refused;
  }

  of(path: string, configuration: Configuration): Translation {
    const earlier = this.made.get(path) ?? [];
    let match = earlier.find(({ under }) =>
      under.decisions.every(({ names }) =>
        names.every((name) => under.valueOf(name) === configuration.valueOf(name)),
      ),
    );
    if (!match) {
      const under = configuration.with([]);
      match = { file: translate(path, this.tree, under), under };
      this.made.set(path, [...earlier, match]);
    }
    for (const decision of match.under.decisions) configuration.decisions.push(decision);
    if (match.under.refused) {
      configuration.refused = true;
      for (const name of match.under.decisions.flatMap(({ names }) => names))
        configuration.suspects.add(name);
    }
    return match.file;
  }
}

const VALUE_KINDS = new Set(['function', 'variable', 'macro', 'enumerator']);

/** The definition of a function, variable or constant. One with an initialiser beats a tentative one. */
export function valueDefinition(file: Translation, name: string): Definition | undefined {
  const candidates = file.definitions.get(name)?.filter(({ kind }) => VALUE_KINDS.has(kind));
  if (!candidates?.[1]) return candidates?.[0];
  return (
    candidates.find(({ item }) => item.tokens.some(({ text }) => text === '=')) ?? candidates[0]
  );
}

const exported = new WeakMap<Translation, Map<string, Definition>>();

/** The functions and variables that other files can name. */
export function exportsOf(file: Translation): Map<string, Definition> {
  if (!exported.has(file)) {
    const definitions = [...file.definitions.keys()]
      .flatMap((name) => valueDefinition(file, name) ?? [])
      .filter(({ kind, isStatic }) => !isStatic && kind !== 'enumerator');
    exported.set(
      file,
      new Map(definitions.map((definition) => [definition.name.text, definition])),
    );
  }
  return exported.get(file)!;
}

/** The arguments of each top-level call of a macro such as `module_init`. */
export function macroCalls(file: Translation, macro: RegExp): Token[][][] {
  return file.items.flatMap(({ kind, tokens }) => {
    const call =
      kind === 'macro-call' && macro.test(tokens[0]!.text) ? callAt(tokens, 0) : undefined;
    return call ? [call.args] : [];
  });
}
