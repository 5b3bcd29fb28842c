import {
  definePatch,
  kfree,
  klp_shadow_alloc,
  klp_shadow_free,
  klp_shadow_free_all,
  kzalloc,
} from 'klpkit/sdk';

/** The field that the struct should have had. */
const WIDGET_BUFFER = 1;

function freeBuffer(_widget: object, shadow: { buffer: object }): void {
  kfree(shadow.buffer);
}

function open(): object | null {
  const widget = kzalloc(32);
  const buffer = kzalloc(4096);
  if (widget && buffer && klp_shadow_alloc(widget, WIDGET_BUFFER, { buffer })) return widget;
  kfree(buffer);
  kfree(widget);
  return null;
}

/** A widget from before the patch has no shadow variable, and freeing none is harmless. */
function close(widget: object | null): void {
  klp_shadow_free(widget, WIDGET_BUFFER, freeBuffer);
  kfree(widget);
}

export default definePatch({
  name: 'widgets_leak',
  objects: [
    {
      name: 'widgets',
      funcs: [
        { oldName: 'widget_open', newFunc: open },
        { oldName: 'widget_close', newFunc: close },
      ],
      // Not pre-unpatch: until the transition ends, a task may still run `open` and add another.
      callbacks: { postUnpatch: () => klp_shadow_free_all(WIDGET_BUFFER, freeBuffer) },
    },
  ],
});
