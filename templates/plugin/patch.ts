import { definePatch, ENODEV, widget_get, widget_put } from 'klpkit/sdk';

let widget: ReturnType<typeof widget_get> = null;

export default definePatch({
  name: 'my_livepatch',
  objects: [
    {
      name: 'vmlinux',
      funcs: [],
      callbacks: {
        prePatch() {
          widget = widget_get('main');
          return widget ? 0 : -ENODEV;
        },
        postUnpatch() {
          widget_put(widget);
        },
      },
    },
  ],
});
