// The lines of a patch that no run reached. A pass says nothing about them.

import { sep } from 'node:path';
import type { FunctionEffect, FunctionRecord, SourceLocation } from '@klpkit/sdk';
import type { AnyNode } from 'acorn';
import type { Program } from '../loader/program.ts';
import { childrenOf, type Syntax } from '../loader/syntax.ts';
import { Bindings, enclosingFunction } from './bindings.ts';
import type { LineRange } from './types.ts';

/** A piece of code that no run reached, and that could upset the balance. */
export interface Risk {
  location: SourceLocation;
  /** The kernel function that it calls, or whose effect is in force when it `leaves` early. */
  name: string;
  does: 'takes' | 'releases' | 'leaves';
}

type Use = { name: string; does: 'takes' | 'releases'; at: number };

const TAKES = new Set<FunctionEffect['does'] | undefined>([
  'queue',
  'shadow-alloc',
  'shadow-get-or-alloc',
]);
const RELEASES = new Set<FunctionEffect['does'] | undefined>([
  'cancel',
  'shadow-free',
  'shadow-free-all',
]);
const LOOP = /^(For|ForIn|ForOf|While|DoWhile)Statement$/;

function rangesOf(locations: readonly SourceLocation[]): LineRange[] {
  const ranges: LineRange[] = [];
  for (const { file, line } of locations.toSorted(
    (a, b) => a.file.localeCompare(b.file) || a.line - b.line,
  )) {
    const last = ranges.at(-1);
    if (last?.file === file && line <= last.endLine + 1) last.endLine = line;
    else ranges.push({ file, line, endLine: line });
  }
  return ranges;
}

/** The calls within a piece of code that take or release, those made through its helpers included. */
function usesIn(
  node: AnyNode,
  bindings: Bindings,
  records: ReadonlyMap<string, FunctionRecord>,
  entered: Set<AnyNode> = new Set(),
): Use[] {
  const uses = childrenOf(node).flatMap((child) => usesIn(child, bindings, records, entered));
  if (node.type !== 'CallExpression') return uses;
  const name = bindings.importOf(node.callee) ?? '';
  const { acquires, releases, effect } = records.get(name) ?? {};
  if (acquires || TAKES.has(effect?.does))
    return [...uses, { name, does: 'takes', at: node.start }];
  if (releases || RELEASES.has(effect?.does))
    return [...uses, { name, does: 'releases', at: node.start }];
  const helper = bindings.functionOf(node.callee);
  if (!helper || entered.has(helper)) return uses;
  const inner = usesIn(helper, bindings, records, entered.add(helper));
  return [...uses, ...inner.map((use) => ({ ...use, at: node.start }))];
}

/** The function or loop that a piece of code can jump out of. */
function leftBy(syntax: Syntax, node: AnyNode): AnyNode | undefined {
  if (node.type === 'ReturnStatement' || node.type === 'ThrowStatement')
    return enclosingFunction(syntax, node);
  if (node.type === 'BreakStatement' || node.type === 'ContinueStatement') {
    const isLeft = ({ type }: AnyNode): boolean =>
      LOOP.test(type) || (type === 'SwitchStatement' && node.type === 'BreakStatement');
    let outer = syntax.parents.get(node);
    while (outer && !isLeft(outer)) outer = syntax.parents.get(outer);
    return outer;
  }
  return childrenOf(node)
    .map((child) => leftBy(syntax, child))
    .find((left) => left && left.start < node.start);
}

export function coverageOf(
  program: Program,
  reached: Uint8Array,
  records: ReadonlyMap<string, FunctionRecord>,
): { lines: LineRange[]; risks: Risk[] } {
  const { syntax } = program;
  const missed = new Map<AnyNode, SourceLocation>();
  for (const [site, node] of program.marks) {
    const location = reached[site] ? undefined : program.locate(site);
    if (location && !location.file.split(sep).includes('node_modules')) missed.set(node, location);
  }
  if (missed.size === 0) return { lines: [], risks: [] };

  const bindings = new Bindings(syntax);
  const riskOf = (node: AnyNode): Omit<Risk, 'location'> | undefined => {
    const [use] = usesIn(node, bindings, records);
    const owner = leftBy(syntax, node);
    if (use || !owner) return use;
    const around = usesIn(owner, bindings, records);
    const isReleasedLater = around.some(({ does, at }) => does === 'releases' && at > node.start);
    const isHeld =
      around.reduce(
        (held, { does, at }) => (at < node.start ? held + (does === 'takes' ? 1 : -1) : held),
        0,
      ) > 0;
    const taken = around.findLast(({ does, at }) => does === 'takes' && at < node.start);
    return taken && isHeld && isReleasedLater ? { name: taken.name, does: 'leaves' } : undefined;
  };

  // One warning for each stretch: a statement speaks for those inside it and those after it in its block.
  const risks: Risk[] = [];
  const spokenFor = new Set<AnyNode | undefined>();
  for (const [node, location] of [...missed].sort(
    ([a], [b]) => a.start - b.start || b.end - a.end,
  )) {
    let outer = syntax.parents.get(node);
    while (outer && !spokenFor.has(outer)) outer = syntax.parents.get(outer);
    const risk = outer || node.type === 'BlockStatement' ? undefined : riskOf(node);
    if (!risk) continue;
    risks.push({ name: risk.name, does: risk.does, location });
    const parent = syntax.parents.get(node)!;
    const isInList = parent.type === 'BlockStatement' || parent.type === 'SwitchCase';
    spokenFor.add(isInList ? parent : node);
  }
  const statements = [...missed].filter(([{ type }]) => type !== 'BlockStatement');
  return { lines: rangesOf(statements.map(([, location]) => location)), risks };
}
