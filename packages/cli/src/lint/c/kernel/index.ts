import type { KernelKnowledge } from '../../knowledge.ts';
import { sdkKnowledge } from '../../sdk-knowledge.ts';
import { EFFECTS } from './effects.ts';
import { namedPairs, type Usage } from './named-pairs.ts';
import { fileEntries, RESOURCES } from './resources.ts';

const TABLES: KernelKnowledge = { resources: RESOURCES, effects: EFFECTS };

const KNOWN = new Set([
  ...Object.keys(EFFECTS),
  ...[...sdkKnowledge.resources, ...RESOURCES].flatMap(({ acquire, release }) =>
    [acquire, release].flat(),
  ),
]);

/** The tables, and the pairs that the names in one patch show. */
export function knowledgeFor(usage: Usage): KernelKnowledge {
  const pairs = [...fileEntries(usage.imports), ...namedPairs(usage, (name) => KNOWN.has(name))];
  return pairs.length > 0 ? { ...TABLES, resources: [...RESOURCES, ...pairs] } : TABLES;
}
