import { defineModule, kernel_func, kfree, kzalloc } from 'klpkit/sdk';

const open = kernel_func<() => object | null>('widget_open');
const close = kernel_func<(widget: object | null) => void>('widget_close');

export default defineModule({
  name: 'widgets',
  functions: {
    widget_open() {
      // The bug: a widget has no field for its buffer, so nothing can free it.
      kzalloc(4096);
      return kzalloc(32);
    },
    widget_close: (widget: object | null) => kfree(widget),
    widget_use: () => close(open()),
  },
});
