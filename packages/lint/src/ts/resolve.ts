import { realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';

const EXTENSIONS = ['.ts', '.tsx', '.mts', '.js', '.mjs', '.json'];

export const isSdk = (specifier: string): boolean =>
  specifier === 'klpkit/sdk' || specifier === '@klpkit/sdk';

function isFile(path: string): boolean {
  try {
    return statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  } catch {
    return false;
  }
}

/** The file that an import names, found as the bundler finds it. Packages are not looked for. */
export function resolveImport(specifier: string, importer: string): string | undefined {
  if (!/^\.\.?(\/|$)/.test(specifier) && !isAbsolute(specifier)) return undefined;
  // A linked file's imports start from where it really is.
  const folders = new Set([dirname(importer), dirname(realpathSync(importer))]);
  return [...folders]
    .map((folder) => resolve(folder, specifier))
    .flatMap((path) => [
      path,
      path.replace(/\.([cm]?)js$/, '.$1ts'),
      ...EXTENSIONS.map((extension) => path + extension),
      ...EXTENSIONS.map((extension) => join(path, `index${extension}`)),
    ])
    .find(isFile);
}
