// Which versions of a patch are loaded over which, and what that shows beyond their own faults.
import type { LintPatch } from '@klpkit/sdk';
import type { Finding, Version } from '../findings/finding.ts';
import { locationKey } from '../location.ts';
import type { Setting } from './explore.ts';
import { type Ranked, WARNING } from './judge.ts';
import type { Subject } from './loader.ts';
import { mergeInto, search } from './search.ts';

/** A version that has been analysed on its own. */
export interface Edition extends Subject, Pick<LintPatch, 'replace' | 'states'> {
  version: Version;
}

type Refusal = Extract<Finding, { type: 'upgrade-refused' }>;

/** Linux takes a patch only if it keeps each system state at its version or above, or leaves it to a patch that stays. */
function refusalOf(newer: Edition, older: Edition): Refusal | undefined {
  for (const { id, version: needs } of older.states) {
    const has = newer.states.find((state) => state.id === id)?.version;
    if (Number.isNaN(id) || (has === undefined ? !newer.replace : has >= needs)) continue;
    return {
      type: 'upgrade-refused',
      at: newer.version.at,
      newer: newer.version,
      older: older.version,
      id,
      needs,
      has,
    };
  }
  return undefined;
}

/** Each pair, the way back from it, and the whole series up to each version. */
function successionsOf(editions: readonly Edition[]): Edition[][] {
  const successions: Edition[][] = [];
  for (const [index, newer] of editions.entries()) {
    for (const older of editions.slice(0, index)) {
      successions.push([older, newer]);
      // Nobody stacks an older patch on a newer one.
      if (older.replace) successions.push([newer, older]);
      if (older.replace && newer.replace)
        successions.push([older, newer, { ...older, version: { ...older.version } }]);
    }
    if (index > 1) successions.push(editions.slice(0, index + 1));
  }
  return successions;
}

function firstRefusal(succession: readonly Edition[]): Refusal | undefined {
  let installed: Edition[] = [];
  for (const edition of succession) {
    const [refusal] = installed.flatMap((older) => refusalOf(edition, older) ?? []);
    if (refusal) return refusal;
    installed = edition.replace ? [edition] : [...installed, edition];
  }
  return undefined;
}

/** A warning about how a version is written is one of its own. */
const needsTwoVersions = ({ rank, finding }: Ranked): boolean =>
  rank !== WARNING || (finding.type === 'shadow-missing' && Boolean(finding.release));

/** `editions` are oldest first. */
export function analyseUpgrade(
  editions: readonly Edition[],
  setting: Setting,
): Map<string, Ranked> {
  const findings = new Map<string, Ranked>();
  const position = (version: Version): number =>
    editions.findIndex((edition) => edition.version.at === version.at);
  for (const succession of successionsOf(editions)) {
    const refusal = firstRefusal(succession);
    if (!refusal) mergeInto(findings, search(succession, setting).findings);
    // A downgrade that Linux refuses is what state versions are for.
    else if (position(refusal.newer) > position(refusal.older))
      findings.set(`refused ${locationKey(refusal.at)}`, { rank: 0, finding: refusal, order: [] });
  }
  return new Map([...findings].filter(([, ranked]) => needsTwoVersions(ranked)));
}
