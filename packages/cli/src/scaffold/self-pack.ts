// klpkit is on no registry, so a new project gets a copy of the klpkit that made it. That installs
// on any machine, in CI too, whether this one runs from a checkout, a global install or npx.

import { gzipSync } from 'node:zlib';
import { readBytes } from '@klpkit/input';
import { createTar } from 'nanotar';
import { globSync } from 'tinyglobby';
import { toJson } from '../io/terminal.ts';
import { packageJson, packagePath } from '../package.ts';

export function packSelf(): Uint8Array {
  const { scripts: _scripts, devDependencies: _tools, ...manifest } = packageJson;
  const patterns = [...manifest.files, 'LICENSE', 'README.md'];
  const files = globSync(patterns, { cwd: packagePath(), dot: true, ignore: ['**/node_modules'] })
    .sort()
    .map((path) => ({ name: `package/${path}`, data: readBytes(packagePath(path)) }));
  const entries = [{ name: 'package/package.json', data: toJson(manifest) }, ...files];
  return gzipSync(createTar(entries, { attrs: { mode: '644', mtime: 0 } }), { level: 3 });
}
