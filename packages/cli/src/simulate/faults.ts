import type { Fault, Kernel } from '@klpkit/runtime';
import type { Diagnostic, SourceLocation } from '@klpkit/sdk';

/** `fallback` is where to point when the fault is at no line of the author's. */
export function faultDiagnostic(fault: Fault, fallback: SourceLocation): Diagnostic {
  const { rule, message, location = fallback, notes, help } = fault;
  return { rule, severity: 'error', message, ...location, notes, help };
}

/** Says who holds up the transition, if one is under way. */
export function stallNote(kernel: Kernel): string | undefined {
  const transition = kernel.transition();
  if (!transition) return undefined;
  const shown = transition.blockers.slice(0, 5).map((task) => {
    const where = task.function ? ` in ${task.function}` : '';
    return `${task.name} (pid ${task.pid})${where}`;
  });
  const others = transition.blockers.length - shown.length;
  const who = shown.join(', ') + (others > 0 ? ` and ${others} more` : '');
  const cause = who ? `blocked by ${who}` : 'waiting for its next retry';
  return `note: ${transition.patch} is still ${transition.direction}, ${cause}`;
}
