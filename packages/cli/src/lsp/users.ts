// Finds the patches that a helper or a header is part of. Only in them does it have faults.

import { basename, dirname, extname, join } from 'node:path';
import { InputError, isDiff } from '@klpkit/input';
import { type LintOptions, type SourceHost, lintFiles } from '@klpkit/lint';
import { Reading, type Snapshot, isCurrent } from './snapshot.ts';

/** Each is linted once to see what it uses. */
const MAX_NEARBY = 32;

const SCRIPT = /(?<!\.(d|test|spec|config))\.[cm]?[jt]s$/i;
const C_SOURCE = /\.c$/i;

/** Whether a file is plainly where a patch starts. */
export function isMain(file: string, text: string): boolean {
  if (isDiff(file)) return true;
  if (C_SOURCE.test(file)) return /\bklp_enable_patch\b|PATCH_CALLBACK|LOAD_HOOK/.test(text);
  return text.includes('definePatch') && /\bexport\s+default\b/.test(text);
}

export class Users {
  private readonly known = new Map<string, { snapshot: Snapshot; answer: string[] }>();

  /** Looks among the open files, and in the folder and the one above. `reading` has read `file`. */
  async of(file: string, reading: Reading, options: LintOptions): Promise<string[]> {
    const { host, open } = reading;
    const real = host.realPath(file);
    const language = /\.[ch]$/i.test(file) ? C_SOURCE : SCRIPT;
    const isOther = (path: string): boolean => language.test(path) && path !== real;
    const nearby = new Set([dirname(real), dirname(dirname(real))]);
    const mains: string[] = [];
    const stem = basename(real, extname(real));
    for (const path of [...nearby].flatMap((folder) => filesIn(folder, host)).filter(isOther)) {
      const [text] = await this.remembered(`main ${path}`, reading, (own) =>
        [own.readText(path)].filter((each) => isMain(path, each)),
      );
      if (text?.includes(stem)) mains.unshift(path);
      else if (text) mains.push(path);
    }

    const users: string[] = [];
    for (const path of new Set([
      ...[...open.keys()].filter(isOther),
      ...mains.slice(0, MAX_NEARBY),
    ])) {
      // A file that a patch uses is taken to stay in it as it is edited, which spares a second run.
      const known = this.known.get(`parts ${path}`);
      if (known?.answer.includes(real)) known.snapshot.set(real, reading.snapshot.get(real)!);
      const parts = await this.remembered(`parts ${path}`, reading, async (own) => {
        const { dependencies } = await lintFiles([path], { ...options, rules: [], host: own });
        return dependencies.map((each) => own.realPath(each));
      });
      if (parts.includes(real)) users.push(path);
    }
    return users;
  }

  private async remembered(
    key: string,
    reading: Reading,
    find: (host: SourceHost) => string[] | Promise<string[]>,
  ): Promise<string[]> {
    let entry = this.known.get(key);
    if (!entry || !isCurrent(entry.snapshot, reading.open)) {
      const { host, snapshot } = new Reading(reading.open);
      entry = { snapshot, answer: [] };
      try {
        entry.answer = await find(host);
      } catch (error) {
        // A neighbour that cannot be read is no fault of this file.
        if (!(error instanceof InputError)) throw error;
      }
      this.known.set(key, entry);
    }
    for (const [path, version] of entry.snapshot) reading.snapshot.set(path, version);
    return entry.answer;
  }
}

function filesIn(folder: string, host: SourceHost): string[] {
  return host.list(folder).map((name) => join(folder, name));
}
