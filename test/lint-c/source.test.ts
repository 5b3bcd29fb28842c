import { describe, expect, test } from 'vitest';
import { lint } from './lint.ts';
import { CODE, module } from './module.ts';

const LEAKING = `${CODE}KPATCH_PRE_PATCH_CALLBACK(take);`;

describe('damaged source is never passed in silence', () => {
  const whole = CODE + module('.callbacks = { .pre_patch = take, .post_unpatch = give }');
  test.each([
    ['a brace that is not closed', whole.replace('kfree(buf); }', 'kfree(buf);')],
    ['a brace too many', whole.replace('kfree(buf); }', '} kfree(buf); }')],
    ['a comment that is not closed', whole.replace('static void give', '/* static void give')],
    ['an #if that is not closed', whole.replace('static void give', '#if 0\nstatic void give')],
    ['objects that do not parse', whole.replace('.funcs = funcs', '@@OBJECTS@@')],
    [
      'an init that does not parse',
      whole.replace('return klp_enable', '@@INIT@@; return klp_enable'),
    ],
    ['a function that nothing calls', `${whole}\nstatic void spare(void) { x = = 1; }`],
    ['a file cut short', whole.slice(0, whole.indexOf('.post_unpatch'))],
  ])('%s', async (_, source) => {
    expect((await lint({ 'a.c': source })).all).not.toEqual([]);
  });

  test('a macro that explodes is refused', async () => {
    const macros = Array.from({ length: 40 }, (_, n) => `#define M${n + 1} M${n} M${n}\n`).join('');
    const { errors } = await lint({
      'a.c': `${macros}M40\n${whole}`,
      'b.c': LEAKING,
    });
    expect(errors[0]).toMatchObject({
      file: 'a.c',
      line: 41,
      message: expect.stringContaining('past the limit'),
    });
    expect(errors[1]).toMatchObject({ file: 'b.c' });
  });

  test('deep nesting is not followed', async () => {
    const deep = whole.replace('kfree(buf)', `${'f('.repeat(20_000)}buf${')'.repeat(20_000)}`);
    expect((await lint({ 'a.c': deep })).all).not.toEqual([]);
  });
});

test('a suppression comment works, and is reported when unused', async () => {
  const [{ rule }] = (await lint({ 'a.c': LEAKING })).errors;
  const suppressed = LEAKING.replace(
    'static int take',
    `/* klpkit-disable-next-line ${rule} -- kept for good */\n$&`,
  );
  expect((await lint({ 'a.c': suppressed })).all).toEqual([]);
  expect(
    (await lint({ 'a.c': `${suppressed}\nKPATCH_POST_UNPATCH_CALLBACK(give);` })).all,
  ).toMatchObject([{ line: 2 }]);
});

test('the way a file is saved makes no difference', async () => {
  const source = `/* café */\n${LEAKING}`;
  const { all } = await lint({ 'a.c': source });
  const saved = [
    `\ufeff${source}`,
    source.replaceAll('\n', '\r\n'),
    Buffer.from(source, 'latin1'),
    Buffer.from(`\ufeff${source}`, 'utf16le'),
  ];
  expect(all).not.toEqual([]);
  for (const bytes of saved) expect((await lint({ 'a.c': bytes })).all).toEqual(all);
});

test('a function that does not parse gets one warning', async () => {
  const source = `${LEAKING.replace('kfree(buf)', 'kfree(buf) +')}\nKPATCH_POST_UNPATCH_CALLBACK(give);`;
  expect((await lint({ 'a.c': source })).all).toMatchObject([{ rule: 'not-followed', line: 3 }]);
});

test('a fault of one configuration names its condition', async () => {
  const source = `${LEAKING}\n#ifdef CONFIG_X\nKPATCH_POST_UNPATCH_CALLBACK(give);\n#endif\n`;
  const { all, patches } = await lint({ 'a.c': source });
  expect(patches).toEqual(['a.c']);
  expect(all).toMatchObject([
    { notes: expect.arrayContaining(['5: found with this condition false']) },
  ]);
});

test('options that each register a pre-patch are not tried together', async () => {
  const registrations = ['A', 'B'].map(
    (option) =>
      `#if IS_${option}\nKPATCH_PRE_PATCH_CALLBACK(take);\nKPATCH_POST_UNPATCH_CALLBACK(give);\n#endif\n`,
  );
  const source = CODE + registrations.join('');
  expect((await lint({ 'a.c': source })).all).toEqual([]);
  expect((await lint({ 'a.c': source.replace('kfree(buf);', '') })).errors).toHaveLength(1);
});

describe('a module of many files, each with options of its own', () => {
  const parts = Array.from({ length: 40 }, (_, n) => n);
  const files = (last: string) => ({
    ...Object.fromEntries(
      parts.map((n) => [
        `part${n}.c`,
        `#ifndef CONFIG_NEEDED${n}\n#error\n#endif\n#ifdef CONFIG_REFUSED${n}\n#error\n#endif
void part${n}(void) {\n#if defined(CONFIG_A${n}) && !defined(CONFIG_B${n})\n${n === 39 ? last : ''}\n#endif\n}`,
      ]),
    ),
    'main.c': `static int take(struct klp_object *obj) { ${parts.map((n) => `part${n}();`).join(' ')} return 0; }
${module('.callbacks.pre_patch = take')}`,
  });

  test('has every branch checked', async () => {
    expect((await lint(files(''))).all).toEqual([]);
    expect((await lint(files('rtnl_lock();'))).all).toMatchObject([
      { severity: 'error', file: 'part39.c' },
    ]);
  });
});
