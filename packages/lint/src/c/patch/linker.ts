import { dirname, relative, sep } from 'node:path';
import { cRecords } from '@klpkit/kernel-api';
import type { Expression, SourceProblem, Statement } from '../../ir.ts';
import { opaqueFunction } from '../lower/build.ts';
import type { Binding } from '../lower/scope.ts';
import type { Configuration } from '../preprocess/configuration.ts';
import { spell, type Token } from '../source/tokens.ts';
import type { SourceTree } from '../source/tree.ts';
import { type Definition } from '../syntax/outline.ts';
import type { Parse } from '../syntax/parser.ts';
import { GIVES_BACK, TAKES } from '../syntax/stitching.ts';
import { type PartlyShown, partlyShownIn, partlyShownNamed } from './excerpts.ts';
import { FileLowerer, type Module } from './file-lowerer.ts';
import { exportsOf, type Translation, type Translations, valueDefinition } from './translation.ts';
import { registrationsOf } from './registrations.ts';
import { partlyShownHelper, unseenCallback } from './unseen.ts';

interface Found {
  lowerer: FileLowerer;
  definition: Definition;
}

function exported(lowerer: FileLowerer, name: string): Found[] {
  const definition = exportsOf(lowerer.file).get(name);
  return definition ? [{ lowerer, definition }] : [];
}

const distance = (from: string, to: string): number =>
  relative(dirname(from), dirname(to)).split(sep).filter(Boolean).length;

/** Gathers, under one configuration, everything that a module's entry points refer to. */
export class Linker implements Module {
  readonly problems: SourceProblem[] = [];
  /** The names that the module takes from the kernel. */
  readonly imports = new Set<string>();
  /** The functions shown in part that are callbacks, or that other code calls. */
  readonly called = new Map<PartlyShown, Expression>();
  /** All that the callbacks lead to has been lowered. */
  isPastCallbacks = false;
  private readonly concerned = new Map<Definition, boolean>();
  private readonly lowerers = new Map<string, FileLowerer>();
  /** The files that are part of the module, as against those only searched. */
  private readonly linked = new Set<FileLowerer>();
  private readonly exports = new Map<string, Found>();
  private readonly declarations: Statement[] = [];
  private readonly initialisers: Statement[] = [];
  private readonly deferred: (() => void)[] = [];
  private readonly resolved = new Map<Translation, Map<string, Binding | undefined>>();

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
    const items = this.files.flatMap(({ bindings, file }) => [
      ...[...bindings.keys()].map(({ item }) => item),
      ...partlyShownIn(file).flatMap((shown) => shown.items),
      ...file.items.filter((item) => registrationsOf(item).length > 0),
    ]);
    return items.map(({ tokens }) => spell(tokens)).join('\n');
  }

  /** Makes a file part of the module. */
  link(path: string): FileLowerer {
    const lowerer = this.open(path);
    if (this.linked.has(lowerer)) return lowerer;
    this.linked.add(lowerer);
    for (const [name, definition] of exportsOf(lowerer.file))
      if (!this.exports.has(name)) this.exports.set(name, { lowerer, definition });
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
    if (!this.resolved.has(from)) this.resolved.set(from, new Map());
    const names = this.resolved.get(from)!;
    if (!names.has(name.text)) names.set(name.text, this.bind(name, from));
    return names.get(name.text);
  }

  /** A function that the patch must define itself, such as a callback. */
  ownFunction(name: Token, from: Translation): Expression {
    const found = this.find(name, from, true)[0];
    const home = found?.lowerer ?? this.open(from.path);
    const shown = found?.definition.item.complete
      ? undefined
      : partlyShownNamed(home.file, name.text);
    if (shown) return this.bindPart(home, shown);
    if (found) return this.link(home.file.path).bind(found.definition).value;
    const reason = `the definition of \`${name.text}\` is not in the source given`;
    const isOld = from.sources.some(({ whole }) => !whole);
    return isOld
      ? unseenCallback(this, home, name, reason)
      : { kind: 'function', function: opaqueFunction(name.text, reason, name.at) };
  }

  /** Whether the name is that of something which the patch adds. */
  isAdded(name: Token, from: Translation): boolean {
    return this.addedAs(name, from) !== undefined;
  }

  /** Whether the patch adds this use of its own storage, of a call that leaves something behind, or of a function that has one. */
  concernsPatch(token: Token, from: Translation): boolean {
    if (!token.added || token.kind !== 'name') return false;
    if (outlivesCaller(token) || (token.text === 'static' && !token.atMargin)) return true;
    const { lowerer, definition } = this.addedAs(token, from) ?? {};
    if (!lowerer || definition?.kind !== 'function')
      return definition !== undefined && definition.kind !== 'enumerator';
    if (!this.concerned.has(definition)) {
      this.concerned.set(definition, false);
      const { tokens } = definition.item;
      this.concerned.set(
        definition,
        tokens.some((inner) => this.concernsPatch(inner, lowerer.file)),
      );
    }
    return this.concerned.get(definition)!;
  }

  private addedAs(name: Token, from: Translation): Found | undefined {
    const isDeclared = from.definitions.has(name.text);
    // What a file shows no declaration of is a local, or the kernel's.
    const [found] = isDeclared ? this.find(name, from, true) : [];
    return found?.definition.name.added ? found : undefined;
  }

  /**
   * A changed function runs as a replacement in its own right. Another replacement follows a call
   * of it only if it gives back something of the patch's that its caller must have taken.
   */
  private mustFollow({ runs }: PartlyShown, file: Translation): boolean {
    const tokens = runs.flat().filter(({ added }) => added);
    const has = (words: RegExp): boolean => tokens.some(({ text }) => words.test(text));
    return (
      tokens.some((token) => this.concernsPatch(token, file)) &&
      (!this.isPastCallbacks || (has(GIVES_BACK) && !has(TAKES)))
    );
  }

  private bindPart(lowerer: FileLowerer, shown: PartlyShown): Expression {
    this.link(lowerer.file.path);
    if (!this.called.has(shown)) this.called.set(shown, partlyShownHelper(this, lowerer, shown));
    return this.called.get(shown)!;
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
    const home = found?.lowerer ?? this.open(from.path);
    const shown = found?.definition.item.complete
      ? undefined
      : partlyShownNamed(home.file, name.text);
    if (shown && (found?.definition.name.added || this.mustFollow(shown, home.file)))
      return { value: this.bindPart(home, shown) };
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
    const inModule = this.exports.get(text);
    if (inModule) return [inModule];

    const candidates = this.tree
      .mayDefine(text, from.path, isDeclared)
      .flatMap((path) => exported(this.open(path), text));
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

/** Whether the patch adds a call that leaves something behind for a callback to clean up, or uses what one left. */
export function outlivesCaller({ text, added }: Token): boolean {
  return added && /^(queue|shadow-)/.test(cRecords().get(text)?.effect?.does ?? '');
}
