import { compile, createKernel } from 'klpkit/runtime';
import { ENODEV } from 'klpkit/sdk';
import { expect, test } from 'vitest';
import widgets from './plugin.ts';

const plugins = [widgets];
const patch = await compile(new URL('./patch.ts', import.meta.url), { plugins });

test('holds a widget while it is enabled', () => {
  const kernel = createKernel({ plugins });

  expect(kernel.insmod(patch)).toBe(0);
  expect(kernel.held()).toMatchObject([{ kind: 'widget' }]);

  kernel.disable(patch.manifest.name);
  expect(kernel.held()).toEqual([]);
  expect(kernel.faults).toEqual([]);
});

test('is refused when there is no widget', () => {
  const kernel = createKernel({ plugins });
  kernel.fail('widget_get');

  expect(kernel.insmod(patch)).toBe(-ENODEV);
});
