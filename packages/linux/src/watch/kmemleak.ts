import type { Witness } from './witness.ts';

/** Reports the entries of /sys/kernel/debug/kmemleak that a patch allocated, loaded or not. */
export function reportKmemleak({ scene, journal }: Witness, lines: readonly string[]): void {
  for (const entry of lines
    .join('\n')
    .split(/^unreferenced object /m)
    .slice(1)) {
    const frames = [
      ...entry.matchAll(
        /^ +(?:\[<\w+>\] )?(?:0x([\da-f]{16})|([\w.]+)\+0x([\da-f]+)\/0x([\da-f]+) \[(\w+))/gm,
      ),
    ];
    const at = frames
      .map(([, address, name, offset, size, module]) =>
        address
          ? scene.placeAt(BigInt(`0x${address}`) - 1n)
          : scene
              .moduleNamed(module)
              ?.placeOf(name!, parseInt(offset!, 16) - 1, parseInt(size!, 16)),
      )
      .find(Boolean);
    const size = /\(size (\d+)\)/.exec(entry)?.[1];
    if (at)
      journal.report(
        'leak',
        `kmemleak finds nothing that points at ${size} bytes that were allocated here`,
        { at },
      );
  }
}
