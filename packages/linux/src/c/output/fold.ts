// Breaks long lines as the kernel does: after a comma or an operator, under the open parenthesis.

const WIDTH = 100;
const TAB = 8;
const TOKEN = /"(?:\\.|[^"\\])*"|[({]|[)}]|, | (?:&&|\|\||[?:|+=]) /g;

const widthOf = (text: string): number => text.replaceAll('\t', ' '.repeat(TAB)).length;
const padding = (width: number): string =>
  '\t'.repeat(Math.floor(width / TAB)) + ' '.repeat(width % TAB);

interface Break {
  end: number;
  depth: number;
  indent: number;
}

export function fold(line: string, outer: readonly number[] = []): string[] {
  if (widthOf(line) <= WIDTH || /^\s*(#|\/?\*)/.test(line)) return [line];
  const margin = widthOf(/^\s*/.exec(line)![0]);
  const open = outer.length > 0 ? [...outer] : [margin + TAB];
  const breaks: (Break & { open: number[] })[] = [];
  for (const { 0: token, index } of line.matchAll(TOKEN)) {
    const end = index + token.length;
    if (token === '(' || token === '{')
      open.push(widthOf(line.slice(0, end)) + Number(token === '{'));
    else if (token === ')' || token === '}') open.pop();
    else if (!token.startsWith('"'))
      breaks.push({
        end,
        depth: token === ' = ' ? Infinity : open.length + (token === ', ' ? 0 : 0.5),
        indent: open.at(-1)!,
        open: [...open],
      });
  }
  const useful = breaks.filter(({ end, indent }) => indent + TAB / 2 < widthOf(line.slice(0, end)));
  const fitting = useful.filter(({ end }) => widthOf(line.slice(0, end)) <= WIDTH + 1);
  const shallowest = Math.min(...fitting.map(({ depth }) => depth));
  const chosen = fitting.findLast(({ depth }) => depth === shallowest) ?? useful[0];
  if (!chosen) return [line];
  const rest = padding(chosen.indent) + line.slice(chosen.end);
  return [line.slice(0, chosen.end).trimEnd(), ...fold(rest, chosen.open)];
}
