/** Module names treat `-` and `_` alike, as modprobe does. */
export function moduleName(name: string): string {
  return name.includes('-') ? name.replaceAll('-', '_') : name;
}

/** Control characters as `\x1b`, the way /dev/kmsg shows them, so that text cannot drive a terminal. */
export function printable(text: string): string {
  // Nearly all text is plain ASCII, which is quicker to recognise than to search.
  if (!/[^ -~]/.test(text)) return text;
  return text.replace(
    /[^\P{Cc}\t]/gu,
    (c) => `\\x${c.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** A value for a message, without running any code of its own. */
export function show(value: unknown): string {
  if (typeof value === 'function') return value.name || 'a function';
  if (typeof value === 'string') return JSON.stringify(value);
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

export function messageOf(error: unknown): string {
  if (error instanceof Error) return error.message;
  return typeof error === 'string' ? error : show(error);
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) {
      const substitution = row[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1);
      next[j] = Math.min(substitution, row[j]! + 1, next[j - 1]! + 1);
    }
    row = next;
  }
  return row[b.length]!;
}

/** `; did you mean "x"?` for the nearest name, or nothing if none is near. */
export function didYouMean(word: string, names: Iterable<string>): string {
  let best = '';
  let limit = Math.min(3, Math.ceil(word.length / 3));
  for (const name of names) {
    if (name === word || Math.abs(name.length - word.length) > limit) continue;
    const distance = editDistance(word.toLowerCase(), name.toLowerCase());
    if (distance > limit) continue;
    best = name;
    limit = distance - 1;
  }
  return best && `; did you mean "${best}"?`;
}
