// Makes one body of the runs of lines that a diff shows of a function. Indentation tells how they
// nest. Where unseen lines decide what happens, the body takes the way that raises no false alarm.
import { callAt, made, spell, type Token } from '../source/tokens.ts';
import { UNKNOWN } from './simplify.ts';
import { failureIn, type FindFailure } from './skipping.ts';
import { type Step, stepsOf } from './steps.ts';

export interface Stitching {
  /** Whether a token is the patch's own business: one of its variables, say. */
  concernsPatch: (token: Token) => boolean;
  findFailure: FindFailure;
  /** What runs in place of unseen lines. */
  unseen: Token[];
  /** What runs when it is not known under which condition something was taken. */
  doubt: Token[];
  /** The statement that leaves the function. */
  leave: Token[];
}

interface Block {
  indent: number;
  /** The first word of the head that governs it. */
  head: string;
  /** Where its contents start in the body. */
  start: number;
  /** Where the statements around it start, as far as they are shown. */
  outerStart: number;
}

export const GIVES_BACK =
  /free|unlock|unregister|release|destroy|cancel|flush|remove|(^|_)(put|up|del|stop|dec)(_|$)/;
export const TAKES = /(^|_)((try)?lock|down|register)(_|$)|alloc|dup$/;
const CHANGES_CONTEXT = /lock|^(down|up)(_|$)|^(preempt|local_irq|local_bh)_|^guard$/;
const LOOPS_BACK = /retry|again|restart|repeat|redo|loop|next/;
const JUMP = /^(return|goto|break|continue)$/;

/** In tabs. A diff's first column is its marks. */
const indentOf = ({ tokens }: Step): number => tokens[0]!.at.column - 2;
const wordOf = (step: Step | undefined): string => step?.tokens[0]!.text ?? '';

class Stitcher {
  private readonly body: Step[] = [];
  private readonly open: Block[] = [];
  private readonly labels: Set<string>;
  private readonly targets: Set<string | undefined>;
  private readonly oldNames: Set<string>;
  private runs: Step[][];
  private unseenTests = 0;

  constructor(
    runs: Token[][],
    private readonly place: Token,
    private readonly options: Stitching,
  ) {
    this.runs = runs.map((run) => this.wholeSteps(run)).filter((steps) => steps.length > 0);
    this.oldNames = new Set(runs.flat().flatMap(({ text, added }) => (added ? [] : text)));
    const jumps = this.runs.flat().filter((step) => wordOf(step) === 'goto');
    this.targets = new Set(jumps.map(({ tokens }) => tokens[1]?.text));
    this.labels = new Set(
      this.runs
        .flat()
        .filter(({ kind }) => kind === 'label')
        .map(wordOf),
    );
  }

  stitch(): Token[] {
    const { unseen, leave } = this.options;
    for (let run = this.runs.shift(); run; run = this.runs.shift()) {
      const first = run.find(({ kind }) => kind !== 'label') ?? run[0]!;
      this.closeDownTo(indentOf(first) + Number(first.kind === 'close'), run);
      this.add('statement', unseen, ';');
      this.enterAtLabels(run);
      this.addRun(run);
      this.add('statement', ';');
      if (this.runs.length > 0) this.forgetConstants(run);
    }
    this.closeDownTo(-Infinity, []);
    const tokens = this.body.flatMap((step) => step.tokens);
    return made(
      this.place,
      '{',

      tokens,
      unseen,
      ';',
      leave,
      '}',
    );
  }

  /** Without the function's own braces, and the kernel's statements that are cut off or do not parse. */
  private wholeSteps(tokens: Token[]): Step[] {
    const start = tokens.findIndex(({ text, atMargin }) => text === '{' && atMargin) + 1;
    const steps = stepsOf(tokens.slice(start)).filter(
      ({ kind, tokens: [first] }) => !(kind === 'close' && first!.atMargin),
    );
    return steps.flatMap((step, index): Step[] => {
      if (
        step.tokens.some(this.options.concernsPatch) ||
        !failureIn(step, this.options.findFailure)
      )
        return [step];
      const isCondition = step.kind === 'head' || (index === 0 && step.tokens.at(-1)!.text === ')');
      return isCondition ? [{ kind: 'head', tokens: this.unseenTest(step.tokens[0]!) }] : [];
    });
  }

  private unseenTest(origin: Token): Token[] {
    const name = JSON.stringify(
      `unseen condition ${++this.unseenTests} near line ${origin.at.line}`,
    );
    return made(origin, 'if', '(', UNKNOWN, '(', name, ')', ')');
  }

  private add(kind: Step['kind'], ...parts: (string | Token[])[]): void {
    this.body.push({ kind, tokens: made(this.place, ...parts) });
  }

  private givesBack = ({ tokens }: Step): boolean =>
    tokens.some(this.options.concernsPatch) && tokens.some(({ text }) => GIVES_BACK.test(text));

  /** A path that gives back what later lines give back too must leave in lines that are not shown. */
  private repeatsLater(start: number, later: Step[]): boolean {
    const calls = new Set(later.filter(this.givesBack).map(({ tokens }) => spell(tokens)));
    return this.body.slice(start).some(({ tokens }) => calls.has(spell(tokens)));
  }

  private abandonPath(): void {
    this.add('statement', 'BUG', '(', ')', ';');
  }

  /** Closes the blocks that end in unseen lines. */
  private closeDownTo(indent: number, next: Step[]): void {
    for (let block = this.open.at(-1); block; block = this.open.at(-1)) {
      const { head, start } = block;
      const repeats = this.repeatsLater(start, [...next, ...this.runs.flat()]);
      if (block.indent < indent && !repeats) return;
      this.open.pop();
      if (repeats) this.abandonPath();
      // The rest of a loop may well leave it.
      if (/^(for|while)$/.test(head)) this.add('statement', 'break', ';');
      this.add('close', head === 'do' ? made(this.place, '}', 'while', '(', '0', ')', ';') : '}');
    }
  }

  /** Code after a `return`, under a label that no shown line jumps to, is reached from unseen ones. */
  private enterAtLabels(run: Step[]): void {
    for (const [index, step] of run.entries()) {
      const label = wordOf(step);
      const isEntry =
        step.kind === 'label' &&
        JUMP.test(wordOf(run[index - 1])) &&
        !/^(case|default)$/.test(label);
      if (isEntry && !this.targets.has(label))
        this.add('statement', this.unseenTest(step.tokens[0]!), 'goto', label, ';');
    }
  }

  private addRun(run: Step[]): void {
    let inherited = this.open.length;
    let start = this.body.length;
    let depth = indentOf(run.find(({ kind }) => kind !== 'label') ?? run[0]!);
    let heads: string[] = [];
    const isUnderUnseenTest = (): boolean => depth > (this.open[inherited - 1]?.indent ?? 0) + 1;
    /** Ends what has been added since `start`, as the inside of a block whose start is not shown. */
    const endUnseenBlock = (index: number, hasElse: boolean): void => {
      const later = [...run.slice(index), ...this.runs.flat()];
      const inside = this.body.slice(start);
      const keeps = inside.some((step) => this.takes(step)) && !inside.some(this.givesBack);
      if (keeps && later.some(this.givesBack)) this.add('statement', this.options.doubt, ';');
      const last = inside.findLast(({ kind }) => kind !== 'close');
      const leaves = JUMP.test(wordOf(last)) || wordOf(last) === 'BUG';
      const repeats = !leaves && !hasElse && this.repeatsLater(start, later);
      if (repeats) this.abandonPath();
      if (!leaves && !hasElse && !repeats) return;
      const test = this.unseenTest(inside[0]?.tokens[0] ?? this.place);
      this.body.splice(
        start,
        0,
        { kind: 'head', tokens: test },
        { kind: 'open', tokens: made(this.place, '{') },
      );
      this.add('close', '}');
    };

    for (let index = 0; index < run.length; index++) {
      const step = run[index]!;
      const word = wordOf(step);
      const isOutermost = this.open.length === inherited && heads.length === 0;
      if (step.kind === 'close' && this.open.length === inherited) {
        if (this.open.at(-1)?.indent !== indentOf(step)) {
          endUnseenBlock(index, wordOf(run[index + 1]) === 'else');
          depth = indentOf(step);
          if (wordOf(run[index + 1]) === 'while' && wordOf(run[index + 2]) === ';') index += 2;
          continue;
        }
        if (isUnderUnseenTest()) endUnseenBlock(index, false);
        inherited--;
        depth = indentOf(step);
        start = this.open.at(-1)!.outerStart;
      } else if (
        /^(case|default)$/.test(word) &&
        !this.open.some(({ head }) => head === 'switch')
      ) {
        endUnseenBlock(index, false);
        start = this.body.length;
        depth = indentOf(step) + 1;
        continue;
      } else if (isOutermost && step.kind !== 'label' && word === 'else' && index === 0)
        endUnseenBlock(index, true);
      else if (isOutermost && step.kind !== 'label' && indentOf(step) < depth) {
        endUnseenBlock(index, word === 'else');
        depth = indentOf(step);
      }

      if (step.kind === 'statement' && this.leavesShownLines(step, heads)) {
        const mayGoOn = word !== 'goto' || LOOPS_BACK.test(step.tokens[1]?.text ?? '');
        const later = [...(mayGoOn ? run.slice(index) : []), ...this.runs.flat()];
        if (later.some(this.givesBack)) this.abandonPath();
        else this.add('statement', this.options.leave);
      } else this.body.push(this.runs.length > 0 ? this.withoutKernelBooks(step) : step);

      if (step.kind === 'close') this.open.pop();
      if (step.kind === 'open') {
        const first = run.find(
          ({ tokens }) => tokens[0]!.at.line === (run[index - 1] ?? step).tokens[0]!.at.line,
        )!;
        this.open.push({
          indent: indentOf(first),
          head: heads.at(-1) ?? '',
          start: this.body.length,
          outerStart: start,
        });
      }
      heads = step.kind === 'head' ? [...heads, word] : [];
    }
    if (heads.length > 0)
      this.add(
        'statement',
        heads.at(-1) === 'do'
          ? made(this.place, ';', 'while', '(', '0', ')', ';')
          : made(this.place, ...(/^(for|while)$/.test(heads.at(-1)!) ? ['break'] : []), ';'),
      );
    else if (this.open.length === inherited && isUnderUnseenTest())
      endUnseenBlock(run.length, false);
  }

  private takes({ kind, tokens }: Step): boolean {
    return (
      kind === 'statement' &&
      tokens.some(this.options.concernsPatch) &&
      tokens.some(({ text }) => TAKES.test(text))
    );
  }

  private leavesShownLines(step: Step, heads: string[]): boolean {
    const word = wordOf(step);
    if (word === 'goto') return !this.labels.has(step.tokens[1]?.text ?? '');
    const around = [...this.open.map(({ head }) => head), ...heads];
    const notLoop = word === 'break' ? /^(if|else|)$/ : /^(if|else|switch|)$/;
    return /^(break|continue)$/.test(word) && around.every((head) => notLoop.test(head));
  }

  /** The unseen lines that follow may drop a lock of the kernel's, or hand on what it allocates. */
  private withoutKernelBooks(step: Step): Step {
    const { kind, tokens } = step;
    const index = tokens.findIndex(
      ({ text, added }, at) =>
        (CHANGES_CONTEXT.test(text) || (!added && TAKES.test(text))) && callAt(tokens, at),
    );
    if (index < 0 || (kind === 'head' && index === 0)) return step;
    if (tokens[index]!.text === 'guard') return { kind, tokens: made(tokens[0]!, ';') };
    const { end } = callAt(tokens, index)!;
    const call = tokens.slice(index, end);
    if (call.some(this.options.concernsPatch)) return step;
    const result = made(call[0]!, UNKNOWN, '(', JSON.stringify(spell(call)), ')');
    return { kind, tokens: [...tokens.slice(0, index), ...result, ...tokens.slice(end)] };
  }

  /** Unseen lines may set again an old variable that was set to a constant, as in `err = 0`. */
  private forgetConstants(run: Step[]): void {
    for (const { kind, tokens } of run) {
      const [, name] = /(?:^|[ *])(\w+) = (?:-?[\dA-Z_]+|true|false);$/.exec(spell(tokens)) ?? [];
      if (kind !== 'statement' || !name || !this.oldNames.has(name)) continue;
      const value = JSON.stringify(`${name} after line ${tokens[0]!.at.line}`);
      this.add('statement', name, '=', UNKNOWN, '(', value, ')', ';');
    }
  }
}

export const stitch = (runs: Token[][], place: Token, options: Stitching): Token[] =>
  new Stitcher(runs, place, options).stitch();
