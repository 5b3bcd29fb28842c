// Writes the comment that hides a diagnostic.

import { isScript } from '@klpkit/input';
import { type Edit, indentAt, insert, startOfLine } from './text.ts';

const DIRECTIVE = 'klpkit-disable-next-line';
const REASON = 'TODO: say why this is safe';
const UP_TO_REASON = new RegExp(`^[ \\t]*/[/*][ \\t]*${DIRECTIVE} .*?(?= -- )`);

/** `offset` is where the diagnostic stands in `text`. */
export function suppress(rule: string, file: string, text: string, offset: number): Edit {
  const start = startOfLine(text, offset);
  const previous = startOfLine(text, Math.max(start - 1, 0));
  const above = text.slice(previous, start);
  // Only the comment directly above a line covers it.
  const earlier = UP_TO_REASON.exec(above)?.[0];
  if (earlier) return insert(previous + earlier.length, `, ${rule}`);
  const words = `${DIRECTIVE} ${rule} -- ${REASON}`;
  const continuation = above.endsWith('\\\n') ? ' \\' : '';
  const comment = isScript(file) ? `// ${words}` : `/* ${words} */${continuation}`;
  return insert(start, `${indentAt(text, offset)}${comment}\n`);
}
