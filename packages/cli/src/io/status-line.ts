import { printable } from '@klpkit/input';
import { printError } from './terminal.ts';

/** For long work: one line that is rewritten on a terminal, and a line now and then in a log. */
export function statusLine(): { show: (line: string) => void; clear: () => void } {
  const { stderr } = process;
  const interval = stderr.isTTY ? 200 : 10_000;
  let due = performance.now() + (stderr.isTTY ? 1000 : interval);
  let timer: NodeJS.Timeout | undefined;
  let shown = false;
  const write = (line: string): void => {
    due = performance.now() + interval;
    shown = true;
    if (stderr.isTTY)
      stderr.write(`\r${printable(line).slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
    else printError(line);
  };
  return {
    show(line) {
      clearTimeout(timer);
      // Work that waits says nothing more until it is done, so its line comes when it is due.
      if (performance.now() < due) timer = setTimeout(write, due - performance.now(), line).unref();
      else write(line);
    },
    clear() {
      clearTimeout(timer);
      if (shown && stderr.isTTY) stderr.write('\r\x1b[K');
      shown = false;
    },
  };
}
