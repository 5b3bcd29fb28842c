import { diskHost, withUnsavedText } from '../source-host.ts';
import { type Mend, type MendOptions, Mender } from './mender.ts';
import { applyEdits } from './text.ts';

export { type Mend, type MendOptions, Mender } from './mender.ts';
export { type Edit, applyEdits, countLines } from './text.ts';

/**
 * Every certain mend of `files`, in order: each is an edit of the text that those before it leave.
 * It ends because each leaves fewer diagnostics.
 */
export async function mendAll(files: string[], options: MendOptions): Promise<Mend[]> {
  const base = options.host ?? diskHost;
  const texts = new Map<string, string>();
  const mends: Mend[] = [];
  for (let changed = true; changed;) {
    const host = withUnsavedText(texts, base);
    const mender = await Mender.of(files, { ...options, host });
    // A mend was tried without the others of its round, so a round changes each patch once.
    const touched = new Set<string>();
    for await (const mend of mender.mendsFor(mender.result.diagnostics)) {
      const affected = mender.affectedBy(mend.file);
      if (affected.some((file) => touched.has(file))) continue;
      for (const file of affected) touched.add(file);
      texts.set(mend.file, applyEdits(mend.source, mend.edits));
      mends.push(mend);
    }
    changed = touched.size > 0;
  }
  return mends;
}
