import type { Manifest } from '../bundle/manifest.ts';
import type { UpgradeSummary } from './types.ts';

function functionsOf({ objects }: Manifest): string[] {
  return objects.flatMap(({ name, funcs }) =>
    funcs.map(({ oldName, sympos = 1 }) => `${name}:${oldName}${sympos > 1 ? `,${sympos}` : ''}`),
  );
}

export function summariseUpgrades([first, ...later]: readonly Manifest[]): UpgradeSummary[] {
  let from = first!.name;
  let patched = functionsOf(first!);
  return later.map((manifest) => {
    const own = functionsOf(manifest);
    const reverts = manifest.replace ? patched.filter((name) => !own.includes(name)) : [];
    const keeps = patched.filter((name) => !reverts.includes(name));
    const adds = own.filter((name) => !patched.includes(name));
    const summary = { from, to: manifest.name, adds, keeps, reverts };
    from = manifest.name;
    patched = [...keeps, ...adds];
    return summary;
  });
}
