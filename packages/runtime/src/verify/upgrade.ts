import type { Manifest } from '../bundle/manifest.ts';
import type { UpgradeSummary } from './types.ts';

function functionsOf({ objects }: Manifest): string[] {
  return objects.flatMap(({ name, funcs }) =>
    funcs.map(({ oldName, sympos = 1 }) => `${name}:${oldName}${sympos > 1 ? `,${sympos}` : ''}`),
  );
}

/** A version of a patch, with each function that it replaces as `object:name`. */
interface PatchOutline {
  name: string;
  replace: boolean;
  functions: readonly string[];
}

export function summariseOutlines([first, ...later]: readonly PatchOutline[]): UpgradeSummary[] {
  let from = first!.name;
  let patched = first!.functions;
  return later.map(({ name: to, replace, functions }) => {
    const reverts = replace ? patched.filter((name) => !functions.includes(name)) : [];
    const keeps = patched.filter((name) => !reverts.includes(name));
    const adds = functions.filter((name) => !patched.includes(name));
    const summary = { from, to, adds, keeps, reverts };
    from = to;
    patched = [...keeps, ...adds];
    return summary;
  });
}

export const summariseUpgrades = (manifests: readonly Manifest[]): UpgradeSummary[] =>
  summariseOutlines(
    manifests.map((manifest) => ({ ...manifest, functions: functionsOf(manifest) })),
  );
