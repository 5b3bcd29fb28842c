// Gives an object the unpatch callback that it lacks, written as the one that it has.

import { type Lines, blockOf } from './bodies.ts';
import {
  type FunctionText,
  type Outline,
  type Registration,
  namesIn,
  siblingsOf,
} from './outline.ts';
import { KEYS, type Unpatch } from './roles.ts';
import {
  type Edit,
  type Span,
  applyEdits,
  beginsLine,
  endsLine,
  indentAt,
  insert,
  replace,
  startOfLine,
  startOfNextLine,
} from './text.ts';

const OPPOSITES: Record<string, string> = {
  pre: 'post',
  Pre: 'Post',
  PRE: 'POST',
  post: 'pre',
  Post: 'Pre',
  POST: 'PRE',
};

const opposite = (name: string): string =>
  name.replace(/(pre|post)(?=_?unpatch)/i, (word) => OPPOSITES[word] ?? word);

export class Counterpart {
  private constructor(
    private readonly outline: Outline,
    private readonly model: FunctionText,
    private readonly registration: Registration,
    private readonly comesFirst: boolean,
  ) {}

  /** `model` is the function that is registered as `role`. */
  static of(outline: Outline, model: FunctionText, role: Unpatch): Counterpart | undefined {
    const registration = model.registration(KEYS[role]);
    if (!registration) return undefined;
    const { key, separator } = registration;
    // It may be there already, set to nothing.
    const siblings = separator ? siblingsOf(outline.words, key) : [];
    if (siblings.some(({ text }) => text === opposite(key.text))) return undefined;
    return new Counterpart(outline, model, registration, role === 'postUnpatch');
  }

  /** Registers the same function as the other callback, and renames it if its name would lie. */
  takeOver(): Edit[] {
    const { definition } = this.model;
    if (!definition) return this.registering(undefined);
    const { name, isPrivate } = definition;
    const uses = namesIn(this.outline.words).filter((text) => text === name.text).length;
    const renamed = opposite(name.text);
    const isOnlyHere = isPrivate && uses === 2 && !this.outline.namedElsewhere.has(name.text);
    return isOnlyHere && this.isFree(renamed)
      ? [replace(name, renamed), ...this.registering(renamed)]
      : this.registering(name.text);
  }

  create(lines: Lines): Edit[] | undefined {
    const { outline, model, registration } = this;
    const { entry, key, separator } = registration;
    const body = replace(model.body, blockOf(outline, model, lines));
    const { definition } = model;
    if (!definition) return this.copyBeside(entry, [...this.registering(undefined), body], ',');
    // Above the definition, the name of its copy is not declared yet.
    if (!definition.isWhole || (!outline.hoists && entry.start < definition.start))
      return undefined;
    const plain = opposite(key.text).replace(/^\w+?_(\w+)_CALLBACK$/, (_, slot: string) =>
      slot.toLowerCase(),
    );
    const name = [opposite(definition.name.text), plain].find((each) => this.isFree(each));
    if (!name) return undefined;
    return [
      ...this.copyBeside(definition, [replace(definition.name, name), body], '', '\n'),
      ...this.copyBeside(entry, this.registering(name), separator),
    ];
  }

  private isFree(name: string): boolean {
    const { words, namedElsewhere } = this.outline;
    return !namesIn(words).includes(name) && !namedElsewhere.has(name);
  }

  /** Turns the registration into that of the other callback, for the function `name`. */
  private registering(name: string | undefined): Edit[] {
    const { key, value } = this.registration;
    const other = opposite(key.text);
    if (value === key) return [replace(key, name === other ? other : `${other}: ${name}`)];
    return [replace(key, other), ...(value && name ? [replace(value, name)] : [])];
  }

  /** Puts a changed copy next to a span, in the order in which the two callbacks run. */
  private copyBeside(span: Span, changes: Edit[], separator: string, gap: string = ''): Edit[] {
    const { text, words } = this.outline;
    const copy = applyEdits(text, changes, span);
    const next = words.find(({ start }) => start >= span.end);
    const end = next?.text === separator ? next.end : span.end;
    if (!beginsLine(text, span.start) || !endsLine(text, end)) {
      const between = separator ? `${separator} ` : `\n${gap}`;
      return [
        this.comesFirst ? insert(span.start, copy + between) : insert(span.end, between + copy),
      ];
    }
    const line = indentAt(text, span.start) + copy;
    if (this.comesFirst) return [insert(this.aboveComments(span), `${line}${separator}\n${gap}`)];
    const after = startOfNextLine(text, end);
    return end === span.end && separator
      ? [insert(end, separator), insert(after, `${line}\n`)]
      : [insert(after, `${gap}${line}${separator}\n`)];
  }

  /** The start of the line, or of the comments that stand directly above it. */
  private aboveComments({ start }: Span): number {
    const { text, words } = this.outline;
    const previous = words.findLast(({ end }) => end <= start);
    const from = previous ? startOfNextLine(text, previous.end) : 0;
    const above = text.slice(from, startOfLine(text, start));
    const comments = /(?<=^|\n)([ \t]*(\/\/.*|\/\*((?!\*\/)[^])*\*\/[ \t]*)\n)*$/.exec(above)!;
    return from + comments.index;
  }
}
