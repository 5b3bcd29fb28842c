import { compile, createKernel, lint } from 'klpkit/runtime';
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

test('the rule finds widget_get in a replacement function', async () => {
  const text = `import { definePatch, widget_get, widget_put } from 'klpkit/sdk';
    const newFunc = () => widget_put(widget_get('slow'));
    export default definePatch({
      name: 'slow',
      objects: [{ name: 'vmlinux', funcs: [{ oldName: 'cmdline_proc_show', newFunc }] }],
    });`;
  const { diagnostics } = await lint('slow.ts', { text, plugins });

  expect(diagnostics).toMatchObject([{ rule: 'widget-in-replacement', line: 2 }]);
});
