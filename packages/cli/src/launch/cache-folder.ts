import { accessSync, constants, existsSync, lstatSync, mkdirSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { isAbsolute, join } from 'node:path';

const OTHERS_MAY_WRITE = 0o022;

export function attempt<T>(act: () => T): T | undefined {
  try {
    return act();
  } catch {
    return undefined;
  }
}

/** A cache is code, so its folder must be the user's own, and closed to everyone else. */
function privateFolder(parent: string, name: string): string | undefined {
  const folder = join(parent, name);
  if (!isAbsolute(folder)) return undefined;
  if (!existsSync(folder)) {
    attempt(() => mkdirSync(parent, { mode: 0o700 }));
    mkdirSync(folder, { mode: 0o700 });
  }
  accessSync(folder, constants.W_OK);
  const stats = lstatSync(folder);
  const mine =
    !process.getuid || (stats.uid === process.getuid() && !(stats.mode & OTHERS_MAY_WRITE));
  return stats.isDirectory() && mine ? folder : undefined;
}

export function cacheFolder(): string | undefined {
  const { KLPKIT_NO_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (KLPKIT_NO_CACHE) return undefined;
  return (
    attempt(() =>
      privateFolder(XDG_CACHE_HOME || LOCALAPPDATA || join(homedir(), '.cache'), 'klpkit'),
    ) ?? attempt(() => privateFolder(tmpdir(), `klpkit-cache-${process.getuid?.() ?? 'user'}`))
  );
}
