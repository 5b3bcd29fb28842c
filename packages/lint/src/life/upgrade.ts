// Which versions of a patch are loaded over which, and what that shows beyond their own faults.
import type { Version } from '../findings/finding.ts';
import type { Setting } from './explore.ts';
import { type Ranked, WARNING } from './judge.ts';
import type { Subject } from './loader.ts';
import { mergeInto, search } from './search.ts';

/** A version that has been analysed on its own. */
export interface Edition extends Subject {
  version: Version;
  replace: boolean;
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

/** `editions` are oldest first. */
export function analyseUpgrade(
  editions: readonly Edition[],
  setting: Setting,
): Map<string, Ranked> {
  const position = ({ at }: Version): number =>
    editions.findIndex(({ version }) => version.at === at);
  const isOfUpgrade = ({ rank, finding }: Ranked): boolean => {
    // A downgrade that Linux refuses is what state versions are for.
    if (finding.type === 'upgrade-refused')
      return position(finding.newer) > position(finding.older);
    // A warning about how a version is written is one of its own.
    return rank !== WARNING || (finding.type === 'shadow-missing' && Boolean(finding.release));
  };
  const findings = new Map<string, Ranked>();
  for (const succession of successionsOf(editions))
    mergeInto(
      findings,
      new Map([...search(succession, setting).findings].filter(([, each]) => isOfUpgrade(each))),
    );
  return findings;
}
