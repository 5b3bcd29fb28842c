import type { KernelKnowledge } from '../../knowledge.ts';
import { sdkKnowledge } from '../../sdk-knowledge.ts';
import { CONSTANTS, rareErrnos } from './constants.ts';
import { EFFECTS } from './effects.ts';
import { namedPairs, type Usage } from './named-pairs.ts';
import { RESOURCES } from './resources.ts';
import { usagePairs } from './usage-pairs.ts';

const TABLES: KernelKnowledge = { resources: RESOURCES, effects: EFFECTS, constants: CONSTANTS };

/** Words in an unknown function's name which show that it only uses the memory that it is given. */
const BORROWS =
  /(^|_)(init|setup|fill|read|write|get|copy|print|show|parse|check|load|zero|clear|find|lookup|dump|log|reset|test|compute)(_|$)/;
const TAKES_OVER = /free|put|destroy|release|add|insert|queue|splice|move|replace/;

const KNOWN = new Set([
  ...Object.keys({ ...sdkKnowledge.effects, ...EFFECTS }),
  ...[...sdkKnowledge.resources, ...RESOURCES].flatMap(({ acquire, release }) =>
    [acquire, release].flat(),
  ),
]);

/** The tables, and the pairs that the names in one patch show. */
export function knowledgeFor(usage: Usage): KernelKnowledge {
  const pairs = [...usagePairs(usage.imports), ...namedPairs(usage, (name) => KNOWN.has(name))];
  const paired = new Set(pairs.flatMap(({ acquire, release }) => [acquire, release].flat()));
  const borrowers = [...usage.imports].filter(
    (name) => !KNOWN.has(name) && !paired.has(name) && BORROWS.test(name) && !TAKES_OVER.test(name),
  );
  const errnos = rareErrnos(usage.imports);
  if (pairs.length + borrowers.length + errnos.length === 0) return TABLES;
  return {
    constants: { ...CONSTANTS, ...Object.fromEntries(errnos) },
    resources: [...RESOURCES, ...pairs],
    effects: {
      ...EFFECTS,
      ...Object.fromEntries(borrowers.map((name) => [name, { does: 'borrow' }])),
    },
  };
}
