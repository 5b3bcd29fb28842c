import { isUtf8 } from 'node:buffer';
import { closeSync, lstatSync, openSync, rmdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, readBytes } from '@klpkit/input';
import type { Template } from '@klpkit/sdk';
import { globSync } from 'tinyglobby';
import type { Contribution } from '../config/host.ts';
import { statOf } from '../io/paths.ts';
import { makeFolder, uninterrupted, writing } from '../io/write.ts';
import { packSelf } from './self-pack.ts';

const PLACEHOLDER = 'my_livepatch';
const VENDORED = 'vendor/klpkit.tgz';

/** A new project's files, by relative path. */
export type Files = Map<string, { bytes: Uint8Array | string; mode: number }>;

function installsVendored(files: Files): boolean {
  const has = (path: string, text: string): boolean =>
    String(files.get(path)?.bytes).includes(text);
  return has('package.json', `"file:${VENDORED}"`) || has('.github/workflows/ci.yml', VENDORED);
}

/** `root` is what a plugin's relative paths start from. */
export function renderTemplate(
  { plugin, item }: Contribution<Template>,
  name: string,
  root: string,
): Files {
  const files: Files = new Map();
  for (const given of [item.folder].flat()) {
    const cwd = typeof given === 'string' ? resolve(root, given) : fileURLToPath(given.href);
    const paths = globSync('**', { cwd, dot: true, ignore: ['**/{node_modules,.git}'] });
    if (paths.length === 0) {
      const what = `template "${item.name}" of plugin "${plugin}"`;
      throw new InputError(`${what}: the folder is missing or empty`, { file: cwd });
    }
    for (const path of paths) {
      const bytes = readBytes(join(cwd, path));
      // npm leaves .gitignore out of a package.
      const target = path.replace(/(^|\/)_gitignore$/, '$1.gitignore');
      files.set(target.replaceAll(PLACEHOLDER, name), {
        bytes: isUtf8(bytes) ? bytes.toString().replaceAll(PLACEHOLDER, name) : bytes,
        mode: statOf(join(cwd, path))!.mode & 0o100 ? 0o777 : 0o666,
      });
    }
  }
  if (installsVendored(files)) files.set(VENDORED, { bytes: packSelf(), mode: 0o666 });
  return files;
}

function isTaken(path: string): boolean {
  try {
    return Boolean(lstatSync(path));
  } catch {
    return false;
  }
}

/** Writes all the files or none, and never over one that exists. */
export function writeProject(folder: string, files: Files): Promise<void> {
  const taken = [...files.keys()].filter((path) => isTaken(join(folder, path))).sort();
  if (taken.length > 0) {
    const reason = `would overwrite ${taken.join(', ')}, which already exist${taken.length === 1 ? 's' : ''}`;
    throw new InputError(`${reason}; nothing was written`, { file: folder });
  }
  return uninterrupted(() => {
    const undo: (() => void)[] = [];
    try {
      for (const [path, { bytes, mode }] of files) {
        const file = resolve(folder, path);
        makeFolder(dirname(file), (made) => undo.push(() => rmdirSync(made)));
        writing(file, () => {
          closeSync(openSync(file, 'wx', mode));
          undo.push(() => rmSync(file));
          writeFileSync(file, bytes);
        });
      }
    } catch (error) {
      for (const step of undo.reverse()) step();
      throw error;
    }
  });
}
