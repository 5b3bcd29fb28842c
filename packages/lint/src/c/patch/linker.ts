import { dirname, relative, sep } from 'node:path';
import type { Expression, SourceProblem, Statement } from '../../ir.ts';
import { opaqueFunction } from '../lower/build.ts';
import type { Binding } from '../lower/scope.ts';
import type { Configuration } from '../preprocess/configuration.ts';
import { spell, type Token } from '../source/tokens.ts';
import type { SourceTree } from '../source/tree.ts';
import { type Definition, enclosingFunction } from '../syntax/outline.ts';
import type { Parse } from '../syntax/parser.ts';
import { FileLowerer, type Module } from './file-lowerer.ts';
import {
  isPatchVariable,
  type Translation,
  type Translations,
  valueDefinition,
} from './translation.ts';

interface Found {
  lowerer: FileLowerer;
  definition: Definition;
}

const distance = (from: string, to: string): number =>
  relative(dirname(from), dirname(to)).split(sep).filter(Boolean).length;

/** Gathers, under one configuration, everything that a module's entry points refer to. */
export class Linker implements Module {
  readonly problems: SourceProblem[] = [];
  /** The names that the module takes from the kernel. */
  readonly imports = new Set<string>();
  private readonly lowerers = new Map<string, FileLowerer>();
  /** The files that are part of the module, as against those only searched. */
  private readonly linked = new Set<FileLowerer>();
  private readonly declarations: Statement[] = [];
  private readonly initialisers: Statement[] = [];
  private readonly deferred: (() => void)[] = [];
  private readonly resolved = new Map<string, Binding | undefined>();

  constructor(
    private readonly translations: Translations,
    readonly configuration: Configuration,
    readonly parse: Parse,
  ) {}

  get tree(): SourceTree {
    return this.translations.tree;
  }

  get files(): FileLowerer[] {
    return [...this.linked];
  }

  /** The same for two configurations that give the same code. */
  get fingerprint(): string {
    const definitions = this.files.flatMap(({ bindings }) => [...bindings.keys()]);
    return definitions.map(({ item }) => spell(item.tokens)).join('\n');
  }

  /** Makes a file part of the module. */
  link(path: string): FileLowerer {
    const lowerer = this.open(path);
    this.linked.add(lowerer);
    return lowerer;
  }

  addStatic(declaration: Statement, initialisers: Statement[]): void {
    this.declarations.push(declaration);
    this.initialisers.push(...initialisers);
  }

  defer(work: () => void): void {
    this.deferred.push(work);
  }

  /** Lowers all that has been referred to, and returns the statements that set it up. */
  finish(): Statement[] {
    for (const work of this.deferred) work();
    this.deferred.length = 0;
    return [...this.declarations, ...this.initialisers];
  }

  resolve(name: Token, from: Translation): Binding | undefined {
    const key = `${name.text} ${from.path}`;
    if (!this.resolved.has(key)) this.resolved.set(key, this.bind(name, from));
    return this.resolved.get(key);
  }

  /** A function that the patch must define itself, such as a callback. */
  ownFunction(name: Token, from: Translation): Expression {
    const found = this.find(name, from, true)[0];
    if (found) return this.link(found.lowerer.file.path).bind(found.definition).value;
    const reason = `the definition of \`${name.text}\` is not in the source given`;
    return { kind: 'function', function: opaqueFunction(name.text, reason, name.at) };
  }

  private open(path: string): FileLowerer {
    if (!this.lowerers.has(path))
      this.lowerers.set(
        path,
        new FileLowerer(this.translations.of(path, this.configuration), this),
      );
    return this.lowerers.get(path)!;
  }

  private bind(name: Token, from: Translation): Binding | undefined {
    const declarations = from.definitions.get(name.text) ?? [];
    const [found, rival] = this.find(name, from, declarations.length > 0);
    if (found && rival) {
      const files = [found, rival].map(({ lowerer }) =>
        relative(dirname(from.path), lowerer.file.path),
      );
      const reason = `\`${name.text}\` is defined in both ${files.join(' and ')}`;
      return { value: { kind: 'unfollowed', reason, at: name.at } };
    }
    // A static function has no other file to be in, so its body is in lines that are not shown.
    if (!found && declarations.some((declared) => declared.isStatic && declared.name.added))
      return { value: this.ownFunction(name, from) };
    if (usesPatchVariablesUnseen(name.text, from)) {
      const reason = `the diff shows only part of \`${name.text}\``;
      return { value: { kind: 'function', function: opaqueFunction(name.text, reason, name.at) } };
    }
    if (!found || belongsToKernel(found.definition)) {
      this.imports.add(name.text);
      return undefined;
    }
    return this.link(found.lowerer.file.path).bind(found.definition);
  }

  /** The nearest definitions: in the file, in the module's other files, or in files close by. */
  private find({ text }: Token, from: Translation, isDeclared: boolean): Found[] {
    const own = valueDefinition(from, text);
    if (own) return [{ lowerer: this.open(from.path), definition: own }];
    const exported = (lowerer: FileLowerer): Found[] => {
      const definition = valueDefinition(lowerer.file, text);
      const isPrivate = definition?.isStatic || definition?.kind === 'enumerator';
      return definition && !isPrivate ? [{ lowerer, definition }] : [];
    };
    const inModule = this.files.flatMap(exported);
    if (inModule.length > 0) return inModule.slice(0, 1);

    const candidates = this.tree
      .mayDefine(text, from.path, isDeclared)
      .flatMap((path) => exported(this.open(path)));
    const distances = candidates.map(({ lowerer }) => distance(from.path, lowerer.file.path));
    const nearest = candidates.filter((_, index) => distances[index] === Math.min(...distances));
    // Two files that include one source share its definitions.
    const placeOf = ({ definition }: Found): string => JSON.stringify(definition.name.at);
    return nearest.filter((found, index) => index === 0 || placeOf(found) !== placeOf(nearest[0]!));
  }
}

/** In a diff: a variable that was there before, or a function that was and is not shown whole. */
function belongsToKernel({ kind, name, item }: Definition): boolean {
  if (name.added || kind === 'enumerator') return false;
  return kind !== 'function' || !item.complete;
}

/** Whether a function that a diff shows in part is changed to use a variable that the diff adds. */
function usesPatchVariablesUnseen(name: string, file: Translation): boolean {
  return file.items.some(
    (item) =>
      !item.complete &&
      enclosingFunction(item) === name &&
      item.tokens.some((token) => isPatchVariable(token, file)),
  );
}
