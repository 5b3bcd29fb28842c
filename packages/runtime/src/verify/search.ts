// Breadth first by script length, so the first script that shows a fault is a shortest one.

import type { FaultId } from '@klpkit/kernel-api';
import { beginsWithMisuse, lackedArguments } from '../livepatch/calls.ts';
import type { Fault } from '../machine/events.ts';
import { REBOOT_EVENT } from '../machine/listeners.ts';
import { HUNG_AFTER } from '../machine/scheduler.ts';
import type { Task } from '../machine/task.ts';
import { commandLine } from '@klpkit/script';
import { fingerprintOf, globalsOf, isOverPiled, MAX_BUMPS } from './fingerprint.ts';
import { GlobalHistory, keyOf, type Original } from './globals.ts';
import { variantsOf } from './mishaps.ts';
import type { Call, Move, Probe } from './move.ts';
import { movesFrom, type SearchSubject } from './moves.ts';
import { isSought, mayStillFind, movesInProbe, Probes } from './probes.ts';
import { Run, type Testbed } from './run.ts';
import { MAX_CHANGES } from './settings.ts';
import type { VerifyLimits } from './types.ts';

/** How far a life is followed, for other faults, once it is known to end badly. Also the length of a probe. */
export const AFTERMATH = 10;
const PROGRESS_EVERY = 512;

/** A state, as the last step of the first script that reached it. */
interface Node {
  parent: Node | undefined;
  move: Move;
  /** The move's lines, with `!` before those that were refused. */
  lines: string[];
  depth: number;
  /** How many of its moves were running code that changed a global. */
  bumps?: number;
  /** How many of its moves changed a setting or a global from outside. */
  changes?: number;
  /** It supposes that a global with no sysctl can change. */
  isGuess?: boolean | undefined;
  probe?: Probe | undefined;
  /** The plain way out of it ends in a fault, or it starts a probe: it is followed only so far. */
  doomed?: boolean;
}

export interface Finding {
  fault: Fault;
  /** Without the lines that set up. */
  script: string[];
  order: string[];
  isGuess: boolean;
  /** It is a warning that ended only a probe, and no life of the search proper. */
  isAside: boolean;
}

function pathTo(node: Node): Node[] {
  const path: Node[] = [];
  for (let step: Node | undefined = node; step; step = step.parent) path.push(step);
  return path.reverse();
}

export function faultKey({ rule, location, message, subject }: Fault): string {
  const place = location && `${location.file}:${location.line}:${location.column}`;
  return `${rule} ${subject ?? place ?? message}`;
}

export class Search {
  readonly findings = new Map<string, Finding>();
  readonly incomplete = new Set<string>();
  readonly history = new GlobalHistory();
  readonly standIns = new Set<string>();
  /** As `patch object:function`. */
  readonly exercised = new Set<string>();
  readonly everEnabled = new Set<string>();
  states = 0;
  moves = 0;
  depth = 0;

  /** Each state, with the fewest changes of settings that it was reached with. */
  private readonly seen = new Map<string, number>();
  /** The moves still to try, by the length of their scripts. */
  private queue: { from: Node; move: Move }[][] = [];
  /** Globals left changed, waiting for another order to show that they can be restored. */
  private readonly leftovers = new Map<string, { original: Original; nodes: Node[] }>();
  private readonly endings = new Map<string, Set<string>>();
  private readonly probes: Probes;
  private readonly deadline: number;
  private readonly testbed: Testbed;
  private readonly subject: SearchSubject;
  private readonly limits: VerifyLimits;
  private readonly setupLines: readonly string[];
  private readonly fieldCeilings: ReadonlyMap<string, number> | undefined;

  constructor(
    testbed: Testbed,
    subject: SearchSubject,
    limits: VerifyLimits,
    setupLines: readonly string[],
    fieldCeilings: ReadonlyMap<string, number> | undefined,
  ) {
    this.testbed = testbed;
    this.subject = subject;
    this.limits = limits;
    this.setupLines = setupLines;
    this.fieldCeilings = fieldCeilings;
    this.probes = new Probes(subject);
    this.deadline = Date.now() + limits.timeLimit * 1000;
  }

  /** Whether a fault has ended some life, so that what follows it is unexplored. */
  get isCutShort(): boolean {
    return [...this.findings.values()].some(({ isAside }) => !isAside);
  }

  /** Explores everything that can follow a first move. */
  explore(first: Move): void {
    const root: Node = {
      parent: undefined,
      move: first,
      lines: first.lines,
      depth: first.lines.length,
    };
    this.queue = [];
    this.visit(root, this.reach(root));
    for (const [depth, edges] of this.queue.entries()) {
      for (const { from, move } of edges ?? []) {
        if (this.isPastHope(from, depth)) continue;
        const limit = this.limitReached(depth);
        if (limit) return void this.incomplete.add(limit);
        const probe = move.probe ?? from.probe;
        if (probe) this.attemptInProbe(from, move, depth, probe);
        else this.attempt(from, move, depth);
      }
      this.queue[depth] = [];
    }
  }

  /** The globals that some life leaves changed, and that no order has been seen to restore. */
  unrestored(): Original[] {
    return [...this.leftovers.values()].map(({ original }) => original);
  }

  /** Takes it that the patch means to restore this global, and reports the lives that do not. */
  expectRestored(original: Original): void {
    this.history.restored.set(keyOf(original), original);
    this.checkGlobals();
  }

  private limitReached(depth: number): string | undefined {
    const { maxDepth, maxStates, timeLimit } = this.limits;
    if (++this.moves % PROGRESS_EVERY === 0)
      this.subject.options.onProgress?.({ states: this.states, depth });
    if (depth > maxDepth)
      return `new states were still appearing at the limit of ${maxDepth} commands`;
    if (this.states >= maxStates) return `it reached the limit of ${maxStates} states`;
    return Date.now() > this.deadline ? `it reached the time limit of ${timeLimit} s` : undefined;
  }

  /** Keeps a counter that a known fault sets adrift from making the search endless. */
  private isPastHope(from: Node, depth: number): boolean {
    for (let node: Node | undefined = from; node; node = node.parent) {
      if (node.doomed && depth - node.depth > AFTERMATH) return true;
    }
    return false;
  }

  /** A probe overlooks most faults, so what it runs and restores counts for nothing. */
  private reach(node: Node, inProbe: boolean = false): Run {
    const run = new Run(this.testbed, inProbe ? new GlobalHistory() : this.history);
    if (inProbe) delete run.core.observers.reachedSites;
    run.core.log.quiet = true;
    for (const line of this.setupLines) run.play(line);
    for (const { move } of pathTo(node)) for (const line of move.lines) run.play(line);
    return run;
  }

  private enqueue(from: Node, move: Move): void {
    (this.queue[from.depth + move.lines.length] ??= []).push({ from, move });
  }

  private attempt(from: Node, move: Move, depth: number): void {
    const run = this.reach(from);
    const { core } = run;
    const before = { time: core.scheduler.clock.now, hints: core.log.hints.length };
    const globals = move.runsCode ? globalsOf(core) : undefined;
    const points = core.failures.record();
    const openings = core.interruptions.record();
    const lines = move.lines.map((line) => (run.play(line) ? line : `! ${line}`));
    const bumps = (from.bumps ?? 0) + Number(globals !== undefined && globals !== globalsOf(core));
    const changes = (from.changes ?? 0) + Number(move.changes !== undefined);
    const isGuess = from.isGuess || move.changes === 'global';
    const node: Node = { parent: from, move, lines, depth, bumps, changes, isGuess };
    // What a reboot leaves behind is no leak.
    const faults = run
      .faults()
      .filter(({ rule }) => move.event !== REBOOT_EVENT || rule !== 'leak');
    for (const name of core.available.standIns) this.standIns.add(name);

    if (move.call) {
      const task = [...core.scheduler.tasks].find(({ name }) => name === move.call!.task)!;
      for (const probe of this.probes.insteadOf(move, move.call, task, core))
        this.enqueue(from, probe);
      const slept = core.scheduler.clock.now - before.time;
      if (!this.wasFairCall(from, move.call, task, faults, slept)) return;
      if (task.guessed && beginsWithMisuse(task, faults)) faults.length = 1;
      // The fields that fresh objects lack are all one object, undefined, to a shadow variable.
      if (task.guessed && faults[0]?.rule === 'duplicate-shadow') node.isGuess = true;
    }
    if (move.event !== undefined && lackedArguments(core.scheduler.shell, faults)) {
      this.incomplete.add(
        `the ${move.event} notifier needs more of its argument than the simulator gives it`,
      );
      return;
    }
    for (const variant of variantsOf(move, points, openings, core.livepatch.profile))
      this.enqueue(from, variant);
    if (faults.length > 0) {
      for (const fault of faults) this.report(node, fault, run);
    } else if (move.event !== REBOOT_EVENT && !this.checkRefusal(node, run, before.hints)) {
      this.visit(node, run);
    }
    this.checkGlobals();
  }

  private attemptInProbe(from: Node, move: Move, depth: number, probe: Probe): void {
    const run = this.reach(from, true);
    const { core, session } = run;
    const lines = move.lines.map((line) => (run.play(line) ? line : `! ${line}`));
    const node: Node = { parent: from, move, lines, depth, probe, doomed: !from.probe };
    const [fault] = run.faults();
    if (fault) {
      // The caller may never pass one object twice.
      node.isGuess = fault.rule === 'duplicate-shadow';
      if (isSought(probe, fault)) this.record(node, fault);
    } else if (mayStillFind(probe, core, session.objects) && !isOverPiled(core)) {
      const key = `${probe} ${fingerprintOf(core, session.objects, this.fieldCeilings).fingerprint}`;
      if (this.seen.has(key)) return;
      this.seen.set(key, 0);
      for (const next of movesInProbe(probe, movesFrom(core, this.subject)))
        this.enqueue(node, next);
    }
  }

  private wasFairCall(from: Node, call: Call, task: Task, faults: Fault[], slept: number): boolean {
    if (lackedArguments(task, faults)) return false;
    this.exercised.add(`${call.patch} ${call.function}`);
    if (slept > 0 && call.inBackground) this.enqueue(from, call.inBackground);
    // A caller may wait for as long as it likes; the fault is a transition that waits for it in turn.
    return slept < HUNG_AFTER || faults.length === 0;
  }

  /** A callback may refuse a load. If the kernel itself does, with nothing made to fail, the patch is wrong. */
  private checkRefusal(node: Node, { core }: Run, since: number): boolean {
    const { loads, lines } = node.move;
    if (!loads || node.lines.at(-1) === lines.at(-1)) return false;
    const hint = core.log.hints[since];
    if (hint === undefined) return false;
    const name = typeof loads === 'string' ? loads : loads.manifest.name;
    const fault = {
      rule: 'load-refused' satisfies FaultId,
      subject: hint.subject,
      message: `the kernel refuses to load ${name}: ${hint.reason}`,
      location: undefined,
      notes: [],
      stack: [],
    };
    this.record({ ...node, lines }, fault);
    return true;
  }

  private visit(node: Node, run: Run): void {
    const { core, session, leftovers } = run;
    const { changes = 0 } = node;
    for (const original of leftovers) {
      const key = keyOf(original);
      if (!this.leftovers.has(key)) this.leftovers.set(key, { original, nodes: [] });
      this.leftovers.get(key)!.nodes.push(node);
    }
    if (isOverPiled(core) || (node.bumps ?? 0) > MAX_BUMPS) return;
    const { fingerprint, unreadable } = fingerprintOf(core, session.objects, this.fieldCeilings);
    for (const what of unreadable)
      this.incomplete.add(`the patch keeps state in ${what}, which cannot be read`);
    if (this.subject.options.prune !== false) {
      const key = node.isGuess ? `guessed ${fingerprint}` : fingerprint;
      if ([key, fingerprint].some((each) => (this.seen.get(each) ?? Infinity) <= changes)) return;
      this.seen.set(key, changes);
    }
    this.states++;
    this.depth = Math.max(this.depth, node.depth);
    if (!core.livepatch.transition)
      for (const { name } of core.livepatch.patches) this.everEnabled.add(name);
    for (const move of movesFrom(core, this.subject))
      if (!move.changes || changes < MAX_CHANGES) this.enqueue(node, move);
  }

  private report(node: Node, fault: Fault, { core }: Run): void {
    if ([...core.scheduler.tasks].some((task) => beginsWithMisuse(task, [fault])))
      return this.record(node, fault);
    const guessed = core.modules
      .all()
      .flatMap(({ variables }) => [...variables.values()])
      .find(({ standIn }) => standIn);
    // A stand-in that the search has set to a number may well have been an object.
    if (fault.rule === 'oops' && guessed && node.isGuess) return;
    // A loop that is only long has the search's own choice to blame.
    if (fault.rule === 'soft-lockup' && pathTo(node).some(({ move }) => move.isLarge)) return;
    if (fault.rule === 'oops' && guessed) {
      this.incomplete.add(
        `${fault.message}, perhaps because ${guessed.name} is only a stand-in that holds 0; describe it with defineModule`,
      );
    } else {
      this.record(node, fault);
    }
  }

  private doom(node: Node): void {
    let start = node;
    while (start.move.teardown && start.parent) start = start.parent;
    start.doomed = true;
  }

  private record(node: Node, fault: Fault): void {
    this.doom(node);
    const path = pathTo(node);
    const script = path.flatMap(({ lines }) => lines);
    const known = this.findings.get(faultKey(fault));
    const isGuess = path.some((step) => step.isGuess);
    if (known && (known.isGuess === isGuess ? known.script.length <= script.length : isGuess))
      return;
    this.findings.set(faultKey(fault), {
      fault,
      script,
      isGuess,
      isAside: isGuess && node.probe !== undefined,
      order: path.map(({ move }) => move.label).filter(Boolean),
    });
  }

  private checkGlobals(): void {
    for (const [key, { original, nodes }] of this.leftovers) {
      if (!this.history.restored.has(key)) continue;
      this.leftovers.delete(key);
      const lines = [commandLine('restored', original.reference, JSON.stringify(original.value))];
      for (const parent of nodes) {
        const node = {
          parent,
          move: { label: '', lines, teardown: true },
          lines,
          depth: parent.depth + 1,
        };
        const [fault] = this.reach(node).faults();
        if (!fault) continue;
        // A global that drifts ends at many values. Two tell apart the two ways of going wrong.
        const reported = this.endings.get(key) ?? new Set();
        if (reported.size < 2) this.endings.set(key, reported.add(faultKey(fault)));
        if (reported.has(faultKey(fault))) this.record(node, fault);
        else this.doom(node);
      }
    }
  }
}
