// One C function: its variables and labels, and the tidying that makes it read as a person's.

import type { SourceLocation } from '@klpkit/sdk';
import { declaration } from '../types/c-types.ts';
import { identifiersIn, renamed } from './code.ts';
import { Names, isReservedInFunctions, snakeCase } from './names.ts';
import {
  type Line,
  type Statement,
  blocksOf,
  completes,
  flatten,
  isCode,
  jumpsIn,
  printBlock,
} from './statements.ts';

const textOf = (block: Statement[]): string =>
  printBlock(block.filter(isCode))
    .map(({ text }) => text)
    .join('\n');

function removeAll(block: Statement[], unwanted: (statement: Statement) => boolean): void {
  block.splice(0, block.length, ...block.filter((each) => !unwanted(each)));
  for (const inner of block.flatMap(blocksOf)) removeAll(inner, unwanted);
}

/** Drops the jump that a block ends with, if it leads where the block's end does. */
function dropLastJump(block: Statement[], text: string): void {
  const last = block.findLast(isCode);
  if (last?.kind === 'jump' && last.text === text) block.splice(block.indexOf(last), 1);
  else if (last?.kind === 'if') for (const branch of blocksOf(last)) dropLastJump(branch, text);
}

function dropNeedlessJumps(block: Statement[]): void {
  for (const label of block.filter((each) => each.kind === 'label')) {
    const before = block.splice(0, block.indexOf(label));
    dropLastJump(before, `goto ${label.name}`);
    block.unshift(...before);
  }
  for (const inner of block.flatMap(blocksOf)) dropNeedlessJumps(inner);
}

function dropUnusedLabels(body: Statement[]): void {
  const jumps = jumpsIn(body);
  removeAll(body, (each) => each.kind === 'label' && !jumps.has(`goto ${each.name}`));
}

export class CFunction {
  readonly parameters: string[] = [];
  /** The ways out through `finally` blocks, innermost first. Each starts with its label. */
  private readonly exits: Statement[][] = [];
  /** Names are provisional until it is known which outer names they must not hide. */
  private readonly wanted = new Map<string, string>();
  private readonly locals = new Map<string, string>();
  private readonly spare = new Set<string>();

  parameter(type: string, wanted: string): string {
    const name = this.name(wanted);
    this.parameters.push(declaration(type, name));
    return name;
  }

  local(type: string, wanted: string): string {
    const name =
      [...this.spare].find(
        (each) => this.wanted.get(each) === snakeCase(wanted) && this.locals.get(each) === type,
      ) ?? this.name(wanted);
    this.spare.delete(name);
    this.locals.set(name, type);
    return name;
  }

  /** Lets the next loop have this one's counter. */
  release(name: string): void {
    this.spare.add(name);
  }

  label(wanted: string): string {
    return this.name(wanted, 'label');
  }

  addExit(label: string, wanted: string, block: Statement[]): void {
    this.wanted.set(label, wanted);
    this.exits.push([{ kind: 'label', name: label }, ...block]);
  }

  /** `result` is the variable that the exits return. */
  print(head: string, main: Statement[], at: SourceLocation, result?: string): Line[] {
    dropUnusedLabels(main);
    const body = this.withExits(main, result);
    dropNeedlessJumps(body);
    dropUnusedLabels(body);
    if (body.findLast((each) => isCode(each) && each.kind !== 'jump')?.kind !== 'label')
      dropLastJump(body, 'return');
    const declarations = this.declare(body, this.dropUnread(body));
    return this.withFinalNames([
      { text: `${head}(${this.parameters.join(', ') || 'void'})`, at },
      { text: '{', at },
      ...printBlock([...declarations, { kind: 'blank' }, ...body]),
      { text: '}', at },
    ]);
  }

  private name(wanted: string, sort: string = 'local'): string {
    const name = `${sort}__${this.wanted.size}`;
    this.wanted.set(name, snakeCase(wanted));
    return name;
  }

  private withFinalNames(lines: Line[]): Line[] {
    const code = lines.map(({ text }) => text).join('\n');
    const used = new Set(identifiersIn(code));
    const names = new Names(isReservedInFunctions);
    for (const name of used) names.reserve(name);
    const kept = [...used].flatMap((name) =>
      this.wanted.has(name) ? [[name, this.wanted.get(name)!] as const] : [],
    );
    const labels = new Names(isReservedInFunctions);
    const final = new Map(
      kept.map(([name, wanted]) => [
        name,
        (name.startsWith('label') ? labels : names).claim(wanted),
      ]),
    );
    return renamed(code, final)
      .split('\n')
      .map((text, index) => ({ text, at: lines[index]!.at, provisional: lines[index]!.text }));
  }

  /** Where the way to success ends as an exit does, it runs into that exit. */
  private withExits(main: Statement[], result: string | undefined): Statement[] {
    const last = main.findLast(isCode);
    const tail = this.exits.flat();
    const steps = tail.filter(
      (each) => isCode(each) && each.kind !== 'label' && each.kind !== 'jump',
    );
    const isChain = this.exits.slice(0, -1).every((exit, index) => {
      const [jump, next] = [exit.at(-1)!, this.exits[index + 1]![0]!];
      return jump.kind === 'jump' && next.kind === 'label' && jump.text === `goto ${next.name}`;
    });
    const [, value] = (last?.kind === 'jump' && /^return ?(-?[A-Z\d]*)$/.exec(last.text)) || [];
    const start = main.indexOf(main.filter(isCode).at(-1 - steps.length)!);
    const ending = main.slice(start, main.indexOf(last!));
    if (steps.length > 0 && isChain && value !== undefined && textOf(ending) === textOf(steps)) {
      const sets: Statement[] = value
        ? [{ kind: 'simple', text: `${result} = ${value}`, at: last!.at }]
        : [];
      if (!value || (result && textOf(tail).endsWith(`return ${result};`)))
        return [...main.slice(0, start), ...sets, ...tail];
    }
    const fallsIn = last?.kind === 'jump' && last.text.startsWith('goto');
    const gap: Statement[] =
      tail.length > 0 && !fallsIn && !completes(main) ? [{ kind: 'blank' }] : [];
    return [...main, ...gap, ...tail];
  }

  /** Removes variables that nothing reads. Returns those that must stay, as a call sets them. */
  private dropUnread(body: Statement[]): Set<string> {
    const setters = flatten(body).flatMap((each) => (each.kind === 'simple' && each.sets) || []);
    const mentions = identifiersIn(textOf(body));
    const unread = [...this.locals.keys()].filter(
      (name) =>
        mentions.filter((each) => each === name).length <=
        setters.filter(({ local }) => local === name).length,
    );
    const needless = unread.filter((name) =>
      setters.every(({ local, isPure }) => local !== name || isPure),
    );
    if (needless.length === 0) return new Set(unread);
    for (const name of needless) this.locals.delete(name);
    removeAll(body, (each) => each.kind === 'simple' && needless.includes(each.sets?.local ?? ''));
    return this.dropUnread(body);
  }

  /** Takes the assignments that the body starts with into the declarations. */
  private declare(body: Statement[], unread: Set<string>): Statement[] {
    const declared = (name: string): string =>
      declaration(this.locals.get(name)!, name) + (unread.has(name) ? ' __maybe_unused' : '');
    const waiting = new Set(identifiersIn(textOf(body)).filter((name) => this.locals.has(name)));
    const declarations: Statement[] = [];
    for (;;) {
      const first = body.find(isCode);
      const sets = first?.kind === 'simple' ? first.sets : undefined;
      if (!sets || !waiting.has(sets.local)) break;
      if (identifiersIn(sets.value).some((name) => waiting.has(name))) break;
      waiting.delete(sets.local);
      const comments = body
        .splice(0, body.indexOf(first!) + 1)
        .filter(({ kind }) => kind === 'comment');
      const text = `${declared(sets.local)} = ${sets.value}`;
      declarations.push(...comments, { kind: 'simple', text, at: first!.at });
    }
    return [
      ...declarations,
      ...[...waiting].map((name): Statement => ({ kind: 'simple', text: declared(name) })),
    ];
  }
}
