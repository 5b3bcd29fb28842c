import { expect, test } from 'vitest';
import { descriptionOf, pageOf } from '../../packages/cli/src/report/rule-docs.ts';
import { describeRule, plain } from '../../packages/cli/src/report/sarif-text.ts';
import { faultKinds } from '../../packages/kernel-api/src/index.ts';
import { builtinRules } from '../../packages/lint/src/index.ts';

const descriptor = (id, rules) =>
  describeRule(id, { describe: () => descriptionOf(id, rules), explain: () => pageOf(id, rules) });
const ofPlugin = (rule) =>
  descriptor('r', new Map([['r', { name: 'r', description: 'Short.', ...rule }]]));

test.each([
  ['near `{`, {0} }', 'near `{{`, {{0}} }}'],
  ['a[0] \\ b', 'a[0] \\ b'],
  ['a[b[0]](1) \\', 'a\\[b\\[0\\]\\](1) \\\\'],
])('%s is neither a placeholder nor a link', (message, text) => {
  expect(plain(message)).toEqual({ text });
});

test('every id has what GitHub requires, within its limits', () => {
  const rules = new Map(builtinRules.map((rule) => [rule.name, rule]));
  for (const { id, shortDescription, fullDescription, help } of [
    ...builtinRules.map(({ name }) => descriptor(name, rules)),
    ...[...Object.keys(faultKinds), 'build', 'duplicate-name'].map((name) => descriptor(name)),
  ]) {
    for (const { text } of [shortDescription, fullDescription])
      expect(text, id).toMatch(/^[^#].{18,1022}\.$/s);
    expect(help.text, id).toContain(fullDescription.text);
    expect(help.markdown, id).not.toMatch(/```|\.md[#)]|## (Incorrect|Correct)\n\n(#|$)/);
  }
});

test("a plugin's page loses its examples, its HTML and its links to other pages", () => {
  const docs =
    '# r\n\nUse `<a>` **not** <b>{x}: [one](a.md), [two](https://example.com).\n## Bad\n```\nf() {}\n```\n## Why\n`f[0](x)`.';
  const first = 'Use `<a>` not <b>{{x}}: one, two (https://example.com).';
  const last = '\n\nFor examples, run `klpkit lint --explain r`.';
  expect(ofPlugin({ docs })).toEqual({
    id: 'r',
    shortDescription: { text: 'Short.' },
    fullDescription: { text: first },
    help: {
      text: `${first}\n\nWhy\n\n\`f\\[0\\](x)\`.${last}`,
      markdown:
        'Use `<a>` **not** \\<b>{{x}}: one, [two](https://example.com).\n\n## Why\n\n`f[0](x)`.' +
        last,
    },
  });
});

test('a rule with no page, or a long description, is still described', () => {
  for (const docs of [undefined, '# r\n## Nothing'])
    expect(ofPlugin({ docs })).toMatchObject({
      fullDescription: { text: 'Short.' },
      help: { text: 'Short.' },
    });
  expect(ofPlugin({ description: '{'.repeat(2000) }).fullDescription.text).toMatch(
    /^(\{\{){511}…$/,
  );
});
