import { definePlugin } from 'klpkit/sdk';

export interface Widget {
  name: string;
}

declare module 'klpkit/sdk' {
  /** Takes a reference on a widget, or returns null. May sleep. Release with `widget_put`. */
  export function widget_get(name: string): Widget | null;
  /** Drops a reference on a widget. */
  export function widget_put(widget: Widget | null): void;
}

export default definePlugin({
  name: 'widgets',
  resources: [
    {
      name: 'widget',
      acquire: 'widget_get',
      release: 'widget_put',
      handle: 'result',
      failure: 'null',
      sleeps: true,
    },
  ],
  api: {
    widget_get(kernel, name: string): Widget {
      kernel.log('info', `widget ${name}: in use by ${kernel.module}`);
      return { name };
    },
  },
  rules: [
    {
      name: 'widget-in-replacement',
      description: 'widget_get is too slow for a replacement function.',
      severity: 'warning',
      check: (patch) =>
        patch.objects
          .flatMap((object) => object.funcs)
          .flatMap((func) => func.newFunc?.calls ?? [])
          .filter((call) => call.name === 'widget_get')
          .map(({ location }) => ({
            location,
            message: 'a replacement function calls widget_get',
            help: 'Get the widget once, in pre-patch.',
          })),
    },
  ],
});
