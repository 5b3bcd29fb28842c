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

/** The outermost statements of the run that is being added. */
interface Level {
  /** How many blocks are open from earlier runs. */
  inherited: number;
  /** Where they start in the body. */
  start: number;
  indent: number;
}

export const GIVES_BACK =
  /free|unlock|unregister|release|destroy|cancel|flush|remove|(^|_)(put|up|del|stop|dec)(_|$)/;
export const TAKES = /(^|_)((try)?lock|down|register)(_|$)|alloc|dup$/;
const CHANGES_CONTEXT =
  /(^|_)(un|try|seq|sequn)?lock(_|$)|^(down|up)(_|$)|^(preempt|local_irq|local_bh)_|^guard$/;
const LOOPS_BACK = /retry|again|restart|repeat|redo|loop|next/;
const CASE = /^(case|default)$/;
const HALT = 'BUG';
const JUMP = /^(return|goto|break|continue)$/;

/** In tabs. A diff's first column is its marks. */
const indentOf = ({ tokens }: Step): number => tokens[0]!.at.column - 2;
const lineOf = ({ tokens }: Step): number => tokens[0]!.at.line;
const firstCode = (run: Step[]): Step => run.find(({ kind }) => kind !== 'label') ?? run[0]!;
const wordOf = (step: Step | undefined): string => step?.tokens[0]!.text ?? '';

class Stitcher {
  private readonly body: Step[] = [];
  private readonly open: Block[] = [];
  private readonly labels: Set<string>;
  private readonly targets: Set<string | undefined>;
  private readonly oldNames: Set<string>;
  private runs: Step[][];
  private level: Level = { inherited: 0, start: 0, indent: 0 };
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
      const first = firstCode(run);
      this.closeDownTo(indentOf(first) + Number(first.kind === 'close'), run);
      this.add('statement', unseen, ';');
      this.enterAtLabels(run);
      this.addRun(run);
      this.add('statement', ';');
      if (this.runs.length > 0) this.forgetConstants(run);
    }
    this.closeDownTo(-Infinity, []);
    const tokens = this.body.flatMap((step) => step.tokens);
    return made(this.place, '{', tokens, unseen, ';', leave, '}');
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
      return isCondition ? [{ kind: 'head', tokens: this.unseenTest() }] : [];
    });
  }

  private unseenTest(): Token[] {
    const name = `"unseen condition ${++this.unseenTests} near line ${this.place.at.line}"`;
    return made(this.place, 'if', '(', UNKNOWN, '(', name, ')', ')');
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
    this.add('statement', HALT, '(', ')', ';');
  }

  /** Closes the blocks that end in unseen lines. */
  private closeDownTo(indent: number, next: Step[]): void {
    for (let block = this.open.at(-1); block; block = this.open.at(-1)) {
      const { head, start } = block;
      const repeats = this.repeatsLater(start, [...next, ...this.runs.flat()]);
      if (block.indent < indent && !repeats) return;
      this.open.pop();
      if (repeats) this.abandonPath();
      this.finishHead(head, '}');
    }
  }

  /** Code after a `return`, under a label that no shown line jumps to, is reached from unseen ones. */
  private enterAtLabels(run: Step[]): void {
    for (const [index, step] of run.entries()) {
      const label = wordOf(step);
      const isEntry =
        step.kind === 'label' && JUMP.test(wordOf(run[index - 1])) && !CASE.test(label);
      if (isEntry && !this.targets.has(label))
        this.add('statement', this.unseenTest(), 'goto', label, ';');
    }
  }

  private addRun(run: Step[]): void {
    this.level = {
      inherited: this.open.length,
      start: this.body.length,
      indent: indentOf(firstCode(run)),
    };
    let heads: string[] = [];
    for (let index = 0; index < run.length; index++) {
      const step = run[index]!;
      const rest = run.slice(index + 1);
      if (this.endsUnseenBlock(step, rest, heads)) {
        // The test of a `do` whose start is not shown.
        if (wordOf(rest[0]) === 'while' && wordOf(rest[1]) === ';') index += 2;
        continue;
      }
      if (step.kind === 'statement' && this.leavesShownLines(step, heads)) this.leaveBy(step, rest);
      else this.body.push(this.runs.length > 0 ? this.withoutKernelBooks(step) : step);

      if (step.kind === 'close') this.open.pop();
      if (step.kind === 'open') {
        const line = lineOf(run[index - 1] ?? step);
        this.open.push({
          indent: indentOf(run.find((other) => lineOf(other) === line)!),
          head: heads.at(-1) ?? '',
          start: this.body.length,
          outerStart: this.level.start,
        });
      }
      heads = step.kind === 'head' ? [...heads, wordOf(step)] : [];
    }
    if (heads.length > 0) this.finishHead(heads.at(-1)!, ';');
    else if (this.open.length === this.level.inherited && this.isUnderUnseenTest)
      this.wrap([], false);
  }

  private get isUnderUnseenTest(): boolean {
    const { inherited, indent } = this.level;
    return indent > (this.open[inherited - 1]?.indent ?? 0) + 1;
  }

  /** Follows the run outwards. True for a brace or `case` of a statement whose start is not shown. */
  private endsUnseenBlock(step: Step, rest: Step[], heads: string[]): boolean {
    const { level, open } = this;
    const word = wordOf(step);
    const indent = indentOf(step);
    if (CASE.test(word) && !open.some(({ head }) => head === 'switch')) {
      this.wrap(rest, false);
      Object.assign(level, { start: this.body.length, indent: indent + 1 });
      return true;
    }
    if (open.length > level.inherited || step.kind === 'label') return false;
    if (step.kind === 'close') {
      const block = open.at(-1)?.indent === indent ? open.at(-1) : undefined;
      if (!block || this.isUnderUnseenTest) this.wrap(rest, !block && wordOf(rest[0]) === 'else');
      if (block) Object.assign(level, { inherited: level.inherited - 1, start: block.outerStart });
      level.indent = indent;
      return !block;
    }
    const lacksIf = word === 'else' && this.body.length === level.start;
    if (heads.length === 0 && (lacksIf || indent < level.indent)) {
      this.wrap([step, ...rest], word === 'else');
      level.indent = indent;
    }
    return false;
  }

  /** Puts the level's statements under an unseen test, if what follows them cannot simply run next. */
  private wrap(rest: Step[], hasElse: boolean): void {
    const { start } = this.level;
    const later = [...rest, ...this.runs.flat()];
    const inside = this.body.slice(start);
    const keeps = inside.some((step) => this.takes(step)) && !inside.some(this.givesBack);
    if (keeps && later.some(this.givesBack)) this.add('statement', this.options.doubt, ';');
    const last = wordOf(inside.findLast(({ kind }) => kind !== 'close'));
    if (!hasElse && !JUMP.test(last) && last !== HALT) {
      if (!this.repeatsLater(start, later)) return;
      this.abandonPath();
    }
    const opening = made(this.place, this.unseenTest(), '{');
    this.body.splice(start, 0, { kind: 'open', tokens: opening });
    this.add('close', '}');
  }

  /** A jump to unseen lines leaves the function, unless it may lead to shown lines that clean up. */
  private leaveBy(jump: Step, rest: Step[]): void {
    const mayComeBack = wordOf(jump) !== 'goto' || LOOPS_BACK.test(jump.tokens[1]?.text ?? '');
    if ([...(mayComeBack ? rest : []), ...this.runs.flat()].some(this.givesBack))
      this.abandonPath();
    else this.add('statement', this.options.leave);
  }

  /** Ends a statement whose rest is not shown. The rest of a loop may well leave it. */
  private finishHead(head: string, end: '}' | ';'): void {
    const isLoop = /^(for|while)$/.test(head);
    if (isLoop) this.add('statement', 'break', ';');
    if (!isLoop || end === '}') this.add('close', end);
    if (head === 'do') this.add('close', 'while', '(', '0', ')', ';');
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
