// Past 2^53 TypeScript rounds. A result that may get there goes through a function that does too.

import { type Code, call } from '../output/code.ts';
import type { Context } from './context.ts';

interface Helper {
  header: string;
  comment: string;
  parameters: string;
  /** `round` is the name of the function that rounds. */
  body: (round: () => string) => string;
}

const checked = (operation: string): Helper => ({
  header: 'linux/overflow.h',
  comment: 'Past 2^63, C cannot follow TypeScript.',
  parameters: 's64 a, s64 b',
  body: (round) => `	s64 result;

	WARN_ON_ONCE(check_${operation}_overflow(a, b, &result));
	return ${round()}(result);`,
});

const HELPERS = {
  round_to_53_bits: {
    header: 'linux/bitops.h',
    comment: 'As TypeScript has it: the nearest number of 53 bits, or the even one.',
    parameters: 's64 n',
    body: () => `	u64 size = n < 0 ? -(u64)n : n;
	int extra = fls64(size) - 53;

	if (extra <= 0)
		return n;
	size += (1ULL << (extra - 1)) - 1 + ((size >> extra) & 1);
	size = size >> extra << extra;
	return n < 0 ? -size : size;`,
  },
  checked_dividend: {
    header: 'linux/bug.h',
    comment: "Past 2^53, TypeScript's quotient is rounded, and C's is not.",
    parameters: 's64 n',
    body: () => `	WARN_ON_ONCE(n > 1LL << 53 || n < -(1LL << 53));
	return n;`,
  },
  checked_sum: checked('add'),
  checked_difference: checked('sub'),
  checked_product: checked('mul'),
} satisfies Record<string, Helper>;

export type RoundingHelper = keyof typeof HELPERS;

function nameOf(cx: Context, wanted: RoundingHelper): string {
  const { header, comment, parameters, body }: Helper = HELPERS[wanted];
  const define = (name: string): void => {
    const text = `static s64 ${name}(${parameters})\n{\n${body(() => nameOf(cx, 'round_to_53_bits'))}\n}`;
    cx.file.include(header);
    cx.file.define({
      section: 'code',
      name,
      comments: [comment],
      lines: text.split('\n').map((line) => ({ text: line, at: cx.frame.at })),
    });
  };
  return cx.pass.named(wanted, () => cx.file.names.claim(wanted), define);
}

export const through = (cx: Context, helper: RoundingHelper, ...args: Code[]): Code =>
  call(nameOf(cx, helper), ...args);
