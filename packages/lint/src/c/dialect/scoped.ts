const CURSORS: [loop: RegExp, positions: number[]][] = [
  [/^(h?list|llist)_\w*for_each\w*_safe/, [0, 1]],
  [/^(h?list|llist)_\w*for_each/, [0]],
  [/^hash_for_each_possible/, [1]],
  [/^hash_for_each_safe/, [3]],
  [/^hash_for_each/, [2]],
  [/^for_each_(process|node|online_node|net|net_rcu|\w+_cpu|cpu|set_bit)$/, [0]],
  [/^for_each_(netdev|netdev_rcu|thread)$/, [1]],
  [/^for_each_process_thread$/, [0, 1]],
  [/^for_each_netdev_safe$/, [1, 2]],
];

/** Which arguments a loop macro sets. For one that is not listed: the locals that have no value yet. */
export function cursorPositions(loop: string, isUnset: boolean[]): number[] {
  const listed = CURSORS.find(([pattern]) => pattern.test(loop))?.[1];
  return listed ?? isUnset.flatMap((unset, position) => (unset ? position : []));
}

/** Which argument of a list's loop names the link inside each entry. Negative counts from the end. */
export function memberPosition(loop: string): number | undefined {
  if (loop.startsWith('hash_')) return loop.includes('_possible') ? -2 : -1;
  if (!loop.includes('_entry')) return undefined;
  return loop.includes('_safe') ? 3 : 2;
}
